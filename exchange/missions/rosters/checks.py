"""Checks before someone joins a roster: their credential lasts, and they are on no other roster."""

from sqlalchemy import func, select

from exchange.core.database import db, lock
from exchange.core.errors import Conflict
from exchange.core.times import show_date
from exchange.inventory.models import Qualification, Resource
from exchange.inventory.vocabulary import QualificationStage
from exchange.missions.models import AWAY, UNFINISHED, Mission
from exchange.missions.rosters.models import RosterEntry
from exchange.typing.models import Definition


def credential_for(person: Resource, position: str, mission: Mission) -> Qualification | None:
    """Return the credential under which a person serves, which must last to the mission's end.

    A position from the catalogue must be one that the person holds. For any other, the longest-lived counts.
    """
    held = [one for one in person.qualifications if one.step is not QualificationStage.TRAINEE]
    if wanted := _catalogue_position(position):
        held = [one for one in held if one.definition_id == wanted.id]
        if not held and wanted.code not in {typed.definition for typed in person.positions}:
            raise Conflict(f"{person} is not qualified as {wanted.name}.", field="position")
    best = max(held, key=lambda one: one.lasts_until, default=None)
    if best and best.expires_on and best.lasts_until < mission.until:
        ends = f"ends on {show_date(best.expires_on)}, before the mission does"
        raise Conflict(f"The credential of {person} as {best.title} {ends}.", field="resource_id")
    return best


def check_not_on_another_roster(entry: RosterEntry, mission: Mission) -> None:
    """Refuse someone who is on another roster, matching by badge or plate and otherwise by name.

    Holds do this only for what is in the inventory.
    """
    lock(mission.provider)
    same_name = func.lower(RosterEntry.name) == entry.name.lower()
    same_badge = func.lower(RosterEntry.identifier) == entry.identifier.lower()
    same = same_badge | (same_name & (RosterEntry.identifier == "")) if entry.identifier else same_name
    named = select(RosterEntry).join(RosterEntry.mission).where(RosterEntry.kind == entry.kind, same)
    named = named.where(RosterEntry.serving(), Mission.provider_id == mission.provider_id)
    for other in db.session.scalars(named.where(Mission.state.in_(UNFINISHED))):
        are_namesakes = entry.resource_id and other.resource_id and entry.resource_id != other.resource_id
        if not are_namesakes and _overlap(mission, other.mission):
            where = "this roster" if other.mission is mission else f"the roster of {other.mission}"
            advice = "If this is a namesake, give each their own badge or plate number."
            raise Conflict(f"{entry} is already on {where}. {advice}", field="name")


def _overlap(one: Mission, other: Mission) -> bool:
    if one.incident.exercise != other.incident.exercise:
        return False
    both_away = one.state in AWAY and other.state in AWAY
    travel = one.journey + other.journey
    return both_away or (one.needed_by < other.until + travel and other.needed_by < one.until + travel)


def _catalogue_position(position: str) -> Definition | None:
    named = (func.lower(Definition.name) == position.lower()) | (Definition.code == position)
    return db.session.scalar(select(Definition).where(named, Definition.kind == "personnel").limit(1))
