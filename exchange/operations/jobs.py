"""Jobs that have failed, for whoever runs the exchange."""

from sqlalchemy import Select, select

from exchange.core import clock, events
from exchange.core.access import Actor, is_operator
from exchange.core.database import db, lock
from exchange.core.errors import Conflict, Forbidden, NotFound
from exchange.core.outbox import Job, JobState


def require_operator(actor: Actor) -> None:
    if not is_operator(actor):
        raise Forbidden("Only an admin of the organization that hosts the exchange may do this.")


def failed_jobs(actor: Actor) -> Select[Job]:
    """Select the jobs whose last attempt failed, whether or not they will be tried again."""
    require_operator(actor)
    return select(Job).where(Job.state != JobState.DONE, Job.error != "")


def retry(actor: Actor, job_id: int) -> Job:
    require_operator(actor)
    if (job := db.session.get(Job, job_id)) is None:
        raise NotFound("There is no such job.")
    lock(job)
    if job.state is JobState.DONE or not job.error:
        raise Conflict("That job has not failed, or has already been tried again.")
    job.state, job.run_after, job.attempts, job.error = JobState.WAITING, clock.now(), 0, ""
    events.record(job, "retry", actor, f"Retried the job {job.name}")
    return job
