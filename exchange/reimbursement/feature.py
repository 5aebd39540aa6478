"""What reimbursement adds to the application."""

from collections.abc import Iterable
from datetime import timedelta

from exchange.core.outbox import JobSpec
from exchange.core.roles import Role
from exchange.orders.estimates import estimator
from exchange.reimbursement import actions, api, downloads, notices, pages
from exchange.reimbursement.claims import actions as claim_actions
from exchange.reimbursement.claims import api as claim_api
from exchange.reimbursement.claims import pages as claim_pages
from exchange.reimbursement.costs import actions as cost_actions
from exchange.reimbursement.costs import api as cost_api
from exchange.reimbursement.costs import pages as cost_pages
from exchange.reimbursement.costs import timesheets
from exchange.reimbursement.files import api as file_api
from exchange.reimbursement.files import pages as file_pages
from exchange.reimbursement.models.files import PAYMENT_FILES, RATE_FILES, FileKind
from exchange.reimbursement.package import stored_pdfs
from exchange.reimbursement.payments import actions as payment_actions
from exchange.reimbursement.payments import api as payment_api
from exchange.reimbursement.payments import pages as payment_pages
from exchange.reimbursement.rates import actions as rate_actions
from exchange.reimbursement.rates import api as rate_api
from exchange.reimbursement.rates import pages as rate_pages
from exchange.reimbursement.rates import quoting
from exchange.reimbursement.reports import api as report_api
from exchange.reimbursement.reports import pages as report_pages
from exchange.ui.feature import Feature, Link, Panel


def _uploads(kinds: Iterable[FileKind]) -> list[str]:
    return [f"/finance-files/new/{kind}" for kind in kinds]


FEATURE = Feature(
    blueprints=[
        *(*actions.actions, api.api, pages.pages, *downloads.downloads),
        *(*claim_actions.actions, claim_api.api, claim_pages.pages),
        *(*cost_actions.actions, cost_api.api, cost_pages.pages),
        *(*payment_actions.actions, payment_api.api, payment_pages.pages),
        *(*rate_actions.actions, rate_api.api, rate_pages.pages),
        *(file_api.api, file_pages.pages),
        *(report_api.api, report_pages.pages),
    ],
    navigation=[
        Link(
            "Money",
            "Claims",
            "reimbursement.list_claims",
            [Role.FINANCE, Role.MANAGER, Role.VIEWER],
            covers=["/balances", "/payments", "/statements", "/costs", *_uploads(PAYMENT_FILES)],
        ),
        Link("Money", "Rates", "reimbursement.list_rates", [Role.FINANCE], covers=_uploads(RATE_FILES)),
    ],
    queues=[claim_pages.claims_queue],
    panels=[
        Panel("mission", "reimbursement/mission_panel.html", cost_pages.mission_panel),
        Panel("incident.aside", "reimbursement/incident_panel.html", report_pages.incident_panel),
        Panel("agreement", "reimbursement/agreement_panel.html", pages.agreement_panel),
    ],
    jobs=[
        JobSpec(
            "timesheets.refresh", timesheets.refresh_deployed_missions, every=timedelta(hours=6), slow=True
        ),
        JobSpec("claims.remind", notices.remind_of_deadlines, every=timedelta(hours=6), slow=True),
        JobSpec("claims.package", stored_pdfs.make_package, slow=True),
    ],
    hooks=[estimator.calls(quoting.estimate_candidates)],
)
