PYTHON ?= python3
BIN := .venv/bin
# The tests start many processes, and each would compile the project again.
unexport PYTHONDONTWRITEBYTECODE
PYTEST := $(BIN)/python -m pytest
PARALLEL := --numprocesses auto --maxprocesses 4 --dist worksteal

.PHONY: demo run test test-system test-pages lint

demo: .venv/.run
	$(BIN)/exchange demo $(ARGS)

run: .venv/.run
	$(BIN)/exchange serve $(ARGS)

test: .venv/.test
	$(PYTEST) $(PARALLEL) -m quick $(ARGS)

test-system: .venv/.test
	$(PYTEST) $(PARALLEL) -m system $(ARGS)

test-pages: .venv/.test
	$(PYTEST) -m pages $(ARGS)

lint: .venv/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable .
	touch $@

.venv/.test .venv/.lint: .venv/.%: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable '.[$*]'
	touch $@
