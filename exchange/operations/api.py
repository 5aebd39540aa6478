"""Routes for whoever runs the exchange."""

from typing import Any

from flask import Response

from exchange.core.api import ApiBlueprint, Paging, list_of, page_of
from exchange.core.errors import Forbidden
from exchange.core.guards import actor, requires
from exchange.core.outbox import Job
from exchange.core.roles import Permission
from exchange.operations import jobs, metrics
from exchange.operations.schemas import JobSchema

api = ApiBlueprint("operations", __name__, "Running the exchange")


@api.get("/failed-jobs")
@requires(Permission.ADMINISTER)
@api.query(Paging)
@api.response(200, list_of(JobSchema))
def list_failed_jobs(query: dict[str, Any]) -> dict[str, Any]:
    """List the jobs whose last attempt failed. For an admin of the exchange's host."""
    return page_of(jobs.failed_jobs(actor()), query)


@api.post("/failed-jobs/<int:job_id>/retry")
@requires(Permission.ADMINISTER)
@api.response(200, JobSchema)
def retry_job(job_id: int) -> Job:
    """Run a failed job again now."""
    return jobs.retry(actor(), job_id)


@api.get("/metrics")
@requires(Permission.VIEW)
@api.file("text/plain")
def read_metrics() -> Response:
    """Prometheus metrics. For any token of the exchange's host, so that a scraper can be a viewer."""
    if not actor().hosts_exchange:
        raise Forbidden(
            "Metrics are for the organization that hosts the exchange, which is that of its first admin."
        )
    return Response(metrics.exposition(), content_type="text/plain; version=0.0.4; charset=utf-8")
