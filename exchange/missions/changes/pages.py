"""The page of a reassignment, and the home-page lists of changes that wait for an answer."""

from flask import render_template, request, url_for
from sqlalchemy import and_, false, or_
from sqlalchemy.orm import contains_eager

from exchange.core.access import Actor, visible
from exchange.core.api import matching
from exchange.core.database import db
from exchange.core.guards import actor, find, requires
from exchange.core.roles import Permission
from exchange.core.times import show_time
from exchange.incidents.models import Incident
from exchange.missions.changes import reassignments
from exchange.missions.changes.models import ChangeState, Extension, Reassignment
from exchange.missions.models import Mission
from exchange.missions.urls import mission_url, reassignment_url
from exchange.orders.models import Line, Order, OrderState
from exchange.typing.models import Definition
from exchange.ui.pages import PICKER_ROWS, Page, page_blueprint, picker_options
from exchange.ui.queues import Queue, Task

pages = page_blueprint("missions", __name__)


@pages.get("/reassignments/<int:reassignment_id>")
@requires(Permission.VIEW)
def show_reassignment(reassignment_id: int) -> Page:
    change = find(Reassignment, reassignment_id)
    related = (Mission.id == change.mission_id) | (Mission.previous_id == change.mission_id)
    return render_template(
        "missions/reassignment.html",
        change=change,
        is_owed=bool(reassignments.consents_owed_by(change, actor())),
        missions=db.session.scalars(visible(Mission, actor()).where(related).order_by(Mission.id)).all(),
        sees_line=db.session.scalar(visible(Line, actor()).where(Line.id == change.line_id)) is not None,
    )


@pages.get("/reassignments/lines")
@requires(Permission.TRACK)
def pick_line() -> Page:
    rows = visible(Line, actor()).join(Line.order).join(Order.incident).outerjoin(Line.definition)
    named = matching(request.args.get("q", ""), Incident.name, Order.number, Definition.name, Line.capability)
    rows = rows.where(Order.state == OrderState.OPEN, Line.is_short(), named).order_by(Line.needed_by)
    found = db.session.scalars(rows.options(contains_eager(Line.order)).limit(PICKER_ROWS))
    return picker_options((one.id, f"{one.number}: {one.title}", one.order.incident.name) for one in found)


def extensions_to_answer(viewer: Actor) -> Queue | None:
    def task(one: Extension) -> Task:
        detail = f"{one.mission.requester} asks to keep it until {show_time(one.until, one.timezone)}"
        return Task(one.mission.resource.name, detail, mission_url(one.mission), "Answer")

    if not viewer.may(Permission.OFFER):
        return None
    rows = visible(Extension, viewer).join(Extension.mission).order_by(Extension.id)
    rows = rows.where(Extension.state == ChangeState.REQUESTED, Mission.provider_id == viewer.own_id)
    return Queue("Requests for more time", rows, task, url_for("missions.list_missions"))


def reassignments_to_answer(viewer: Actor) -> Queue:
    parts = {
        Permission.TRACK: and_(Mission.requester_id == viewer.own_id, Reassignment.released_by == ""),
        Permission.OFFER: and_(Mission.provider_id == viewer.own_id, Reassignment.offered_by == ""),
        Permission.SIGN: and_(Reassignment.receiver_id == viewer.own_id, Reassignment.accepted_by == ""),
    }
    ours = or_(false(), *(condition for permission, condition in parts.items() if viewer.may(permission)))
    rows = visible(Reassignment, viewer).join(Reassignment.mission).order_by(Reassignment.id)
    return Queue(
        "Reassignments to answer",
        rows.where(Reassignment.state == ChangeState.REQUESTED, ours),
        lambda one: Task(
            one.mission.resource.name, f"From {one.mission.provider}", reassignment_url(one), "Answer"
        ),
        url_for("missions.list_missions"),
    )
