"""The pages of a command, its organization and its periods, and the panels that it adds to an incident."""

from typing import Any

from flask import render_template

from exchange.command.facts import Facts, current_period
from exchange.command.forms.models import PLAN, Edition
from exchange.command.forms.plan_forms import PLAN_FORMS
from exchange.command.models import COMPLEXITIES, Command
from exchange.command.organization.chart import chart_of
from exchange.command.organization.complexes import complex_of
from exchange.command.organization.models import Staffer, Transfer
from exchange.command.planning.models import Period
from exchange.command.public.models import Release
from exchange.command.reports.report_forms import REPORTS
from exchange.core import events
from exchange.core.access import visible
from exchange.core.database import db
from exchange.core.guards import actor, find, requires
from exchange.core.roles import Permission
from exchange.incidents.models import Incident, IncidentState
from exchange.reimbursement.reports.spending import Spending
from exchange.ui.pages import Page, page_blueprint

pages = page_blueprint("command", __name__, static_folder="static", static_url_path="/static/command")

RECENT_EVENTS = 8


@pages.get("/incidents/<int:incident_id>/command")
@requires(Permission.VIEW)
def show_command(incident_id: int) -> Page:
    command = find(Command, incident_id)
    return render_template(
        "command/command.html",
        command=command,
        facts=Facts.current(command.incident, actor()),
        complexity=COMPLEXITIES[command.complexity],
        periods=Period.of(command),
        reports=REPORTS,
        releases=Release.of(command),
        within=complex_of(command),
        timeline=events.timeline(command)[-RECENT_EVENTS:],
    )


@pages.get("/incidents/<int:incident_id>/organization")
@requires(Permission.VIEW)
def show_organization(incident_id: int) -> Page:
    command = find(Command, incident_id)
    return render_template(
        "command/organization.html",
        command=command,
        chart=chart_of(command.incident),
        staff=Staffer.of(command, checked_out_at=None),
        transfers=Transfer.of(command),
    )


@pages.get("/periods/<int:period_id>")
@requires(Permission.VIEW)
def show_period(period_id: int) -> Page:
    period = find(Period, period_id)
    return render_template(
        "command/period.html",
        command=period.command,
        period=period,
        facts=Facts.of_period(period, actor()),
        layouts=PLAN_FORMS,
        editions=Edition.of(period.command, period_id=period.id, form=PLAN),
    )


def cost_shares_panel(subject: tuple[Incident, Spending]) -> dict[str, Any] | None:
    """Each member's share of a unified command's costs, for those who see all of them."""
    incident, spending = subject
    command = db.session.scalar(visible(Command, actor()).filter_by(id=incident.id))
    if not (command and command.members and incident.requester_id in actor().overseen):
        return None
    columns = [dict(command.shares_of(cost)) for cost in (spending.to_date, spending.forecast)]
    return {"shares": [(member, *(column[member] for column in columns)) for member in command.members]}


def command_panel(incident: Incident) -> dict[str, Any] | None:
    """An incident with no plan gets one quiet line, and only for those who could start one."""
    command = db.session.scalar(visible(Command, actor()).filter_by(id=incident.id))
    may_plan = actor().may(Permission.ORDER, incident.requester_id) and incident.state is IncidentState.OPEN
    within = complex_of(incident) if incident.requester_id in actor().overseen else None
    if not (command or may_plan or within):
        return None
    period = command and current_period(Period.of(command))
    return {"incident": incident, "command": command, "period": period, "within": within}
