"""The T-card board, the check-in desk and the map."""

import re
from typing import Any
from urllib.parse import urlencode

from flask import redirect, render_template, request, url_for
from sqlalchemy import select
from sqlalchemy.orm import contains_eager

from exchange.core.access import visible
from exchange.core.api import matching
from exchange.core.database import db
from exchange.core.guards import actor, find, requires
from exchange.core.roles import Permission
from exchange.core.words import count_of
from exchange.directory.models import Organization
from exchange.incidents.models import Incident
from exchange.incidents.places import places_of
from exchange.inventory.models import Resource
from exchange.missions.choices import place_choices
from exchange.missions.models import OUTBOUND, Mission, MissionState
from exchange.missions.rosters.models import RosterEntry
from exchange.missions.t_card_board import card_status, formations
from exchange.missions.t_card_board.incident_map import map_of
from exchange.missions.t_card_board.models import Duty
from exchange.missions.t_card_board.racks import Board, Grouping, on_board
from exchange.missions.t_card_board.schemas import FormationInput, ManyStatusInput
from exchange.missions.urls import card_url, find_own_incident
from exchange.orders.models import Line, Offer, Order
from exchange.ui.forms import Form
from exchange.ui.pages import FORM_METHODS, Page, done, page_blueprint

EXPECTED_SHOWN = 30

pages = page_blueprint("missions", __name__)


@pages.route("/incidents/<int:incident_id>/board", methods=FORM_METHODS)
@requires(Permission.VIEW)
def show_board(incident_id: int) -> Page:
    def change(data: dict[str, Any]) -> Page:
        cards = card_status.set_status(incident, actor(), **data)
        return done(f"Changed {count_of(len(cards), 'unit')}.", _board_link())

    def form(data: dict[str, Any]) -> Page:
        return done(f"Formed {formations.create_formation(incident, actor(), **data)}.", _board_link())

    incident = find(Incident, incident_id)
    status = _card_form(ManyStatusInput, incident, **place_choices(incident))
    forming = _card_form(FormationInput, incident)
    sent, act = (forming, form) if request.form.get("do") == "form" else (status, change)
    return sent.submit(act) or (_board(incident, status, forming, sent), sent.status)


@pages.get("/incidents/<int:incident_id>/check-in")
@requires(Permission.TRACK)
def show_desk(incident_id: int) -> Page:
    """Search the expected units. A mission order's QR code, scanned into the box, opens its check-in."""
    incident, words = find_own_incident(incident_id, Permission.TRACK), request.args.get("q", "")
    if scanned := re.search(r"/missions/([0-9]{1,9})/check-in", words):
        return redirect(url_for("missions.step_check_in", mission_id=scanned[1], desk=1))
    expected = _expected(incident, words)
    return render_template("missions/desk.html", incident=incident, expected=expected, words=words)


@pages.get("/incidents/<int:incident_id>/map")
@requires(Permission.VIEW)
def show_map(incident_id: int) -> Page:
    incident = find_own_incident(incident_id)
    places = places_of(incident)
    drawn = map_of(incident, places)
    return render_template("missions/map.html", incident=incident, places=places, map=drawn)


def _card_form(schema: Any, incident: Incident, **choices: Any) -> Form:
    return Form(schema(), zone=incident.timezone, choices={"card_ids": {}, **choices})


def _board(incident: Incident, status: Form, forming: Form, sent: Form) -> str:
    asked = request.args
    by = asked.get("by", Grouping.PLACE, type=Grouping)
    rows = on_board(incident, actor(), asked.get("q", ""))
    return render_template(
        "missions/board.html",
        incident=incident,
        board=Board(rows, by, asked.get("duty", type=Duty), asked.get("rack", ""), asked.get("page", 1, int)),
        status=status,
        forming=forming,
        sent=sent,
        chosen=set(request.form.getlist("card_ids", int)),
        link=_board_link,
        card_url=card_url,
    )


def _board_link(**changes: Any) -> str:
    asked = {**request.args.to_dict(), "page": None, **changes}
    return f"{request.path}?{urlencode({name: value for name, value in asked.items() if value})}"


def _expected(incident: Incident, words: str) -> list[Mission]:
    crew = select(RosterEntry.mission_id).where(
        RosterEntry.visible_to(actor()), matching(words, RosterEntry.name, RosterEntry.identifier)
    )
    columns = (Mission.number, Mission.title, Resource.name, Resource.code, Organization.name, Order.number)
    rows = visible(Mission, actor()).join(Mission.resource).join(Mission.provider)
    rows = rows.join(Mission.offer).join(Offer.line).join(Line.order)
    rows = rows.where(Mission.incident_id == incident.id, Mission.state.in_(OUTBOUND))
    rows = rows.where(matching(words, *columns) | Mission.id.in_(crew))
    rows = rows.options(contains_eager(Mission.resource), contains_eager(Mission.provider))
    soonest = rows.order_by(Mission.state != MissionState.EN_ROUTE, Mission.eta, Mission.id)
    return list(db.session.scalars(soonest.limit(EXPECTED_SHOWN)))
