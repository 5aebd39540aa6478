"""Jobs that work through many records. One record that fails never stops the rest.

Each record that fails has one row under Failed jobs, however often it fails. The row clears once the record
succeeds or is no longer due, and retrying it runs the whole job again.
"""

import logging
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from typing import TypeVar

from sqlalchemy import ColumnElement, select, update
from sqlalchemy.exc import IntegrityError

from exchange.core import clock, outbox
from exchange.core.database import Record, add, db, transaction
from exchange.core.heavy_work import transact
from exchange.core.id_lists import id_list
from exchange.core.outbox import Job, JobState

log = logging.getLogger(__name__)

# A fault that every record shares is plain from the first few. The log has the rest.
MOST_LISTED = 50

RecordT = TypeVar("RecordT", bound=Record)


def for_each(
    model: type[RecordT],
    ids: Iterable[int],
    work: Callable[[RecordT], object],
    *,
    job: Callable[[], None],
    part: str = "",
    only_if: Callable[[RecordT], object] | None = None,
) -> set[int]:
    """Call `work` on each record in a short transaction of its own, in which it may use `outside_lock`.

    `ids` are all the records that are due, and `only_if` may rule out more before a lock is taken. Both are
    judged with no lock held, so `work` must check again what it relies on. `job` is the calling job, which
    must be `slow`. If it goes through the same model more than once, `part` tells the passes apart.
    Returns the IDs of the records that failed.
    """
    failures = Failures(model, job, part)
    for record_id in list(ids):
        try:
            if only_if is None or _apply(only_if, model, record_id):
                transact(partial(_apply, work, model, record_id))
        except Exception as error:
            failures.report(record_id, error)
    failures.clear(failures.listed() - failures.reported)
    return failures.reported


class Failures:
    """The records of one model on which a job has failed. Each method ends any transaction that is open."""

    def __init__(self, model: type[Record], job: Callable[[], None], part: str = "") -> None:
        self._model, self._job_name = model, outbox.name_of(job)
        self._slots = f"{self._job_name}#{part}#{model.__tablename__}/"
        self.reported: set[int] = set()

    def report(self, record_id: int, error: Exception) -> None:
        record, slot = self._describe(record_id), f"{self._slots}{record_id}"
        log.error("Job %s failed on %s", self._job_name, record, exc_info=error)
        self.reported.add(record_id)
        if len(self.reported) > MOST_LISTED:
            return
        # If another process adds the same row meanwhile, the failure is on show already.
        with suppress(IntegrityError), transaction():
            row = db.session.scalar(select(Job).filter_by(slot=slot))
            row = row or add(Job(name=self._job_name, arguments={}, run_after=clock.now(), slot=slot))
            row.attempts = 1 if row.state is JobState.DONE else row.attempts + 1
            row.state, row.run_after = JobState.FAILED, clock.now()
            row.error = outbox.describe_error(error, f"Failed on {record}. ")

    def listed(self) -> set[int]:
        ours = Job.slot.startswith(self._slots, autoescape=True)
        slots = db.session.scalars(select(Job.slot).where(Job.state == JobState.FAILED, ours)).all()
        db.session.rollback()
        return {int(slot.removeprefix(self._slots)) for slot in slots if slot}

    def clear(self, record_ids: Iterable[int]) -> None:
        for record_id in record_ids:
            with transaction():
                row = update(Job).filter_by(slot=f"{self._slots}{record_id}", state=JobState.FAILED)
                db.session.execute(row.values(state=JobState.DONE, error=""))

    def clear_unless(self, is_outstanding: ColumnElement[bool]) -> None:
        """Clear each failure but those of the records that meet a condition."""
        if listed := self.listed():
            outstanding = select(self._model.id).where(self._model.id.in_(id_list(listed)), is_outstanding)
            self.clear(listed.difference(db.session.scalars(outstanding)))

    def _describe(self, record_id: int) -> str:
        """Name the record as people know it, unless it is too broken for that."""
        db.session.rollback()
        if self._model.__str__ is not object.__str__:
            with suppress(Exception):
                return str(db.session.get_one(self._model, record_id))
        return f"{self._model.noun} {record_id}"


def _apply(function: Callable[[RecordT], object], model: type[RecordT], record_id: int) -> object:
    record = db.session.get(model, record_id)
    return None if record is None else function(record)
