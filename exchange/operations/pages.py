"""The page of failed jobs, and the health checks that load balancers call."""

from flask import url_for
from sqlalchemy.exc import SQLAlchemyError

from exchange.core import access
from exchange.core.access import Actor
from exchange.core.database import db
from exchange.core.engines import is_read_only
from exchange.core.guards import actor, public, requires
from exchange.core.migrating import stored_revision
from exchange.core.outbox import Job, JobState
from exchange.core.roles import Permission
from exchange.core.settings import current_settings
from exchange.core.words import count_of
from exchange.operations import jobs
from exchange.operations.schemas import ChosenJobsInput
from exchange.ui.forms import Form
from exchange.ui.pages import Page, done, page_blueprint
from exchange.ui.queues import Queue, Task
from exchange.ui.tables import Column, Table, table_page

pages = page_blueprint("operations", __name__)


@pages.get("/failed-jobs")
@requires(Permission.ADMINISTER)
def list_failed_jobs() -> Page:
    table = Table(
        jobs.failed_jobs(actor()),
        [
            Column("Job", lambda one: one.name, sort=Job.name),
            Column("Status", lambda one: one.state, "status", sort=Job.state),
            Column("Attempts", lambda one: one.attempts, "number", minor=True),
            Column("Next try", lambda one: one.run_after if one.state is JobState.WAITING else None, "time"),
            Column("What went wrong", lambda one: one.error),
        ],
        search=[Job.name, Job.error],
    )
    return table_page(table, "Failed jobs", template="operations/failed_jobs.html")


@pages.post("/failed-jobs/retry")
@requires(Permission.ADMINISTER)
def retry() -> Page:
    retried = [jobs.retry(actor(), job_id) for job_id in Form(ChosenJobsInput()).load()["ids"]]
    return done(f"{count_of(len(retried), 'job')} will run again now.", url_for(".list_failed_jobs"))


@pages.get("/healthz")
@public
def liveness() -> dict[str, str]:
    return {"status": "ok"}


@pages.get("/readyz")
@public
def readiness() -> tuple[dict[str, str], int]:
    """Being ready needs only the database: while Redis is down, work waits in the outbox."""
    database, queue = _database_status(), _queue_status()
    report = {"status": "ok" if database == "ok" else "unavailable", "database": database, "queue": queue}
    return report, 200 if database == "ok" else 503


def failed_jobs_queue(viewer: Actor) -> Queue | None:
    if not access.is_operator(viewer):
        return None
    url = url_for("operations.list_failed_jobs")
    rows = jobs.failed_jobs(viewer).where(Job.state == JobState.FAILED).order_by(Job.id.desc())
    return Queue("Jobs that gave up", rows, lambda job: Task(job.name, job.error[:120], url, "Review"), url)


def _database_status() -> str:
    try:
        connection = db.session.connection()
        if is_read_only(connection):
            connection.invalidate()  # a new connection may reach the primary, after a failover
            return "read-only"
        return "ok" if stored_revision(connection) else "empty"
    except SQLAlchemyError:
        return "unreachable"


def _queue_status() -> str:
    if not (url := current_settings().redis_url):
        return "in process"
    from redis import Redis, RedisError

    try:
        with Redis.from_url(url, socket_connect_timeout=1, socket_timeout=1, retry=None) as redis:
            redis.ping()
    except RedisError:
        return "unreachable"
    return "ok"
