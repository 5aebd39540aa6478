"""Heavy work runs in a process that ends, within caps, and the caller survives whatever becomes of it."""

import multiprocessing
import os
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import psutil
import pytest

from exchange.core import isolation_turns
from exchange.core.isolation import PastCap, run_isolated
from exchange.core.isolation_turns import Busy
from tests.core import isolated_work

pytestmark = pytest.mark.system

run = partial(run_isolated, what="Printing this form", advice="Print it in parts.")


@pytest.fixture(autouse=True)
def _own_turns(tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_work_runs_at_low_priority_in_a_light_process_that_ends():
    pid, niceness, heavy_imports = run(isolated_work.describe)
    assert not psutil.pid_exists(pid)
    assert niceness > os.nice(0)
    assert not heavy_imports


def test_large_arguments_and_results_pass_whole():
    assert run(bytes.upper, b"a" * 5_000_000) == b"A" * 5_000_000


def test_a_refusal_arrives_intact():
    with pytest.raises(isolated_work.Taken) as caught:
        run(isolated_work.refuse)
    refusal = caught.value
    assert (str(refusal), refusal.by) == ("Engine 4 is taken.", "Ada County")
    assert refusal.fields == {"unit": "Engine 4 is taken."}


def test_a_fault_in_the_work_is_an_error_with_its_traceback():
    with pytest.raises(RuntimeError, match="ZeroDivisionError"):
        run(divmod, 1, 0)


def test_work_past_the_cap_on_memory_is_refused(monkeypatch):
    monkeypatch.setenv("EXCHANGE_HEAVY_WORK_MEGABYTES", "60")
    with pytest.raises(PastCap, match=r"Printing this form needed more memory .* 60 MB .* Print it in parts"):
        run(isolated_work.fill, 100)


def test_address_space_that_is_only_reserved_does_not_count(monkeypatch):
    monkeypatch.setenv("EXCHANGE_HEAVY_WORK_MEGABYTES", "60")
    assert run(isolated_work.reserve, 500) == 500


def test_work_past_the_cap_on_time_is_refused_and_leaves_no_files(monkeypatch, tmp_path):
    monkeypatch.setenv("EXCHANGE_HEAVY_WORK_SECONDS", "1")
    with pytest.raises(PastCap, match="longer than the limit of 1 second") as caught:
        run(time.sleep, 60, field="file")
    assert list(caught.value.fields) == ["file"]
    assert [one.name for one in tmp_path.iterdir()] == [f"exchange-turns-{os.getuid()}"]


def test_a_child_that_dies_is_a_refusal():
    with pytest.raises(PastCap, match="stopped unexpectedly"):
        run(os._exit, 134)


def test_a_caller_waits_its_turn_and_is_refused_if_the_line_is_full(monkeypatch, tmp_path):
    monkeypatch.setenv("EXCHANGE_HEAVY_WORK_AT_ONCE", "1")
    monkeypatch.setattr(isolation_turns, "WAITING_FOR_EACH_TURN", 1)
    with ThreadPoolExecutor() as threads:
        first = threads.submit(run, isolated_work.stay, tmp_path / "first")
        wait_until((tmp_path / "first").exists)
        others = [threads.submit(run, abs, -2) for _ in range(2)]
        wait_until(lambda: any(one.done() for one in others))
        refused, waiting = sorted(others, key=lambda one: not one.done())
        was_waiting = not waiting.done()
        (tmp_path / "first").unlink()
    assert isinstance(refused.exception(), Busy)
    assert (was_waiting, first.result(), waiting.result()) == (True, "left", 2)


def test_a_daemonic_worker_shares_the_turns_and_its_death_ends_its_child(monkeypatch, tmp_path):
    monkeypatch.setenv("EXCHANGE_HEAVY_WORK_AT_ONCE", "1")
    note = Path(tmp_path, "child")
    worker = multiprocessing.get_context("spawn").Process(
        target=run, args=(isolated_work.stay, note), daemon=True
    )
    worker.start()
    try:
        wait_until(note.exists)
        monkeypatch.setattr(isolation_turns, "LONGEST_WAIT_SECONDS", 0)
        with pytest.raises(Busy, match="Try again in a minute"):
            run(abs, -2)
    finally:
        worker.kill()
        worker.join()
    wait_until(lambda: has_ended(int(note.read_text())))
    assert run(abs, -2) == 2
