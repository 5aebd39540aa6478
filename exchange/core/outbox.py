"""Background jobs. Each is a row written in the transaction that calls for it, and runs once that commits.

Jobs must be idempotent, because one may run twice. They run under RQ or in the server's own threads.
A job that works through many records does so with `batches.for_each`.
"""

import json
import logging
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import StrEnum
from typing import Any, NamedTuple

from blinker import Signal
from sqlalchemy import Index, Text, and_, bindparam, cast, delete, func, or_, select, update
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Mapped, Session, SessionTransaction, mapped_column

from exchange.core import clock
from exchange.core.database import Listeners, Record, add, db, transaction
from exchange.core.pruning import delete_in_batches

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


class JobQueue(StrEnum):
    """Each queue has runners of its own, so nothing in one waits for anything in another."""

    ORDINARY = "ordinary"
    DEADLINES = "deadlines"
    MAIL = "mail"
    WEBHOOKS = "webhooks"
    PEERS = "peers"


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
    and opens short ones of its own, so that it never keeps other writers waiting. Work that can take long
    belongs in the ordinary `queue`.
    """

    name: str
    function: Callable[..., None]
    every: timedelta | None = None
    slow: bool = False
    queue: JobQueue = JobQueue.ORDINARY


class Lease(NamedTuple):
    """The sole right to run a job, which lapses after `LEASE`."""

    job_id: int
    name: str
    arguments: dict[str, Any]
    attempts: int


_tasks: dict[str, JobSpec] = {}

_WANTED = "jobs to queue once"
_IS_DUE = and_(Job.state == JobState.WAITING, Job.run_after <= bindparam("now"))
_SAME_WORK = (Job.name == bindparam("job"), cast(Job.arguments, Text) == bindparam("as_json"))
# The row stays locked until the commit, so that the job cannot start before its new work can be read.
_UNSTARTED_TWIN = (
    select(Job.id).where(_IS_DUE, Job.attempts == 0, *_SAME_WORK).limit(1).with_for_update(skip_locked=True)
)
_TURN = func.row_number().over(partition_by=Job.name, order_by=(Job.run_after, Job.id))
_DUE = select(Job.id, Job.name, Job.run_after, _TURN.label("turn")).where(_IS_DUE).subquery()
_FIRST_OF_EACH_NAME = (
    select(_DUE.c.id, _DUE.c.name)
    .where(_DUE.c.turn <= bindparam("most"))
    .order_by(_DUE.c.run_after, _DUE.c.id)
)


def install(jobs: Iterable[JobSpec]) -> None:
    """Make these jobs known in this process."""
    _tasks.update({job.name: job for job in jobs})


def enqueue(job: Callable[..., None] | str, *, after: datetime | None = None, **arguments: Any) -> Job:
    """Run a listed job, given by function or by name, with JSON arguments, if the transaction commits."""
    row = add(Job(name=name_of(job), arguments=arguments, run_after=after or clock.now()))
    db.session.info.setdefault("new_jobs", []).append(row.id)
    return row


def enqueue_once(job: Callable[..., None] | str, **arguments: Any) -> None:
    """Like `enqueue`, for a job that does whatever is waiting. None is added if one is due to start."""
    db.session.info.setdefault(_WANTED, set()).add((name_of(job), json.dumps(arguments)))


def cancel(job_id: int) -> None:
    """Drop a job that is no longer needed, unless it has come due and so may be starting."""
    db.session.execute(delete(Job).where(Job.id == job_id, Job.attempts == 0, Job.run_after > clock.now()))


def name_of(job: Callable[..., None] | str) -> str:
    return next(name for name, task in _tasks.items() if job in (name, task.function))


def queue_of(name: str) -> JobQueue:
    return _tasks[name].queue if name in _tasks else JobQueue.ORDINARY


def unscheduled_slots() -> dict[str, str]:
    """Return the timed jobs' current periods that have no row yet, each with its job's name."""
    slots = _current_slots()
    written = set(db.session.scalars(select(Job.slot).where(Job.slot.in_(slots))))
    db.session.rollback()
    return {slot: name for slot, name in slots.items() if slot not in written}


def schedule_timed_jobs() -> None:
    """Give each timed job's current period one row, however many processes call this."""
    while slots := unscheduled_slots():
        try:
            with transaction():
                for slot, name in sorted(slots.items()):
                    _schedule(name, slot)
            return
        except IntegrityError:
            log.debug("Another process scheduled one of %s", slots)


def due_jobs(room: Mapping[JobQueue, int] | None = None) -> dict[int, JobQueue]:
    """Return the IDs of due jobs, oldest first, with their queues. `room` says how many each queue takes."""
    room = room or dict.fromkeys(JobQueue, 200)
    db.session.rollback()
    due = db.session.execute(_FIRST_OF_EACH_NAME, {"now": clock.now(), "most": max(room.values())}).all()
    db.session.rollback()
    left, chosen = Counter(room), {}
    for job_id, name in due:
        if left[queue := queue_of(name)] > 0:
            left[queue] -= 1
            chosen[job_id] = queue
    return chosen


def run_due_jobs() -> None:
    """Run everything that is due, including the jobs that those write."""
    while due := due_jobs():
        for job_id in due:
            run_job(job_id)


def run_job(job_id: int) -> None:
    """Run a job if it is due and nobody else has it."""
    db.session.rollback()
    if db.session.scalar(select(Job.id).where(Job.id == job_id, _IS_DUE), {"now": clock.now()}):
        for lease in take_leases([job_id]):
            run_leased(lease)


def take_leases(job_ids: Iterable[int]) -> list[Lease]:
    """Lease those of the jobs that are still due."""
    now = clock.now()
    # Locking in the order of IDs keeps two processes from waiting for each other.
    locked = select(Job.id).where(Job.id.in_(list(job_ids)), _IS_DUE).order_by(Job.id).with_for_update()
    leasing = update(Job).where(Job.id.in_(locked)).values(run_after=now + LEASE, attempts=Job.attempts + 1)
    leased = leasing.returning(Job.id, Job.name, Job.arguments, Job.attempts)
    with transaction():
        return [Lease(*row) for row in db.session.connection().execute(leased, {"now": now})]


def run_leased(lease: Lease) -> None:
    """Run a job. A failure is kept, and tried again later."""
    try:
        _run(lease)
    except Exception as error:
        log.exception("Job %s (%s) failed", lease.job_id, lease.name)
        with transaction():
            _settle(
                lease,
                state=JobState.FAILED if lease.attempts >= ATTEMPTS else JobState.WAITING,
                run_after=clock.now() + timedelta(seconds=5 * 3 ** (min(lease.attempts, ATTEMPTS) - 1)),
                error=describe_error(error),
            )


def forget_done_jobs() -> None:
    """Delete old finished jobs. A timed job's row stays for its period, or it would run again."""
    is_old = and_(Job.state == JobState.DONE, Job.run_after < clock.now() - KEPT_FOR)
    delete_in_batches(Job, is_old, or_(Job.slot.is_(None), Job.slot.not_in(_current_slots())))


def describe_error(error: Exception, preface: str = "") -> str:
    """Return an error as text that either database can store."""
    text = f"{preface}{type(error).__name__}: {error}"
    return text[:2000].replace("\0", "").encode(errors="replace").decode()


def _current_slots() -> dict[str, str]:
    now = clock.now().timestamp()
    periods = {name: task.every.total_seconds() for name, task in _tasks.items() if task.every}
    return {f"{name}@{now // seconds:.0f}": name for name, seconds in periods.items()}


def _schedule(name: str, slot: str) -> None:
    """An earlier period's row that has not started, or has failed, serves this one too, so none pile up."""
    unfinished = select(Job).where(Job.state.in_([JobState.WAITING, JobState.FAILED]), Job.name == name)
    idle = unfinished.where(Job.slot.startswith(f"{name}@"), or_(Job.attempts == 0, Job.error != ""))
    row = db.session.scalar(idle.order_by(Job.id).limit(1).with_for_update())
    if row is None:
        add(Job(name=name, arguments={}, run_after=clock.now(), slot=slot))
    elif row.slot != slot:
        row.slot, row.state = slot, JobState.WAITING
        row.run_after, row.attempts = min(row.run_after, clock.now()), min(row.attempts, ATTEMPTS - 1)


def _run(lease: Lease) -> None:
    if lease.attempts > ATTEMPTS:
        raise RuntimeError("The process that ran it stopped before it had finished.")
    task = _tasks[lease.name]
    if task.slow:
        task.function(**lease.arguments)
    with transaction():
        # Settling first locks the row, so a run whose lease has lapsed cannot take effect beside the next.
        if _settle(lease, state=JobState.DONE, error="") and not task.slow:
            task.function(**lease.arguments)


def _settle(lease: Lease, **values: Any) -> bool:
    """Store the outcome of a run. Return False if the job has since been leased again."""
    held = update(Job).filter_by(id=lease.job_id, attempts=lease.attempts, state=JobState.WAITING)
    return db.session.scalar(held.values(**values).returning(Job.id)) is not None


def _enqueue_wanted(session: Session) -> None:
    if session.in_nested_transaction():
        return
    for name, as_json in sorted(session.info.pop(_WANTED, ())):
        if twin := session.scalar(_UNSTARTED_TWIN, {"now": clock.now(), "job": name, "as_json": as_json}):
            session.info.setdefault("new_jobs", []).append(twin)
        else:
            enqueue(name, **json.loads(as_json))


def _announce(session: Session) -> None:
    if not session.in_nested_transaction() and (job_ids := session.info.pop("new_jobs", None)):
        jobs_committed.send(job_ids)


def _forget_undone(session: Session, ended: SessionTransaction) -> None:
    if ended.parent is None:
        session.info.pop("new_jobs", None)
        session.info.pop(_WANTED, None)


# These come after the listeners of events, whose hook may ask for a job.
SESSION_LISTENERS: Listeners = [
    ("before_commit", _enqueue_wanted),
    ("after_commit", _announce),
    ("after_transaction_end", _forget_undone),
]
