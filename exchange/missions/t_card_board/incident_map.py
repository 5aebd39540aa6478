"""An incident's map: its places, and the units that are on the way or have reported a position."""

from collections.abc import Iterator, Sequence

from flask import url_for
from sqlalchemy import func, select
from sqlalchemy.orm import contains_eager, joinedload, lazyload, load_only

from exchange.core.database import db
from exchange.core.places import point_at
from exchange.core.times import show_time
from exchange.core.words import count_of, label_for
from exchange.incidents.models import Incident, Place
from exchange.inventory.models import Resource
from exchange.missions.models import AWAY, Mission, MissionState, Mode
from exchange.missions.t_card_board.models import Card
from exchange.missions.urls import board_url, mission_url
from exchange.ui.maps import Map, Marker, Route, Tone

UNITS_SHOWN = 300

_LEGEND: list[tuple[Tone, str]] = [("bad", "The incident"), ("good", "Its places"), ("active", "Units")]


def map_of(incident: Incident, places: Sequence[Place]) -> Map:
    markers, routes = list(_places(incident, places)), []
    for card, mission in _travellers(incident):
        if point := point_at(card.latitude, card.longitude) or mission.resource.point:
            seen = f"here at {show_time(card.located_at, card.timezone)}" if card.located_at else "from here"
            detail = f"{label_for(mission.stage)}; {seen}"
            markers.append(Marker(point, card.name, detail, mission_url(mission), "active"))
            if mission.state is MissionState.EN_ROUTE and incident.point:
                routes.append(Route(point, incident.point, card.name))
    return Map(f"Places and units of {incident}", markers=markers, routes=routes, legend=_LEGEND)


def _places(incident: Incident, places: Sequence[Place]) -> Iterator[Marker]:
    there = select(Card.place_id, func.count()).where(Card.incident_id == incident.id, Card.duty.is_not(None))
    units = dict(db.session.execute(there.group_by(Card.place_id)).all())
    if incident.point:
        on_scene = count_of(sum(units.values()), "unit")
        yield Marker(incident.point, incident.name, f"{on_scene} checked in", board_url(incident.id), "bad")
    for place in places:
        if place.point:
            detail = f"{label_for(place.kind)}, {count_of(units.get(place.id, 0), 'unit')}"
            rack = url_for("missions.show_board", incident_id=incident.id, rack=f"_{place.id}")
            yield Marker(place.point, place.name, detail, rack, "good")


def _travellers(incident: Incident) -> list[tuple[Card, Mission]]:
    is_shown = (Mission.state == MissionState.EN_ROUTE) | Card.located_at.is_not(None)
    rows = select(Card).join(Card.mission).where(Mission.incident_id == incident.id, Mission.state.in_(AWAY))
    rows = rows.where(is_shown, Mission.mode != Mode.FACILITY).order_by(Mission.id.desc()).limit(UNITS_SHOWN)
    home = joinedload(Mission.resource, innerjoin=True).options(
        load_only(Resource.latitude, Resource.longitude, Resource.owner_id), lazyload(Resource.definition)
    )
    cards = db.session.scalars(
        rows.options(
            load_only(Card.name, Card.latitude, Card.longitude, Card.located_at, Card.incident_id),
            contains_eager(Card.mission).options(load_only(Mission.state, Mission.mode), home),
        )
    )
    return [(card, card.mission) for card in cards if card.mission]
