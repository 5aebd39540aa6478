"""Running a job by hand, and seeing what it costs and leaves."""

from contextlib import contextmanager

from sqlalchemy import event, select

from exchange.core.database import db
from exchange.core.outbox import Job, JobState


def run_now(job):
    db.session.commit()
    job()


def failures():
    """What the operator reads under Failed jobs."""
    db.session.rollback()
    failed = select(Job.error).where(Job.state != JobState.DONE, Job.error != "")
    return db.session.scalars(failed.order_by(Job.id)).all()


def waiting_jobs():
    db.session.rollback()
    return db.session.scalars(select(Job.name).filter_by(state=JobState.WAITING).order_by(Job.id)).all()


@contextmanager
def write_transactions():
    """Yields a list that grows by one for each transaction that is begun for writing."""

    def note(connection):
        if connection.get_execution_options().get("writes"):
            begun.append(1)

    begun = []
    db.session.commit()
    event.listen(db.engine, "begin", note)
    try:
        yield begun
    finally:
        event.remove(db.engine, "begin", note)


def failing_on(function, is_bad):
    """Return the function, changed to raise when its arguments meet a condition."""

    def changed(*args, **kwargs):
        if is_bad(*args, **kwargs):
            raise ValueError("It is damaged.")
        return function(*args, **kwargs)

    return changed
