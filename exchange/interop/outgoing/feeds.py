"""GeoJSON of the resources, incidents and missions that a caller may see."""

import json
from collections.abc import Callable, Iterator
from datetime import datetime
from enum import StrEnum
from typing import Any

from flask import Response
from sqlalchemy import select
from sqlalchemy.orm import joinedload, load_only

from exchange.core.access import Actor, visible
from exchange.core.database import db
from exchange.core.places import Point, point_at
from exchange.incidents.models import Incident, IncidentState
from exchange.inventory.display_status import display_statuses
from exchange.inventory.models import Resource
from exchange.inventory.vocabulary import Status
from exchange.missions.models import AWAY, HOMEWARD, UNFINISHED, Mission, MissionState
from exchange.missions.t_card_board.models import Card

GEOJSON_TYPE = "application/geo+json"

GeoFeature = dict[str, Any]

_BATCH = 1000
_RESOURCE_COLUMNS = (
    *(Resource.code, Resource.name, Resource.type, Resource.stated_kind, Resource.quantity, Resource.unit),
    *(Resource.status, Resource.mutual_aid, Resource.owner_id, Resource.latitude, Resource.longitude),
    *(Resource.present_latitude, Resource.present_longitude),
)


class Layer(StrEnum):
    RESOURCES = "resources"
    INCIDENTS = "incidents"
    MISSIONS = "missions"


def collection(layer: Layer, actor: Actor, *, past: bool) -> Response:
    """Return a layer as GeoJSON. `past` adds what is retired, closed or over."""
    features = ",\n".join(json.dumps(one, default=datetime.isoformat) for one in _LAYERS[layer](actor, past))
    document = f'{{"type": "FeatureCollection", "name": "{layer}", "features": [\n{features}\n]}}\n'
    return Response(document, mimetype=GEOJSON_TYPE, headers={"Cache-Control": "private, no-cache"})


def _resources(actor: Actor, past: bool) -> Iterator[GeoFeature]:
    """Only its owner sees where a resource is now. Everyone else sees its home."""
    rows = visible(Resource, actor).options(load_only(*_RESOURCE_COLUMNS)).order_by(Resource.id)
    rows = rows if past else rows.where(Resource.status != Status.RETIRED)
    batches = db.session.scalars(rows.execution_options(yield_per=_BATCH)).partitions()
    for resource, status in (
        pair for one in batches for pair in zip(one, display_statuses(one), strict=True)
    ):
        yield _feature(
            resource.id,
            resource.present_point if resource.owner_id == actor.organization_id else resource.point,
            code=resource.code,
            name=resource.name,
            title=resource.title,
            definition=resource.definition.code if resource.definition else None,
            type=resource.type,
            kind=resource.kind,
            quantity=resource.quantity,
            unit=resource.unit,
            status=status,
            mutual_aid=resource.mutual_aid,
            owner=resource.owner.name,
            owner_code=resource.owner.code,
        )


def _incidents(actor: Actor, past: bool) -> Iterator[GeoFeature]:
    rows = visible(Incident, actor).order_by(Incident.id)
    for incident in db.session.scalars(rows if past else rows.where(Incident.state == IncidentState.OPEN)):
        yield _feature(
            incident.id,
            incident.point,
            number=incident.number,
            name=incident.name,
            state=incident.state,
            requester=incident.requester.name,
            state_code=incident.state_code,
            declared=incident.declared,
            exercise=incident.exercise,
            opened_at=incident.created_at,
        )


def _missions(actor: Actor, past: bool) -> Iterator[GeoFeature]:
    rows = select(Mission, Card).join(Card, Card.mission_id == Mission.id).where(Mission.visible_to(actor))
    rows = rows if past else rows.where(Mission.state.in_(UNFINISHED))
    rows = rows.options(joinedload(Mission.incident), joinedload(Mission.resource)).order_by(Mission.id)
    for mission, card in db.session.execute(rows):
        point, located = _last_known_place(mission, card)
        yield _feature(
            mission.id,
            point,
            number=mission.number,
            name=mission.resource.name,
            title=mission.title,
            quantity=mission.quantity,
            state=mission.state,
            duty=card.duty,
            incident=mission.incident.name,
            requester=mission.incident.requester.name,
            provider=mission.resource.owner.name,
            exercise=mission.incident.exercise,
            eta=mission.eta,
            until=mission.until,
            located=located,
            located_at=card.located_at if located == "reported" else None,
        )


def _last_known_place(mission: Mission, card: Card) -> tuple[Point | None, str]:
    """Return the last known place and its source. A check-in replaces an earlier report from the road."""
    reported, arrived = point_at(card.latitude, card.longitude), mission.checked_in_at
    is_latest = card.located_at and card.located_at >= (arrived or card.located_at)
    if mission.state in AWAY and reported and is_latest:
        return reported, "reported"
    if arrived and mission.state in (MissionState.CHECKED_IN, MissionState.REASSIGNED, *HOMEWARD):
        return mission.incident.point, "incident"
    return mission.resource.point, "home"


def _feature(record_id: int, point: Point | None, **properties: Any) -> GeoFeature:
    geometry = point and {"type": "Point", "coordinates": [point.longitude, point.latitude]}
    return {"type": "Feature", "id": record_id, "geometry": geometry, "properties": properties}


_LAYERS: dict[Layer, Callable[[Actor, bool], Iterator[GeoFeature]]] = {
    Layer.RESOURCES: _resources,
    Layer.INCIDENTS: _incidents,
    Layer.MISSIONS: _missions,
}
