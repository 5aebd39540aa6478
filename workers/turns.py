"""Lets the processes that share a SQLite file look for work one at a time.

Otherwise each that saw the same job would queue for the one write lock, only to find the job gone.
PostgreSQL locks only the job's row, so there they need not take turns.
"""

from contextlib import AbstractContextManager, nullcontext

from filelock import FileLock

from exchange.core import outbox
from exchange.core.database import db

WAIT_SECONDS = 60


def our_turn() -> AbstractContextManager[object]:
    if db.engine.dialect.name != "sqlite":
        return nullcontext()
    return FileLock(f"{db.engine.url.database}-jobs.lock", timeout=WAIT_SECONDS)


def schedule_timed_jobs() -> None:
    if outbox.unscheduled_slots():
        with our_turn():
            outbox.schedule_timed_jobs()
