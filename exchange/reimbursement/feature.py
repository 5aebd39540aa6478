"""What reimbursement adds to the application."""

from collections.abc import Iterable
from datetime import timedelta

from exchange.core.outbox import JobSpec
from exchange.core.roles import Role
from exchange.orders.estimates import estimator
from exchange.reimbursement import blueprints, notices
from exchange.reimbursement.claims import api as claims_api
from exchange.reimbursement.claims import pages as claim_pages
from exchange.reimbursement.claims import review_pages, rollup
from exchange.reimbursement.costs import api as costs_api
from exchange.reimbursement.costs import pages as cost_pages
from exchange.reimbursement.costs import timesheet_pages, timesheets
from exchange.reimbursement.files import api as files_api
from exchange.reimbursement.files import pages as file_pages
from exchange.reimbursement.models.files import PAYMENT_FILES, RATE_FILES, FileKind
from exchange.reimbursement.package import routes as package_routes
from exchange.reimbursement.package import stored_pdfs
from exchange.reimbursement.payments import api as payments_api
from exchange.reimbursement.payments import pages as payment_pages
from exchange.reimbursement.rates import api as rates_api
from exchange.reimbursement.rates import pages as rate_pages
from exchange.reimbursement.rates import quoting
from exchange.reimbursement.reports import api as reports_api
from exchange.reimbursement.reports import pages as report_pages
from exchange.reimbursement.terms import routes as terms_routes
from exchange.ui.feature import Feature, Link, Panel

# Importing one of these adds its routes to the two blueprints.
_ROUTES = (
    *(claims_api, costs_api, files_api, payments_api, rates_api, reports_api, package_routes),
    *(review_pages, timesheet_pages, file_pages, payment_pages, rate_pages),
)


def _uploads(kinds: Iterable[FileKind]) -> list[str]:
    return [f"/finance-files/new/{kind}" for kind in kinds]


FEATURE = Feature(
    blueprints=[blueprints.api, blueprints.pages],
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
        Panel("agreement", "reimbursement/agreement_panel.html", terms_routes.agreement_panel),
    ],
    jobs=[
        JobSpec(
            "timesheets.refresh", timesheets.refresh_deployed_missions, every=timedelta(hours=6), slow=True
        ),
        JobSpec("claims.remind", notices.remind_of_deadlines, every=timedelta(hours=6)),
        JobSpec("claims.package", stored_pdfs.make_package, slow=True),
    ],
    hooks=[estimator.calls(quoting.estimate_candidates)],
)
_ROUTE_MODULES = [quoting, timesheets, rollup, notices, stored_pdfs, *_ROUTES]
