"""Attempts are counted together by processes and machines, and still counted when that cannot be done."""

import sqlite3
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from flask import Flask

from exchange.core import rate_limits
from exchange.core.counts_file import FILE_NAME
from exchange.core.rate_limits import Counters, Limit, TooManyRequests
from exchange.core.settings import Settings

GUESSES = Limit("guesses", "1/hour")


def a_process(folder, redis_url=None):
    """What a process has of its own: its counters, and their connections."""
    app = Flask("process")
    app.extensions["rates"] = Counters(Settings(folder, redis_url=redis_url))
    return app


def is_allowed(process, limit=GUESSES, who="someone"):
    with process.app_context():
        try:
            limit.spend(who)
        except TooManyRequests:
            return False
    return True


def test_processes_that_race_allow_exactly_the_limit_between_them(tmp_path):
    processes, limit = [a_process(tmp_path) for _ in range(4)], Limit("guesses", "25/hour")
    assert all(is_allowed(process, limit) for process in processes)
    with ThreadPoolExecutor(8) as pool:
        assert sum(pool.map(lambda process: is_allowed(process, limit), processes * 20)) == 21


def test_what_one_process_forgives_is_forgiven_in_all(tmp_path):
    first, second = a_process(tmp_path), a_process(tmp_path)
    assert [is_allowed(first), is_allowed(second), is_allowed(second, who="another")] == [True, False, True]
    with second.app_context():
        GUESSES.forgive("someone")
    assert is_allowed(first)


def test_a_refusal_says_when_its_window_ends_and_ended_windows_are_swept_away(tmp_path, monkeypatch):
    process, start = a_process(tmp_path), time.time()
    monkeypatch.setattr(time, "time", lambda: start)
    assert [is_allowed(process), is_allowed(process, who="another")] == [True, True]
    monkeypatch.setattr(time, "time", lambda: start + 3540.5)
    with process.app_context(), pytest.raises(TooManyRequests, match="Try again in 60 seconds"):
        GUESSES.spend("someone")
    monkeypatch.setattr(time, "time", lambda: start + 3601)
    assert [is_allowed(process), is_allowed(process)] == [True, False]
    monkeypatch.setattr(rate_limits, "ATTEMPTS_BETWEEN_SWEEPS", 1)
    assert not is_allowed(process)
    with closing(sqlite3.connect(tmp_path / FILE_NAME)) as counts:
        assert counts.execute("SELECT count(*) FROM attempts").fetchone() == (1,)


def test_a_process_counts_alone_if_the_file_is_ruined_and_a_server_uses_another(tmp_path, caplog):
    (tmp_path / FILE_NAME).write_bytes(b"not a database" * 100)
    process = a_process(tmp_path)
    assert [is_allowed(process), is_allowed(process)] == [True, False]
    assert caplog.text.count("this process counts alone") == 1
    file = a_process(tmp_path).extensions["rates"].file
    with file.kept_for_workers(), file.opened() as counts:
        assert counts.execute("SELECT * FROM attempts").fetchall() == []


def test_guesses_are_counted_across_machines_and_losing_redis_refuses_nobody(tmp_path, redis_server):
    first, second, third = (a_process(tmp_path / name, redis_server.url) for name in "abc")
    assert [is_allowed(first), is_allowed(second)] == [True, False]
    redis_server.stop()
    assert [is_allowed(third), is_allowed(third)] == [True, False]
    redis_server.start()
