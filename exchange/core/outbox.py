"""Background jobs. Each is a row written in the transaction that calls for it, and runs once that commits.

Jobs must be idempotent, because one may run twice. They run under RQ or in the server's own threads.
A job that works through many records does so with `batches.for_each`.
"""

import logging
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import StrEnum
from typing import Any, NamedTuple

from blinker import Signal
from sqlalchemy import Index, delete, or_, select, update
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Mapped, Session, SessionTransaction, mapped_column

from exchange.core import clock
from exchange.core.database import Listeners, Record, add, db, transaction

log = logging.getLogger(__name__)

ATTEMPTS = 8
LEASE = timedelta(minutes=10)
KEPT_FOR = timedelta(days=2)

# Sent with the IDs of new jobs after their transaction commits, to wake whatever runs them.
jobs_committed = Signal()


class JobState(StrEnum):
    WAITING = "waiting"
    DONE = "done"
    FAILED = "failed"


class Job(Record):
    __tablename__ = "jobs"
    __table_args__ = (Index(None, "state", "run_after"),)
    noun = "job"

    name: Mapped[str]
    arguments: Mapped[dict[str, Any]]
    state: Mapped[JobState] = mapped_column(default=JobState.WAITING)
    run_after: Mapped[datetime]
    attempts: Mapped[int] = mapped_column(default=0)
    error: Mapped[str] = mapped_column(default="")
    slot: Mapped[str | None] = mapped_column(unique=True)


@dataclass(frozen=True)
class JobSpec:
    """An entry in a feature's `jobs`. Stored rows refer to its `name`; `every` runs it on a schedule.

    A job runs in one transaction. A `slow` one (it plans, or waits on another machine) runs outside any,
    and opens short ones of its own, so that it never keeps other writers waiting.
    """

    name: str
    function: Callable[..., None]
    every: timedelta | None = None
    slow: bool = False


class _Lease(NamedTuple):
    job_id: int
    name: str
    arguments: dict[str, Any]
    attempts: int


_tasks: dict[str, JobSpec] = {}


def install(jobs: Iterable[JobSpec]) -> None:
    """Make these jobs known in this process."""
    _tasks.update({job.name: job for job in jobs})


def enqueue(job: Callable[..., None] | str, *, after: datetime | None = None, **arguments: Any) -> Job:
    """Run a listed job, given by function or by name, with JSON arguments, if the transaction commits."""
    row = add(Job(name=name_of(job), arguments=arguments, run_after=after or clock.now()))
    db.session.info.setdefault("new_jobs", []).append(row.id)
    return row


def name_of(job: Callable[..., None] | str) -> str:
    return next(name for name, task in _tasks.items() if job in (name, task.function))


def schedule_timed_jobs() -> None:
    """Write one row for each timed job's current period, however many processes call this."""
    slots = _current_slots()
    written = set(db.session.scalars(select(Job.slot).where(Job.slot.in_(slots))))
    for slot in sorted(slots.keys() - written):
        try:
            with transaction():
                add(Job(name=slots[slot], arguments={}, run_after=clock.now(), slot=slot))
        except IntegrityError:
            log.debug("Another process scheduled %s", slot)


def due_jobs(limit: int = 200) -> list[int]:
    db.session.rollback()
    due = select(Job.id).where(Job.state == JobState.WAITING, Job.run_after <= clock.now())
    job_ids = list(db.session.scalars(due.order_by(Job.run_after, Job.id).limit(limit)))
    db.session.rollback()  # the caller may wait long for a free thread, and must hold no snapshot meanwhile
    return job_ids


def run_due_jobs() -> None:
    """Run everything that is due, including the jobs that those write."""
    while due := due_jobs():
        for job_id in due:
            run_job(job_id)


def run_job(job_id: int) -> None:
    """Run a job if it is due and nobody else has it. A failure is kept, and tried again later."""
    if (lease := _take_lease(job_id)) is None:
        return
    try:
        _run(lease)
    except Exception as error:
        log.exception("Job %s (%s) failed", job_id, lease.name)
        with transaction():
            _settle(
                lease,
                state=JobState.FAILED if lease.attempts >= ATTEMPTS else JobState.WAITING,
                run_after=clock.now() + timedelta(seconds=5 * 3 ** (min(lease.attempts, ATTEMPTS) - 1)),
                error=describe_error(error),
            )


def forget_done_jobs() -> None:
    """Delete old finished jobs. A timed job's row stays for its period, or it would run again."""
    done = delete(Job).where(Job.state == JobState.DONE, Job.run_after < clock.now() - KEPT_FOR)
    db.session.execute(done.where(or_(Job.slot.is_(None), Job.slot.not_in(_current_slots()))))


def describe_error(error: Exception, preface: str = "") -> str:
    """Return an error as text that either database can store."""
    text = f"{preface}{type(error).__name__}: {error}"
    return text[:2000].replace("\0", "").encode(errors="replace").decode()


def _current_slots() -> dict[str, str]:
    now = clock.now().timestamp()
    periods = {name: task.every.total_seconds() for name, task in _tasks.items() if task.every}
    return {f"{name}@{now // seconds:.0f}": name for name, seconds in periods.items()}


def _take_lease(job_id: int) -> _Lease | None:
    with transaction():
        leased = db.session.execute(
            update(Job)
            .where(Job.id == job_id, Job.state == JobState.WAITING, Job.run_after <= clock.now())
            .values(run_after=clock.now() + LEASE, attempts=Job.attempts + 1)
            .returning(Job.id, Job.name, Job.arguments, Job.attempts)
        ).first()
    return None if leased is None else _Lease(*leased)


def _run(lease: _Lease) -> None:
    if lease.attempts > ATTEMPTS:
        raise RuntimeError("The process that ran it stopped before it had finished.")
    task = _tasks[lease.name]
    if task.slow:
        task.function(**lease.arguments)
    with transaction():
        # Settling first locks the row, so a run whose lease has lapsed cannot take effect beside the next.
        if _settle(lease, state=JobState.DONE, error="") and not task.slow:
            task.function(**lease.arguments)


def _settle(lease: _Lease, **values: Any) -> bool:
    """Store the outcome of a run. Return False if the job has since been leased again."""
    held = update(Job).filter_by(id=lease.job_id, attempts=lease.attempts, state=JobState.WAITING)
    return db.session.scalar(held.values(**values).returning(Job.id)) is not None


def _announce(session: Session) -> None:
    if not session.in_nested_transaction() and (job_ids := session.info.pop("new_jobs", None)):
        jobs_committed.send(job_ids)


def _forget_undone(session: Session, ended: SessionTransaction) -> None:
    if ended.parent is None:
        session.info.pop("new_jobs", None)


SESSION_LISTENERS: Listeners = [("after_commit", _announce), ("after_transaction_end", _forget_undone)]
