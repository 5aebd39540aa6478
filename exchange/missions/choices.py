"""The options that several of this feature's forms offer."""

from exchange.core.guards import actor
from exchange.incidents.models import Incident
from exchange.incidents.places import places_of
from exchange.missions.models import Mission
from exchange.missions.rosters.models import EntryKind
from exchange.missions.rosters.rosters import roster_seen_by


def place_choices(incident: Incident) -> dict[str, dict[int, str]]:
    is_ours = incident.requester_id in actor().overseen
    return {"place_id": {place.id: place.name for place in places_of(incident) if is_ours}}


def roster_choices(mission: Mission, kind: EntryKind | None = None) -> dict[int, str]:
    return {
        entry.id: f"{entry}, {entry.position}" if entry.position else entry.name
        for entry in roster_seen_by(actor(), mission)
        if entry.is_serving and kind in (None, entry.kind)
    }
