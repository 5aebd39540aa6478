"""The addresses of this feature's pages, and the records that they name."""

from collections.abc import Callable
from typing import Any

from flask import url_for

from exchange.core.guards import actor, find
from exchange.core.roles import Permission
from exchange.incidents.models import Incident
from exchange.missions.arrivals.models import Arrival
from exchange.missions.changes.models import Reassignment
from exchange.missions.models import Mission, MissionRecord
from exchange.missions.t_card_board.models import Card
from exchange.ui.actions import Subject


def mission_url(mission: Mission) -> str:
    return url_for("missions.show_mission", mission_id=mission.id)


def arrival_url(arrival: Arrival) -> str:
    return url_for("missions.show_arrival", arrival_id=arrival.id)


def reassignment_url(change: Reassignment) -> str:
    return url_for("missions.show_reassignment", reassignment_id=change.id)


def board_url(incident_id: int) -> str:
    return url_for("missions.show_board", incident_id=incident_id)


def card_url(card: Card) -> str:
    if card.mission_id:
        return url_for("missions.show_mission", mission_id=card.mission_id)
    return url_for("missions.show_arrival", arrival_id=card.arrival_id)


def find_own_incident(incident_id: int, permission: Permission = Permission.VIEW) -> Incident:
    """Return an incident that the caller may see in full. A partner, who sees only its units, is refused."""
    incident = find(Incident, incident_id)
    actor().require(permission, incident.requester_id)
    return incident


def on_mission_page(model: type[MissionRecord], name: Callable[[Any], str] = str) -> Subject:
    """Return the subject for records whose forms lead back to their mission's page."""
    return Subject(model, lambda record: mission_url(record.mission), name)


MISSION = Subject(Mission, mission_url, lambda mission: mission.resource.name)
INCIDENT = Subject(Incident, lambda incident: board_url(incident.id))
