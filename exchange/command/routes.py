"""Routes and pages for a command as a whole."""

from decimal import Decimal
from typing import Any

from flask import render_template

from exchange.command import commands, schemas
from exchange.command.doors import COMMAND, Subject, command_url, door, pages
from exchange.command.facts import Facts, current_period
from exchange.command.models import COMPLEXITIES, Command
from exchange.command.organization.complexes import complex_of
from exchange.command.organization.routes import CHART
from exchange.command.planning.models import Period
from exchange.command.public.models import Release
from exchange.command.reports.report_forms import REPORTS
from exchange.command.schemas import CommandSchema
from exchange.core import events
from exchange.core.access import visible
from exchange.core.database import db
from exchange.core.guards import actor, find, requires
from exchange.core.roles import Permission
from exchange.incidents.models import Incident, IncidentState
from exchange.incidents.urls import incident_url
from exchange.reimbursement.reports.spending import Spending
from exchange.ui.controls import Picked
from exchange.ui.forms import current_values
from exchange.ui.pages import Page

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


def of_costs(subject: tuple[Incident, Spending]) -> dict[str, Any] | None:
    """Each member's share of a unified command's costs, for those who see all of them."""
    incident, spending = subject
    command = db.session.scalar(visible(Command, actor()).filter_by(id=incident.id))
    if not (command and command.members and incident.requester_id in actor().overseen):
        return None
    columns = [dict(command.shares_of(cost)) for cost in (spending.to_date, spending.forecast)]
    return {"shares": [(member, *(column[member] for column in columns)) for member in command.members]}


def of_incident(incident: Incident) -> dict[str, Any] | None:
    """An incident with no plan gets one quiet line, and only for those who could start one."""
    command = db.session.scalar(visible(Command, actor()).filter_by(id=incident.id))
    may_plan = actor().may(Permission.ORDER, incident.requester_id) and incident.state is IncidentState.OPEN
    within = complex_of(incident) if incident.requester_id in actor().overseen else None
    if not (command or may_plan or within):
        return None
    period = command and current_period(Period.of(command))
    return {"incident": incident, "command": command, "period": period, "within": within}


def _unified_values(command: Command) -> dict[str, Any]:
    shares = [(one.organization, one.percent) for one in command.members] or [
        (command.incident.requester, Decimal(100))
    ]
    members = [{"organization_id": Picked(one.id, one.name), "percent": percent} for one, percent in shares]
    return current_values(schemas.UnifiedCommandInput(), command, members=members)


COMMAND.reads("command", CommandSchema, "Read an incident's command.")
door(
    Subject(Incident, "incidents", incident_url),
    "command/start",
    commands.start_command,
    schemas.CommandInput,
    CommandSchema,
    "Start a plan",
    "Command is established.",
    status=201,
    lead="For an ICS organization, action plans and reports. Ordering works without it.",
    initial=lambda _: {"commander": actor().name},
    then=command_url,
)
door(
    COMMAND,
    "command/complexity",
    commands.classify,
    schemas.ClassificationInput,
    CommandSchema,
    "Set the complexity",
    "Saved.",
    initial=lambda command: current_values(schemas.ClassificationInput(), command),
)
door(
    CHART,
    "command/members",
    commands.unify,
    schemas.UnifiedCommandInput,
    CommandSchema,
    "Set the unified command",
    "Saved.",
    permission=Permission.SIGN,
    lead="Members see and write this incident's plans and reports, with its people and costs. "
    "Remove every member to return to a single command.",
    initial=_unified_values,
)
