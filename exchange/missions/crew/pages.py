"""The crew leader's phone page. Each entry is recorded once, however often the phone sends it."""

from collections.abc import Callable
from datetime import datetime, timedelta
from importlib.resources import files
from typing import Any

from flask import Response, jsonify, redirect, render_template, request, send_from_directory, url_for
from marshmallow import Schema
from sqlalchemy import select

from exchange.core import clock
from exchange.core.database import add, db, lock
from exchange.core.errors import Refusal
from exchange.core.guards import body_limit, checks_own_secret, public
from exchange.core.tokens import reply_holds_secret
from exchange.core.words import label_for
from exchange.missions import movement
from exchange.missions.crew import links, reports, schemas
from exchange.missions.crew.models import CrewEntry, ReceiptKind
from exchange.missions.lifecycle import lifecycle_of
from exchange.missions.models import Mission
from exchange.missions.rosters.rosters import serving_on
from exchange.missions.schemas import FILE_ADVICE, EtaInput, StepInput, TripInput
from exchange.missions.t_card_board.models import Card
from exchange.ui.actions import UPLOAD_LIMIT
from exchange.ui.forms import Form
from exchange.ui.pages import Page, page_blueprint

pages = page_blueprint("crew", __name__)

_ENTRIES: dict[str, tuple[type[Schema], Callable[..., Any]]] = {
    "depart": (TripInput, movement.depart),
    "eta": (EtaInput, movement.give_eta),
    "position": (schemas.PositionReportInput, reports.report_position),
    "status": (schemas.CrewStatusInput, reports.report_status),
    "hours": (schemas.HoursInput, reports.report_hours),
    "receipt": (schemas.CrewReceiptInput, reports.add_receipt),
    "head_home": (TripInput, movement.head_home),
    "return": (StepInput, movement.arrive_home),
}


def _crew_of(secret: str, **_: str) -> str:
    return f"crew of mission {links.mission_of_link(secret).id}"


@pages.get("/crew/worker.js")
@public
def worker() -> Response:
    """Serve the service worker here, because it controls only the pages beside and below its address."""
    return send_from_directory(str(files("exchange.missions") / "static"), "crew_worker.js")


@pages.get("/crew/<secret>")
@checks_own_secret(_crew_of)
def show(secret: str) -> Page:
    return _page(secret, sent="sent" in request.args)


@pages.post(f"/crew/<secret>/<any({', '.join(_ENTRIES)}):kind>")
@checks_own_secret(_crew_of)
@body_limit(UPLOAD_LIMIT)
def take_entry(secret: str, kind: str) -> Page:
    """Record an entry. The page's script asks for JSON, and without a script the form is simply posted."""
    by_script = request.accept_mimetypes.best == "application/json"
    mission = links.mission_of_link(secret)
    form = Form(_ENTRIES[kind][0](), zone=mission.timezone)
    try:
        _record_once(mission, kind, form)
    except Refusal as refusal:
        db.session.rollback()
        problem = _refusal_message(refusal, form)
        return jsonify(problem=problem) if by_script else _page(secret, problem=problem), refusal.status
    return jsonify(taken=True) if by_script else redirect(url_for("crew.show", secret=secret, sent=1), 303)


def _record_once(mission: Mission, kind: str, form: Form) -> None:
    lock(mission)
    metadata = Form(schemas.PhoneMetadata(), zone=mission.timezone).load()
    mark = {"mission_id": mission.id, "key": metadata["key"]}
    if db.session.scalar(select(CrewEntry.id).filter_by(**mark)):
        return
    data = form.load()
    if "at" in data and data["at"] is None:
        data["at"] = _true_time(metadata["noted_at"], metadata["sent_at"])
    _ENTRIES[kind][1](mission, links.crew_leader(mission), **data)
    add(CrewEntry(**mark))


def _true_time(noted_at: datetime | None, sent_at: datetime | None) -> datetime | None:
    """Return when an entry was made, from how long it waited, since the phone's clock may be wrong."""
    if noted_at and sent_at:
        return clock.now() - max(sent_at - noted_at, timedelta())
    return noted_at


def _refusal_message(refusal: Refusal, form: Form) -> str:
    """Word a refusal. The form's own errors come first, since they explain a refused local time best."""
    marked = {one.name: f"{one.label}: {one.error}" for one in form if one.error}
    others = [f"{label_for(name)}: {text}" for name, text in refusal.fields.items() if name not in marked]
    return " ".join([*marked.values(), *others]) or refusal.message


def _page(secret: str, *, sent: bool = False, problem: str = "") -> str:
    reply_holds_secret()
    mission = links.mission_of_link(secret)
    return render_template(
        "missions/crew.html",
        mission=mission,
        order=mission.offer.line.order,
        card=Card.of(mission),
        roster=serving_on(mission),
        moves=lifecycle_of(mission).moves,
        today=clock.today(mission.timezone),
        file_advice=FILE_ADVICE,
        receipt_kinds=list(ReceiptKind),
        secret=secret,
        sent=sent,
        problem=problem,
    )
