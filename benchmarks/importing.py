"""Time an import from upload to stored and searchable, at two sizes: `python -m benchmarks.importing`.

Each size runs in a process of its own, so that its peak memory is its own. The file is then imported again
with most rows changed. Meanwhile a thread writes to another of the owner's resources, as a check-in would.
"""

import io
import os
import random
import resource
import sqlite3
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import closing, contextmanager, nullcontext, suppress
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import NamedTuple

import click
from flask import Flask
from sqlalchemy import func, select, text
from werkzeug.datastructures import FileStorage

from benchmarks.release import megabytes_of
from exchange.accounts.identity import actor_for
from exchange.app import create_app, prepare_database
from exchange.core.access import SYSTEM, Actor
from exchange.core.database import db, transaction
from exchange.core.heavy_work import transact
from exchange.core.outbox import run_due_jobs
from exchange.core.roles import Role
from exchange.core.settings import Settings
from exchange.directory.organizations import add_organization
from exchange.inventory.importing import imports
from exchange.inventory.models import Resource
from exchange.inventory.resources import add_resource
from exchange.inventory.upkeep import confirm_resource
from exchange.sheets.writing import write_csv, write_xlsx
from tests.servers import PostgreSQL

HEADER = ("Unit #", "Description", "Make", "Status", "Latitude", "Longitude", "Dept", "In Service Date")
DESCRIPTIONS = (
    "FIRE PUMPER",
    "TRUCK - 12 YD DUMP",
    "GENERATOR 60 KW",
    "COMPACT SEDAN",
    "PICKUP 4X4",
    "FORKLIFT",
)


_AGE_OF_OLDEST_WRITER = """
    SELECT CAST(extract(epoch FROM clock_timestamp() - min(xact_start)) AS float)
    FROM pg_stat_activity WHERE backend_xid IS NOT NULL AND backend_type = 'client backend'
"""


class Result(NamedTuple):
    """In seconds. On PostgreSQL, the transaction that `locked` times locks only the rows that it changes."""

    checking: float
    storing: float
    processor: float
    locked: float
    waited: float

    def __str__(self) -> str:
        return (
            f"check {self.checking:.1f} s + store {self.storing:.1f} s "
            f"= {self.checking + self.storing:.1f} s ({self.processor:.1f} s of processor); "
            f"write lock held {self.locked:.1f} s, "
            f"another writer's longest wait {self.waited:.1f} s"
        )


def fleet_file(rows: int, extension: str, seed: int) -> bytes:
    pick = random.Random(seed)
    stations = [(round(pick.uniform(34, 36), 5), round(pick.uniform(-82, -77), 5)) for _ in range(500)]

    def row(number: int) -> tuple[object, ...]:
        words = (pick.choice(DESCRIPTIONS), pick.choice(("FORD", "MACK")), pick.choice(("In service", "OOS")))
        bought = f"{pick.randint(1, 12)}/{pick.randint(1, 28)}/{pick.randint(2000, 2025)}"
        return (f"{number:06}", *words, *pick.choice(stations), pick.choice(("Fire", "Roads")), bought)

    grid = [HEADER, *map(row, range(rows))]
    return write_csv(grid) if extension == "csv" else write_xlsx({"Fleet": grid})


def measure(rows: int, extension: str, seed: int, url: str | None) -> tuple[list[Result], str]:
    """Return the results of adding the rows and of changing them, and a sentence about memory."""
    with tempfile.TemporaryDirectory() as folder:
        app = create_app(Settings(Path(folder), url))
        prepare_database(app)
        with app.app_context():
            with transaction():
                owner = add_organization(SYSTEM, code="NC", name="North Carolina", state_code="NC")
                manager = actor_for(owner, [Role.MANAGER], "Manager")
                other_id = add_resource(manager, name="Engine 1").id
            results, peaks, before = [], [], megabytes_of(os.getpid())
            for content in (fleet_file(rows, extension, one) for one in (seed, seed + 1)):
                results.append(_timed_import(app, content, manager, other_id))
                peaks.append(_peak_megabytes())
                if (stored := db.session.scalar(select(func.count(Resource.id) - 1))) != rows:
                    raise click.ClickException(f"{stored:,} of {rows:,} rows were stored.")
    memory = f"peak {peaks[0]:.0f} MB adding and {peaks[1]:.0f} MB changing"
    return (
        results,
        f"{memory}; the caller has {before:.0f} MB before and {megabytes_of(os.getpid()):.0f} MB afterwards",
    )


def _timed_import(app: Flask, content: bytes, manager: Actor, other_id: int) -> Result:
    with _sampling(_lock_timer(), 0.02) as held, _sampling(partial(_write, app, other_id), 0.2) as waits:
        began, processor = time.perf_counter(), _processor_seconds()
        started = transact(lambda: imports.upload(manager, file=FileStorage(io.BytesIO(content), "fleet")))
        run_due_jobs()
        checked = time.perf_counter()
        asked = [group["description"] for group in started.report["groups"]]
        transact(lambda: imports.confirm(started, manager, accepted=asked))
        run_due_jobs()
        times = (checked - began, time.perf_counter() - checked, _processor_seconds() - processor)
    return Result(*times, max(held), max(waits))


def _lock_timer() -> Callable[[], float]:
    """Return a function that says for how long the write lock, in whatever process, has now been held."""
    engine, last_free = db.engine, time.perf_counter()

    def on_postgresql() -> float:
        with engine.connect() as connection:
            return connection.scalar(text(_AGE_OF_OLDEST_WRITER)) or 0

    def on_sqlite() -> float:
        nonlocal last_free
        probe = sqlite3.connect(str(engine.url.database), timeout=0)
        with closing(probe), suppress(sqlite3.OperationalError):
            probe.execute("BEGIN IMMEDIATE")
            last_free = time.perf_counter()
        return time.perf_counter() - last_free

    return on_sqlite if engine.dialect.name == "sqlite" else on_postgresql


def _write(app: Flask, resource_id: int) -> float:
    """Return how long one small change takes."""
    began = time.perf_counter()
    with app.app_context(), transaction():
        confirm_resource(db.session.get_one(Resource, resource_id), SYSTEM)
    return time.perf_counter() - began


@contextmanager
def _sampling(sample: Callable[[], float], pause: float) -> Iterator[list[float]]:
    """Collect samples in another thread."""
    samples, finished = [0.0], threading.Event()

    def collect() -> None:
        while not finished.wait(pause):
            samples.append(sample())

    with ThreadPoolExecutor(1) as pool:
        collecting = pool.submit(collect)
        try:
            yield samples
        finally:
            finished.set()
        collecting.result()


def _processor_seconds() -> float:
    """Count this thread and the jobs' processes, but not the samplers or PostgreSQL."""
    return time.thread_time() + os.times().children_user + os.times().children_system


def _peak_megabytes() -> float:
    """Return the most that a job's process has taken, or this one if the file was too short to need any."""
    peak = max(resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return peak / (2**20 if sys.platform == "darwin" else 2**10)


@click.command()
@click.option("--rows", default=100_000, help="The larger size. The smaller is a tenth of it.")
@click.option("--format", "extension", type=click.Choice(["csv", "xlsx"]), default="csv")
@click.option("--database", type=click.Choice(["sqlite", "postgresql"]), default="sqlite")
@click.option("--seed", default=1)
def main(rows: int, extension: str, database: str, seed: int) -> None:
    totals = []
    with PostgreSQL() if database == "postgresql" else nullcontext() as server:
        for size in (rows // 10, rows):
            with ProcessPoolExecutor(1, get_context("spawn")) as pool:
                url = server.create_database() if server else None
                (adding, changing), memory = pool.submit(measure, size, extension, seed, url).result()
            totals.append(adding.checking + adding.storing)
            click.echo(f"{size:,} rows\n  adding: {adding}\n  changing: {changing}\n  memory: {memory}")
    click.echo(f"Ten times the rows took {totals[1] / totals[0]:.1f} times as long (the limit is 12).")


if __name__ == "__main__":
    main()
