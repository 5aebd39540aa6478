"""What operations add to the application."""

from datetime import timedelta

from exchange.core import idempotency, outbox
from exchange.core.access import is_operator
from exchange.core.outbox import JobSpec
from exchange.operations import api, logs, pages, request_metrics
from exchange.ui.feature import Feature, Link

FEATURE = Feature(
    blueprints=[logs.hooks, request_metrics.hooks, api.api, pages.pages],
    navigation=[Link("Administer", "Failed jobs", "operations.list_failed_jobs", shown=is_operator)],
    queues=[pages.failed_jobs_queue],
    jobs=[
        JobSpec("replies.forget_old", idempotency.forget_old_replies, every=timedelta(hours=6), slow=True),
        JobSpec("outbox.forget_done", outbox.forget_done_jobs, every=timedelta(hours=1), slow=True),
    ],
)
