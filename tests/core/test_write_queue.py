"""SQLite's writers go in order of arrival, wait a bounded time, and never leave the queue blocked."""

import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager

import pytest
from sqlalchemy.exc import IntegrityError, OperationalError

from exchange.cli.opening import open_database
from exchange.core import engines, write_queue
from exchange.core.settings import Settings
from exchange.core.write_queue import WriteQueue
from tests.processes import ROOT, eventually


@pytest.fixture(params=["file locks", "no file locks"])
def engine(request, tmp_path, monkeypatch):
    if request.param == "no file locks":
        monkeypatch.setattr(write_queue, "fcntl", None)
    engine = open_database(Settings(tmp_path))
    with writing(engine) as connection:
        connection.exec_driver_sql("CREATE TABLE turns (writer INTEGER UNIQUE)")
    return engine


@contextmanager
def writing(engine):
    with engine.connect().execution_options(writes=True) as connection, connection.begin():
        yield connection


def write(engine, writer):
    with writing(engine) as connection:
        connection.exec_driver_sql("INSERT INTO turns VALUES (?)", (writer,))


def written(engine):
    with engine.connect() as connection:
        return connection.exec_driver_sql("SELECT writer FROM turns ORDER BY rowid").scalars().all()


def test_writers_go_in_order_of_arrival_and_readers_do_not_wait(engine):
    queue = write_queue._queues[engine.url.database]
    with ThreadPoolExecutor(9) as pool:
        with writing(engine):
            for writer in range(8):
                pool.submit(write, engine, writer)
                eventually(lambda before=writer: len(queue._waiting) > before)
            assert pool.submit(written, engine).result() == []
        write(engine, 8)
    assert written(engine) == list(range(9))


def test_a_reader_gives_way_to_a_writer_that_has_just_begun(engine, monkeypatch):
    monkeypatch.setattr(write_queue, "GIVE_WAY_SECONDS", 600)
    with ThreadPoolExecutor(1) as pool, writing(engine) as connection:
        connection.exec_driver_sql("INSERT INTO turns VALUES (1)")
        reading = pool.submit(written, engine)
        assert written(engine) == []  # the writer's own thread never waits for itself
    assert reading.result() == [1]


def test_a_writer_gives_up_in_time_and_those_after_it_are_served(engine, monkeypatch):
    monkeypatch.setattr(engines, "SQLITE_WAIT_SECONDS", 0)
    with writing(engine), pytest.raises(OperationalError, match="database is locked"):
        write(engine, 1)
    monkeypatch.setattr(engines, "SQLITE_WAIT_SECONDS", 30)
    write(engine, 2)
    assert written(engine) == [2]


def test_a_turn_ends_however_its_transaction_does(engine, monkeypatch):
    queue = write_queue._queues[engine.url.database]
    monkeypatch.setattr(engines, "SQLITE_WAIT_SECONDS", 0)
    with engine.connect().execution_options(writes=True) as connection:

        def is_free():
            end_turn = queue.take_turn(0)
            return end_turn is not None and end_turn() is None

        for end in (connection.commit, connection.rollback):
            connection.exec_driver_sql("INSERT OR IGNORE INTO turns VALUES (1)")
            end()
            assert is_free()
        with pytest.raises(IntegrityError), connection.begin():
            connection.exec_driver_sql("INSERT OR ROLLBACK INTO turns VALUES (1)")
        assert is_free()
        with closing(sqlite3.connect(engine.url.database, isolation_level=None)) as another_program:
            another_program.execute("BEGIN IMMEDIATE")
            with pytest.raises(OperationalError, match="database is locked"):
                connection.begin()
        assert is_free()
        connection.begin()
        connection.invalidate()
        assert is_free()


@pytest.mark.system
def test_processes_share_the_queue_and_one_that_is_killed_frees_it(tmp_path):
    database = str(tmp_path / "exchange.sqlite3")
    holding = (
        "from exchange.core.write_queue import WriteQueue; "
        f"WriteQueue({database!r}).take_turn(1); print(flush=True); input()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", holding], cwd=ROOT, **pipes) as holder:
        holder.stdout.readline()
        queue = WriteQueue(database)
        assert queue.take_turn(0.05) is None
        holder.kill()
    queue.take_turn(60)()
