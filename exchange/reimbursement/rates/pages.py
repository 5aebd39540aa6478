"""Pages that list rates."""

from flask import render_template, url_for

from exchange.core import clock
from exchange.core.access import visible
from exchange.core.guards import actor, requires
from exchange.core.roles import Permission
from exchange.reimbursement.models import Rate
from exchange.reimbursement.pricing.rate_cards import RateKind
from exchange.reimbursement.rates import editing
from exchange.reimbursement.rates.standard import standard_rates
from exchange.ui.pages import Page, page_blueprint
from exchange.ui.tables import Column, Filter, Table, table_page

pages = page_blueprint("reimbursement", __name__)


@pages.get("/rates")
@requires(Permission.RECORD_COSTS)
def list_rates() -> Page:
    edit = (lambda one: url_for(".edit_rate", rate_id=one.id)) if actor().may(Permission.SETTLE) else None
    sources = {"own": ("Our own", ~Rate.published), "published": ("FEMA and GSA", Rate.published.is_(True))}
    table = Table(
        visible(Rate, actor()).order_by(Rate.published, Rate.kind.desc(), Rate.key, Rate.starts_on),
        [
            Column("Kind", lambda one: one.kind.capitalize(), sort=Rate.kind, link=edit),
            Column("For", lambda one: one.code or "Any", sort=Rate.key),
            Column("Description", lambda one: one.description, minor=True),
            Column("Rate", lambda one: one.rate, "money"),
            Column("Per", lambda one: str(one.unit)),
            Column("Overtime", lambda one: one.overtime_rate, "money", minor=True),
            Column("Fringe %", lambda one: one.fringe_percent, "number", minor=True),
            Column("Overtime fringe %", lambda one: one.overtime_fringe_percent, "number", minor=True),
            Column("Standby", lambda one: one.standby_rate, "money", minor=True),
            Column("From", lambda one: one.starts_on, "date", sort=Rate.starts_on, minor=True),
            Column("Until", lambda one: one.ends_on, "date", sort=Rate.ends_on, minor=True),
        ],
        search=[Rate.code, Rate.description, Rate.source],
        filters=[Filter.by("kind", "Kind", Rate.kind, RateKind), Filter("from", "Source", sources)],
    )
    gaps = editing.missing_rate_warnings(clock.today(actor().timezone), actor())
    empty = "No rates of your own yet. Start with one pay rate for any position."
    return table_page(table, "Rates", template="reimbursement/rates.html", gaps=gaps, empty=empty)


@pages.get("/rates/standard")
@requires(Permission.VIEW)
def list_standard_rates() -> Page:
    return render_template("reimbursement/standard_rates.html", rates=standard_rates())
