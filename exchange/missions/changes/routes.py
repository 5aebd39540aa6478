"""Routes and pages for extensions and reassignments."""

from collections.abc import Callable
from typing import Any

from flask import render_template, request, url_for
from marshmallow import fields
from sqlalchemy import and_, false, or_
from sqlalchemy.orm import contains_eager

from exchange.core import fields as f
from exchange.core.access import Actor, visible
from exchange.core.api import Paging, ReasonInput, RecordSchema, equal_to, list_of, matching, page_of
from exchange.core.database import db
from exchange.core.guards import actor, find, requires
from exchange.core.roles import Permission
from exchange.core.times import show_time
from exchange.core.words import spoken
from exchange.incidents.models import Incident
from exchange.missions.changes import extensions, reassignments
from exchange.missions.changes.models import ChangeState, Extension, Reassignment
from exchange.missions.doors import MISSION, Door, Subject, api, mission_url, open_doors, pages
from exchange.missions.models import Mission
from exchange.missions.schemas import optional_text
from exchange.orders.models import Line, Order, OrderState
from exchange.typing.models import Definition
from exchange.ui.feature import Queue, Task
from exchange.ui.pages import PICKER_ROWS, Page, picker_options


class ExtensionInput(f.Schema):
    until = f.Moment(label="Keep it until", required=True)
    reason = f.Text(1000, required=True)


class ReassignmentInput(f.Schema):
    line_id = f.Id(label="The line that it will fill", required=True, picker="missions.pick_line")
    reason = optional_text(1000)
    at = f.Moment(label="When it moved", load_default=None, help="Blank means when the last party agrees.")


class ReassignmentSearch(Paging):
    state = f.Choice(ChangeState)


class ChangeSchema(RecordSchema):
    mission_id = fields.Integer()
    state = fields.String()
    reason = fields.String()


class ExtensionSchema(ChangeSchema):
    until = fields.DateTime()


class ReassignmentSchema(ChangeSchema):
    line_id = fields.Integer()
    at = fields.DateTime(allow_none=True)
    released_by = fields.String()
    offered_by = fields.String()
    accepted_by = fields.String()


def reassignment_url(change: Reassignment) -> str:
    return url_for("missions.show_reassignment", reassignment_id=change.id)


def _unit(change: Extension | Reassignment) -> str:
    return change.mission.resource.name


EXTENSION = Subject(Extension, "extensions", lambda one: mission_url(one.mission), _unit)
REASSIGNMENT = Subject(Reassignment, "reassignments", reassignment_url, _unit)


@api.get("/reassignments")
@requires(Permission.VIEW)
@api.query(ReassignmentSearch)
@api.response(200, list_of(ReassignmentSchema))
def search_reassignments(query: dict[str, Any]) -> dict[str, Any]:
    """List the reassignments to which the caller is one of the three parties."""
    return page_of(visible(Reassignment, actor()).where(*equal_to(query, Reassignment.state)), query)


@api.get("/reassignments/<int:reassignment_id>")
@requires(Permission.VIEW)
@api.response(200, ReassignmentSchema)
def get_reassignment(reassignment_id: int) -> Reassignment:
    """Read a reassignment, with who has agreed so far."""
    return find(Reassignment, reassignment_id)


@pages.get("/reassignments/<int:reassignment_id>")
@requires(Permission.VIEW)
def show_reassignment(reassignment_id: int) -> Page:
    change = find(Reassignment, reassignment_id)
    related = (Mission.id == change.mission_id) | (Mission.previous_id == change.mission_id)
    return render_template(
        "missions/reassignment.html",
        change=change,
        consents=reassignments.consents(change),
        is_owed=bool(reassignments.owed_by(change, actor())),
        missions=db.session.scalars(visible(Mission, actor()).where(related).order_by(Mission.id)).all(),
        sees_line=db.session.scalar(visible(Line, actor()).where(Line.id == change.line_id)) is not None,
    )


@pages.get("/reassignments/lines")
@requires(Permission.TRACK)
def pick_line() -> Page:
    rows = visible(Line, actor()).join(Line.order).join(Order.incident).outerjoin(Line.definition)
    named = matching(request.args.get("q", ""), Incident.name, Order.number, Definition.name, Line.capability)
    rows = rows.where(Order.state == OrderState.OPEN, Line.is_short(), named).options(
        contains_eager(Line.order)
    )
    found = db.session.scalars(rows.order_by(Line.needed_by).limit(PICKER_ROWS))
    return picker_options((one.id, f"{one.number}: {one.title}", one.order.incident.name) for one in found)


def extensions_to_answer(viewer: Actor) -> Queue | None:
    def task(one: Extension) -> Task:
        detail = f"{one.mission.requester} asks to keep it until {show_time(one.until, one.timezone)}"
        return Task(_unit(one), detail, mission_url(one.mission), "Answer")

    if not viewer.may(Permission.OFFER):
        return None
    rows = visible(Extension, viewer).join(Extension.mission).order_by(Extension.id)
    rows = rows.where(Extension.state == ChangeState.REQUESTED, Mission.provider_id == viewer.own_id)
    return Queue.of("Requests for more time", rows, task, url_for("missions.list_missions"))


def reassignments_to_answer(viewer: Actor) -> Queue:
    parts = {
        Permission.TRACK: and_(Mission.requester_id == viewer.own_id, Reassignment.released_by == ""),
        Permission.OFFER: and_(Mission.provider_id == viewer.own_id, Reassignment.offered_by == ""),
        Permission.SIGN: and_(Reassignment.receiver_id == viewer.own_id, Reassignment.accepted_by == ""),
    }
    ours = or_(false(), *(condition for permission, condition in parts.items() if viewer.may(permission)))
    rows = visible(Reassignment, viewer).join(Reassignment.mission).order_by(Reassignment.id)
    return Queue.of(
        "Reassignments to answer",
        rows.where(Reassignment.state == ChangeState.REQUESTED, ours),
        lambda one: Task(_unit(one), f"From {one.mission.provider}", reassignment_url(one), "Answer"),
        url_for("missions.list_missions"),
    )


def _answer(subject: Subject, path: str, verb: Callable[..., Any], permission: Permission) -> Door:
    reply = ExtensionSchema if subject is EXTENSION else ReassignmentSchema
    schema = ReasonInput if path == "decline" else f.Schema
    return Door(
        subject,
        path,
        verb,
        schema,
        reply,
        f"{path.capitalize()} the {subject.model.noun}",
        _outcome,
        permission=permission,
    )


def _outcome(change: Extension | Reassignment) -> str:
    return f"The {change.noun} is {spoken(change.state)}."


MISSION.lists("extensions", Extension.mission_id, ExtensionSchema, "List the requests for more time.")
MISSION.lists("reassignments", Reassignment.mission_id, ReassignmentSchema, "List proposed reassignments.")
open_doors(
    Door(
        MISSION,
        "extensions",
        extensions.ask_extension,
        ExtensionInput,
        ExtensionSchema,
        "Ask for more time",
        "The owner has been asked.",
        permission=Permission.ORDER,
        status=201,
        initial=lambda mission: {"until": mission.until},
    ),
    Door(
        MISSION,
        "reassignments",
        reassignments.propose_reassignment,
        ReassignmentInput,
        ReassignmentSchema,
        "Propose a reassignment",
        _outcome,
        status=201,
        lead="It goes to another incident without going home, once both incidents and its owner agree.",
        then=reassignment_url,
    ),
    _answer(EXTENSION, "accept", extensions.grant_extension, Permission.OFFER),
    _answer(EXTENSION, "decline", extensions.decline_extension, Permission.OFFER),
    _answer(REASSIGNMENT, "accept", reassignments.agree_to_reassignment, Permission.VIEW),
    _answer(REASSIGNMENT, "decline", reassignments.decline_reassignment, Permission.VIEW),
)
