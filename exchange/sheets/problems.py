"""What is wrong with a file, with one message for each fault however many rows share it."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Literal

from exchange.core.errors import Invalid
from exchange.core.words import count_of

Severity = Literal["error", "warning"]

_QUOTED = re.compile(r"“[^”]*”")
_ALIKE_SHOWN = 4
_RUNS_SHOWN = 8


@dataclass
class Problem:
    severity: Severity
    column: str | None
    message: str
    rows: list[int] = field(default_factory=list)

    @property
    def row_numbers(self) -> str:
        """For example `3, 5-9, 12 and 20 more`."""
        runs: list[list[int]] = []
        for row in self.rows:
            if runs and runs[-1][-1] == row - 1:
                runs[-1].append(row)
            else:
                runs.append([row])
        shown = [
            f"{run[0]}-{run[-1]}" if len(run) > 2 else ", ".join(map(str, run)) for run in runs[:_RUNS_SHOWN]
        ]
        more = sum(map(len, runs[_RUNS_SHOWN:]))
        return ", ".join(shown) + (f" and {more:,} more" if more else "")

    @property
    def place(self) -> str:
        """For example `rows 3, 5-9, column quantity`."""
        rows = f"row{'s' if len(self.rows) > 1 else ''} {self.row_numbers}"
        return ", ".join([rows] * bool(self.rows) + [f"column {self.column}"] * bool(self.column))

    def __str__(self) -> str:
        return f"{self.place}: {self.message}" if self.place else self.message


class Problems:
    """A file's problems, errors first. Messages that differ only in the value they quote are merged."""

    def __init__(self) -> None:
        self._found: dict[tuple[Severity, str | None, str], Problem] = {}

    def error(self, message: str, row: int | None = None, column: str | None = None) -> None:
        self._add("error", column, message, [] if row is None else [row])

    def warning(self, message: str, row: int | None = None, column: str | None = None) -> None:
        self._add("warning", column, message, [] if row is None else [row])

    def extend(self, problems: Iterable[Problem]) -> None:
        for problem in problems:
            self._add(problem.severity, problem.column, problem.message, problem.rows)

    @property
    def errors(self) -> list[Problem]:
        return [problem for problem in self if problem.severity == "error"]

    def each(self) -> Iterable[Problem]:
        """Return every message separately, without merging similar ones."""
        return self._found.values()

    def refuse_errors(self) -> None:
        if errors := self.errors:
            found = count_of(len(errors), "error")
            raise Invalid(f"Nothing was imported: the file has {found}. First, {errors[0]}")

    def __iter__(self) -> Iterator[Problem]:
        alike = defaultdict(list)
        for one in self._found.values():
            alike[one.severity, one.column, _QUOTED.sub("", one.message)].append(one)
        grouped = [one for same in alike.values() for one in _folded(same)]
        for problem in grouped:
            problem.rows = sorted(set(problem.rows))
        return iter(sorted(grouped, key=lambda problem: problem.severity))

    def _add(self, severity: Severity, column: str | None, message: str, rows: list[int]) -> None:
        if (key := (severity, column, message)) not in self._found:
            self._found[key] = Problem(*key)
        self._found[key].rows += rows


def quoted(text: str) -> str:
    """A cell as a message shows it: on one line, and cut short if it is long."""
    line = " ".join(text[:200].split())
    return f"“{line[:57]}…”" if len(line) > 60 else f"“{line}”"


def _folded(alike: list[Problem]) -> list[Problem]:
    if len(alike) <= _ALIKE_SHOWN:
        return alike
    first, *rest = sorted(alike, key=lambda problem: -len(problem.rows))
    values = ", ".join(_QUOTED.findall(problem.message + "“”")[0] for problem in rest[:3])
    message = f"{first.message} The same goes for {values} and {count_of(len(rest) - 3, 'other value')}."
    return [replace(first, message=message, rows=[row for problem in alike for row in problem.rows])]
