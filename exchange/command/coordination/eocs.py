"""Setting up, staffing and activating an emergency operations center."""

from collections.abc import Sequence
from datetime import datetime

from exchange.command import notices
from exchange.command.coordination.models import LEVELS, Activation, Eoc, Seat, Structure
from exchange.core import events
from exchange.core.access import Actor, fetch, visible
from exchange.core.database import add, begin_edit, db, lock
from exchange.core.errors import Conflict
from exchange.core.roles import Permission
from exchange.incidents.models import Incident
from exchange.missions.timing import resolve_time

_DIRECTION = ["EOC Director", "Public Information Officer"]
_ICS_SECTIONS = ("Operations", "Planning", "Logistics", "Finance/Administration")
_SUPPORT_SECTIONS = ("Situational Awareness", "Planning Support", "Resources Support", "Center Support")
POSITIONS = {
    Structure.ICS: [*_DIRECTION, *(f"{one} Coordination Section" for one in _ICS_SECTIONS)],
    Structure.INCIDENT_SUPPORT: [*_DIRECTION, *(f"{one} Section" for one in _SUPPORT_SECTIONS)],
    Structure.DEPARTMENTAL: [
        *("Emergency Manager", "Public Safety", "Public Works", "Health and Human Services"),
        *("Natural Resources", "Administration", "Education"),
    ],
}


def add_eoc(actor: Actor, *, name: str, structure: Structure, incident_ids: Sequence[int] = ()) -> Eoc:
    actor.require(Permission.ORDER)
    eoc = Eoc(organization_id=actor.own_id, name=name, structure=structure)
    eoc.seats = [Seat(position=position) for position in POSITIONS[structure]]
    _set_incidents(eoc, actor, incident_ids)
    events.record(add(eoc), "add", actor, f"Set up {eoc}")
    return eoc


def edit_eoc(
    eoc: Eoc,
    actor: Actor,
    *,
    name: str,
    structure: Structure,
    incident_ids: Sequence[int] = (),
    version: int | None = None,
) -> Eoc:
    """Change an EOC's name, structure or supported incidents. Staffed positions outlast a new structure."""
    actor.require(Permission.ORDER, eoc.organization_id)
    begin_edit(eoc, version)
    if structure is not eoc.structure:
        staffed = [seat for seat in eoc.seats if seat.name]
        missing = [one for one in POSITIONS[structure] if one not in {seat.position for seat in staffed}]
        eoc.seats = [*staffed, *(Seat(position=position) for position in missing)]
    eoc.name, eoc.structure = name, structure
    _set_incidents(eoc, actor, incident_ids)
    events.record(eoc, "edit", actor, f"Edited {eoc}")
    return eoc


def set_roster(eoc: Eoc, actor: Actor, *, seats: Sequence[dict[str, str]], version: int | None = None) -> Eoc:
    """Replace an EOC's roster."""
    actor.require(Permission.ORDER, eoc.organization_id)
    begin_edit(eoc, version)
    eoc.seats = [Seat(**seat) for seat in seats]
    events.record(eoc, "roster", actor, f"Changed the roster of {eoc}")
    return eoc


def set_level(eoc: Eoc, actor: Actor, *, level: int, reason: str, at: datetime | None = None) -> Eoc:
    """Raise or lower an EOC's activation level, and tell its people and the incidents that it supports."""
    actor.require(Permission.ORDER, eoc.organization_id)
    lock(eoc)
    if level == eoc.level:
        raise Conflict(f"{eoc} is already at level {level}.", field="level")
    last = eoc.activations[-1].at if eoc.activations else None
    at = resolve_time(at, eoc.timezone, after=last, what="its last change of level")
    eoc.level = level
    eoc.activations.append(Activation(level=level, at=at, reason=reason, set_by=actor.name))
    title = f"{eoc} is at {LEVELS[level].lower()}"
    events.record(eoc, "activate", actor, title, at=at, note=reason, detail={"level": level})
    notices.level_changed(eoc, title)
    return eoc


def _set_incidents(eoc: Eoc, actor: Actor, incident_ids: Sequence[int]) -> None:
    """Set the incidents that an EOC supports, but keep any that this actor cannot see."""
    kept = [one for one in eoc.incidents if one.id in incident_ids or not _sees(actor, one)]
    new = sorted(set(incident_ids) - set(eoc.incident_ids))
    eoc.incidents = [*kept, *(fetch(Incident, one, actor, field="incident_ids") for one in new)]


def _sees(actor: Actor, incident: Incident) -> bool:
    return db.session.scalar(visible(Incident, actor).filter_by(id=incident.id)) is not None
