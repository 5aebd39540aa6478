"""Pages for balances, statements and an incident's costs."""

from operator import attrgetter
from typing import Any

from flask import render_template, request, url_for
from sqlalchemy.orm import selectinload

from exchange.core.access import visible
from exchange.core.attachments import download
from exchange.core.database import db
from exchange.core.guards import actor, find, requires
from exchange.core.roles import Permission
from exchange.directory.models import Organization
from exchange.incidents.models import Incident
from exchange.missions.models import Mission
from exchange.reimbursement.reports import balances, recovery, schemas
from exchange.reimbursement.reports.chart import chart_of
from exchange.reimbursement.reports.spending import Spending
from exchange.sheets.writing import XLSX_TYPE, write_xlsx
from exchange.ui.forms import Form, current_values, form_page
from exchange.ui.pages import FORM_METHODS, Page, done, page_blueprint
from exchange.ui.paging import Paged

pages = page_blueprint("reimbursement", __name__)

STATEMENT_ROWS_SHOWN = 500
MISSIONS_PRICED_AT_ONCE = 50


_FEMA_COLUMNS = {
    "label": "Category",
    "owed": "Owed to providers",
    "own": "Own forces",
    "eligible": "Likely eligible",
    "donated": "Donated",
    "donated_credit": "Donated credit",
    "federal": "Federal share",
    "local": "Local share",
}


@pages.get("/balances")
@requires(Permission.VIEW)
def show_balances() -> Page:
    exercise = _exercise_books()
    ageing = balances.ageing(actor(), exercise=exercise)
    if "export" in request.args:
        headings = ["Counterparty", "In review", *balances.AGES, "Outstanding", "Overdue"]
        sheets = {
            side.capitalize(): [headings, *map(_balance_row, rows)] for side, rows in ageing._asdict().items()
        }
        return _workbook(sheets, "balances", exercise)
    other_books = balances.has_claims(actor(), exercise=not exercise)
    context = {"ageing": ageing, "overall": balances.overall, "ages": list(balances.AGES)}
    return render_template(
        "reimbursement/balances.html", exercise=exercise, other_books=other_books, **context
    )


@pages.get("/statements/<int:organization_id>")
@requires(Permission.VIEW)
def show_statement(organization_id: int) -> Page:
    other, exercise = find(Organization, organization_id), _exercise_books()
    entries = balances.statement(actor(), other, exercise=exercise)
    if "export" in request.args:
        headings = ["Date", "Claim", "What", "Amount", f"Owed by {other} to {actor().organization_name}"]
        rows = ([one.date, one.claim, one.what, one.amount, one.balance] for one in entries)
        return _workbook({"Statement": [headings, *rows]}, f"statement-{other.code}", exercise)
    earlier = max(len(entries) - STATEMENT_ROWS_SHOWN, 0)
    shown = {"entries": entries[earlier:], "earlier": earlier}
    return render_template("reimbursement/statement.html", other=other, exercise=exercise, **shown)


def incident_panel(incident: Incident) -> dict[str, Any] | None:
    """Show the totals. Those of a big incident follow the page, which need not wait for them."""
    missions = visible(Mission, actor()).filter_by(incident_id=incident.id).with_only_columns(Mission.id)
    if db.session.scalar(missions.offset(MISSIONS_PRICED_AT_ONCE).limit(1)):
        return {"incident": incident, "spending": None}
    spending = Spending(incident, actor())
    return None if spending.is_empty else {"incident": incident, "spending": spending}


@pages.get("/incidents/<int:incident_id>/costs")
@requires(Permission.VIEW)
def show_spending(incident_id: int) -> Page:
    incident = find(Incident, incident_id)
    spending = Spending(incident, actor())
    return render_template(
        "reimbursement/spending.html", incident=incident, spending=spending, chart=chart_of(spending)
    )


@pages.route("/incidents/<int:incident_id>/fema-estimate", methods=FORM_METHODS)
@requires(Permission.SETTLE)
def show_fema_estimate(incident_id: int) -> Page:
    def save(data: dict[str, Any]) -> Page:
        recovery.plan_recovery(incident, actor(), **data)
        here = url_for(
            ".show_fema_estimate", incident_id=incident_id, page=request.args.get("page", type=int)
        )
        return done("Updated the estimate.", here)

    incident = find(Incident, incident_id)
    estimate = recovery.recovery_for(incident, actor())
    if "export" in request.args:
        rows = map(attrgetter(*_FEMA_COLUMNS), (*estimate.categories, estimate.total))
        sheet = [list(_FEMA_COLUMNS.values()), *rows]
        return _workbook({"FEMA estimate": sheet}, f"fema-estimate-{incident.number}", incident.exercise)
    work, schema = recovery.work_of(incident), schemas.RecoveryPlanInput()
    listed = (
        visible(Mission, actor()).filter_by(incident_id=incident.id).options(selectinload(Mission.resource))
    )
    paged = Paged.of_query(listed.order_by(Mission.id))
    missions = {str(mission.id): mission for mission in paged}
    chosen = [{"mission_id": one.id, "category": work[one.id]} for one in missions.values()]
    form = Form(schema, initial=current_values(schema, estimate, missions=chosen))
    context = {"incident": incident, "estimate": estimate, "missions": missions, "paged": paged}
    return form_page(form, save, template="reimbursement/fema.html", **context)


def _exercise_books() -> bool:
    """Return whether to show the books of exercises: if asked for, or if there are no others."""
    if "exercise" in request.args:
        return request.args["exercise"] == "true"
    return not balances.has_claims(actor(), exercise=False) and balances.has_claims(actor(), exercise=True)


def _balance_row(one: balances.Balance) -> list[Any]:
    return [one.counterparty, one.in_review, *one.by_age, one.outstanding, one.overdue]


def _workbook(sheets: dict[str, list[Any]], stem: str, exercise: bool) -> Page:
    return download(write_xlsx(sheets), f"{'exercise-' if exercise else ''}{stem}.xlsx", XLSX_TYPE)
