"""The forms and API routes that change EOCs, Area Commands and MAC Groups."""

from functools import partial
from typing import Any

from sqlalchemy import or_

from exchange.command.coordination import eocs, groups, schemas
from exchange.command.coordination.models import CoordinatingBody, Eoc, Group
from exchange.command.coordination.standings import standings_of
from exchange.command.urls import body_url
from exchange.core import fields as f
from exchange.core.access import visible
from exchange.core.database import db
from exchange.core.guards import actor
from exchange.core.roles import Permission
from exchange.incidents.models import Incident, IncidentState
from exchange.ui.actions import Action, Actions, Subject
from exchange.ui.forms import current_values

_on_eoc = partial(Action, on=Subject(Eoc, body_url), permission=Permission.ORDER, reply=schemas.EocSchema)
_on_group = partial(
    Action, on=Subject(Group, body_url), permission=Permission.ROUTE, reply=schemas.CoordinatingGroupSchema
)


def incident_choices(body: CoordinatingBody | None, *, overseen: bool = False) -> dict[str, dict[int, str]]:
    """Return the open incidents, and those that `body` already has, as the options of its form."""
    wanted = or_(Incident.state == IncidentState.OPEN, Incident.id.in_(body.incident_ids if body else ()))
    rows = visible(Incident, actor()).where(wanted).order_by(Incident.name)
    if overseen:
        rows = rows.where(actor().oversees(Incident.requester_id))
    return {"incident_ids": {one.id: f"{one} ({one.requester})" for one in db.session.scalars(rows)}}


def _current_ranks(group: Group) -> dict[str, Any]:
    rows = standings_of(group, actor())
    ranks = [
        {"incident_id": one.incident.id, "rank": one.incident.rank, "reason": one.reason} for one in rows
    ]
    return {"ranks": ranks, "version": group.version}


actions = Actions(
    "command",
    __name__,
    "Incident command",
    _on_eoc(
        verb=eocs.edit_eoc,
        method="PUT",
        path="/eocs/<int:eoc_id>",
        input=schemas.EocEdit,
        title=lambda eoc: f"Edit: {eoc}",
        label="Save",
        initial=lambda eoc: current_values(schemas.EocEdit(), eoc),
        choices=incident_choices,
        success="Saved.",
    ),
    _on_eoc(
        verb=eocs.set_level,
        path="/eocs/<int:eoc_id>/level",
        input=schemas.EocLevelInput,
        label="Change the level",
        success="The level is changed.",
    ),
    _on_eoc(
        verb=eocs.set_roster,
        path="/eocs/<int:eoc_id>/roster",
        input=schemas.EocRosterInput,
        title=lambda eoc: f"Edit the roster: {eoc}",
        label="Save",
        initial=schemas.EocRosterInput().dump,
        success="Saved.",
    ),
    _on_group(
        verb=groups.edit_group,
        method="PUT",
        path="/coordinating-groups/<int:coordinating_group_id>",
        input=schemas.GroupEdit,
        title=lambda group: f"Edit: {group}",
        label="Save",
        initial=lambda group: current_values(schemas.GroupEdit(), group),
        choices=partial(incident_choices, overseen=True),
        success="Saved.",
    ),
    _on_group(
        verb=groups.rank_group,
        path="/coordinating-groups/<int:coordinating_group_id>/ranking",
        input=schemas.GroupRankingInput,
        lead="Within each priority, scarce resources go first to rank 1. Equal ranks tie.",
        label="Rank the incidents",
        initial=_current_ranks,
        template="command/ranking.html",
        context=lambda group: {"names": {str(one.id): one.name for one in group.incidents}},
        success="Ranked. The broker now uses this ranking.",
    ),
    _on_group(
        verb=groups.stand_down,
        path="/coordinating-groups/<int:coordinating_group_id>/stand-down",
        input=f.Schema,
        label="Stand down",
        success="Stood down.",
    ),
)
