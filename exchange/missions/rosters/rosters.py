"""Naming who and what goes, and swapping them later."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

from sqlalchemy import Select, bindparam

from exchange.core import events
from exchange.core.access import Actor, fetch, visible
from exchange.core.database import add, db
from exchange.core.errors import Conflict, Invalid, NotFound, Refusal
from exchange.core.prebuilt import prebuilt
from exchange.core.words import count_of, spoken
from exchange.inventory import holds
from exchange.inventory.availability import everyone_in
from exchange.inventory.models import Resource
from exchange.missions.crew.models import DayLog
from exchange.missions.events import CREW_SWAPPED, ROSTER_NAMED
from exchange.missions.lifecycle import lock_as_provider
from exchange.missions.models import UNFINISHED, Mission, Mode
from exchange.missions.notices import notify_other_side
from exchange.missions.rosters.checks import check_not_on_another_roster, credential_for
from exchange.missions.rosters.models import EntryKind, RosterEntry, Swap, describe_change
from exchange.missions.t_card_board.models import Card
from exchange.missions.timing import resolve_time
from exchange.typing.catalogue import ResourceKind

_KINDS: dict[ResourceKind | None, EntryKind] = {
    ResourceKind.PERSONNEL: EntryKind.PERSON,
    ResourceKind.EQUIPMENT: EntryKind.VEHICLE,
}
_COPIED_COLUMNS = (
    *("kind", "resource_id", "definition_id", "name", "position"),
    *("identifier", "contact", "make", "features", "is_leader"),
)


def roster_seen_by(actor: Actor, mission: Mission) -> list[RosterEntry]:
    return list(db.session.scalars(_leaders_first(actor), {"mission_id": mission.id, **actor.parameters}))


@prebuilt
def _leaders_first(actor: Actor) -> Select[RosterEntry]:
    rows = visible(RosterEntry, actor).where(RosterEntry.mission_id == bindparam("mission_id"))
    return rows.order_by(RosterEntry.kind, RosterEntry.is_leader.desc(), RosterEntry.id)


def serving_on(mission: Mission) -> list[RosterEntry]:
    return [entry for entry in RosterEntry.of(mission) if entry.is_serving]


def start_roster(mission: Mission, card: Card) -> None:
    """Fill a new mission's roster with the previous mission's crew, or else the team's members."""
    if mission.previous:
        crew = serving_on(mission.previous)
        entries = [RosterEntry(**{name: getattr(one, name) for name in _COPIED_COLUMNS}) for one in crew]
        card.unnamed = Card.of(mission.previous).unnamed
    else:
        entries = _members_of(mission)
    for entry in entries:
        entry.mission = mission
        db.session.add(entry)
        if mission.previous and mission.hold and (resource := add(entry).resource):
            holds.add_part(mission.hold, resource, override_keep_back=True)
    _count(card, [entry for entry in entries if entry.kind is EntryKind.PERSON])


def change_roster(
    mission: Mission,
    actor: Actor,
    *,
    people: Sequence[dict[str, Any]] = (),
    vehicles: Sequence[dict[str, Any]] = (),
    leaving_ids: Sequence[int] = (),
    leader_id: int | None = None,
    at: datetime | None = None,
    note: str = "",
) -> Mission:
    """Name people and vehicles, as the provider. Once the unit has left, this is a swap at a stated time.

    A first roster that is entered late, with no time, has served from the departure.
    """
    lock_as_provider(mission, actor)
    if mission.state not in UNFINISHED:
        raise Conflict(f"{mission.number} is {spoken(mission.stage)}, so its roster cannot change.")
    is_swap = mission.departed_at and (at or RosterEntry.of(mission))
    at = resolve_time(at, mission.timezone, after=mission.departed_at, what="its departure")
    swapped_at, former_leader = at if is_swap else None, Card.of(mission).leader
    if leader_id:
        _set_leader(mission, entry_on(mission, leader_id, "leader_id"))
    leaving = [entry_on(mission, one, "leaving_ids") for one in dict.fromkeys(leaving_ids)]
    for entry in leaving:
        _take_off(mission, entry, swapped_at)
    joining = [
        *_join_all(mission, actor, "people", EntryKind.PERSON, people, swapped_at),
        *_join_all(mission, actor, "vehicles", EntryKind.VEHICLE, vehicles, swapped_at),
    ]
    if not (joining or leaving or leader_id):
        raise Invalid("Name someone who joins or leaves.", field="people")
    counted = _deduct_from_unnamed(mission, joining, leaving)
    if is_swap:
        to_undo = {"former_leader": former_leader, "counted": counted}
        add(Swap(mission=mission, at=at, joined=joining, left=leaving, **to_undo))
    change = f"{'Changed the crew' if is_swap else 'Named the roster'}: {describe_change(joining, leaving)}"
    _record_change(mission, actor, change, at, note)
    return mission


def entry_on(mission: Mission, entry_id: int, field: str) -> RosterEntry:
    entry = db.session.get(RosterEntry, entry_id)
    if entry is None or entry.mission_id != mission.id or not entry.is_serving:
        raise NotFound("That person or vehicle is not on this roster.", field=field)
    return entry


def release_hold(mission: Mission, entry: RosterEntry) -> None:
    """Release the hold on someone who is not with the unit, so that they may serve elsewhere."""
    if mission.hold and entry.resource:
        holds.release_part(mission.hold, entry.resource)


def restore_hold(mission: Mission, entry: RosterEntry) -> None:
    """Hold again someone who was freed. This is refused if they have since been committed elsewhere."""
    check_not_on_another_roster(entry, mission)
    if mission.hold and entry.resource:
        holds.add_part(mission.hold, entry.resource, override_keep_back=True)


def remove_entry(mission: Mission, entry: RosterEntry) -> None:
    """Remove someone who never served."""
    if entry.left_in_id:
        raise Conflict(f"{entry} has since left in a crew swap. That must be struck out first.")
    for log in DayLog.of(mission):
        if log.entry is entry and (log.hours or log.miles):
            raise Conflict(f"Hours or miles have been reported for {entry}. Report those days as zero first.")
        if log.entry is entry:
            db.session.delete(log)
    release_hold(mission, entry)
    db.session.delete(entry)


def recount(mission: Mission) -> Card:
    """Put the roster's head count and leader on the mission's card."""
    return _count(Card.of(mission), _people(mission))


def _count(card: Card, people: Sequence[RosterEntry]) -> Card:
    card.people = len(people) + card.unnamed
    card.leader = next((one.name for one in people if one.is_leader), "")
    return card


def forget_check_in(mission: Mission) -> None:
    """Put the roster back as the provider named it, once the check-in is struck out."""
    other_ids = mission.detail_of("differ", "check_in").get("other_ids", ())
    for entry in RosterEntry.of(mission):
        if entry.id in other_ids:
            remove_entry(mission, entry)
        elif entry.arrived is False:
            restore_hold(mission, entry)
        entry.arrived = None
    Card.of(mission).unnamed = Card.of(mission.previous).unnamed if mission.previous else 0
    recount(mission)


def _people(mission: Mission) -> list[RosterEntry]:
    return [entry for entry in serving_on(mission) if entry.kind is EntryKind.PERSON]


def _members_of(mission: Mission) -> list[RosterEntry]:
    team = mission.resource
    if mission.mode is Mode.SUPPLY:
        return []
    is_one_person = team.kind is ResourceKind.PERSONNEL and team.quantity == 1
    members = [team] if is_one_person else sorted(everyone_in(team), key=lambda one: one.id)
    return [
        RosterEntry(kind=_KINDS[one.kind], is_leader=one in (team, team.leader), **_details_of(one))
        for one in members
        if one.kind in _KINDS
    ]


def _details_of(resource: Resource) -> dict[str, Any]:
    return {
        "resource_id": resource.id,
        "definition_id": resource.definition_id,
        "name": resource.full_name or resource.name,
        "position": resource.title if resource.definition else "",
        "identifier": resource.code if resource.code != resource.name else "",
        "contact": resource.personal_phone,
        "make": f"{resource.manufacturer} {resource.model}".strip(),
    }


def _join_all(
    mission: Mission,
    actor: Actor,
    field: str,
    kind: EntryKind,
    rows: Sequence[dict[str, Any]],
    at: datetime | None,
) -> list[RosterEntry]:
    joined = []
    for index, row in enumerate(rows):
        try:
            if given := {name: value for name, value in row.items() if value}:
                joined.append(_join(mission, actor, kind, given, at))
        except Refusal as refusal:
            at_fault = next((name for name in refusal.fields if name in row), "resource_id")
            raise type(refusal)(refusal.message, field=f"{field}.{index}.{at_fault}") from None
    return joined


def _join(
    mission: Mission, actor: Actor, kind: EntryKind, given: dict[str, Any], at: datetime | None
) -> RosterEntry:
    resource = fetch(Resource, given["resource_id"], actor) if "resource_id" in given else None
    details = {"identifier": "", **(_details_of(resource) if resource else {}), **given}
    if "name" not in details:
        raise Invalid("Give a name, or choose from the inventory.", field="name")
    entry = RosterEntry(mission_id=mission.id, kind=kind, starts_at=at, **details)
    if resource:
        _check_and_hold(mission, entry, resource, given.get("position", ""))
    check_not_on_another_roster(entry, mission)
    add(entry)
    if entry.is_leader:
        _set_leader(mission, entry)
    return entry


def _check_and_hold(mission: Mission, entry: RosterEntry, resource: Resource, position: str) -> None:
    if resource.owner_id != mission.provider_id:
        raise Invalid(f"{resource} belongs to {resource.owner}, so it is not yours to send.")
    if resource.kind and _KINDS.get(resource.kind) is not entry.kind:
        raise Invalid(f"{resource} is listed as {resource.kind}, not as a {entry.kind}.")
    if entry.kind is EntryKind.PERSON and (credential := credential_for(resource, position, mission)):
        entry.definition_id, entry.position = credential.definition_id, position or credential.title
    if mission.hold:
        holds.add_part(mission.hold, resource)


def _set_leader(mission: Mission, leader: RosterEntry) -> None:
    if leader.kind is not EntryKind.PERSON:
        raise Invalid("The leader must be a person.", field="leader_id")
    for entry in _people(mission):
        entry.is_leader = entry is leader


def _take_off(mission: Mission, entry: RosterEntry, at: datetime | None) -> None:
    if entry.resource_id == mission.resource_id:
        raise Conflict(f"{entry} is what was offered. Cancel or recall the mission.", field="leaving_ids")
    release_hold(mission, entry)
    if at is None:
        db.session.delete(entry)
    else:
        entry.ends_at = resolve_time(at, mission.timezone, after=entry.starts_at, what=f"{entry} joined")


def _deduct_from_unnamed(mission: Mission, joining: list[RosterEntry], leaving: list[RosterEntry]) -> int:
    """Take those who join out of the card's unnamed count, so that nobody is counted twice."""
    came, went = (sum(one.kind is EntryKind.PERSON for one in some) for some in (joining, leaving))
    card = Card.of(mission)
    counted = min(card.unnamed, max(0, came - went))
    card.unnamed -= counted
    return counted


def _record_change(mission: Mission, actor: Actor, summary: str, at: datetime, note: str) -> None:
    """Record a roster change. Names stay off the shared timeline until the unit has left home."""
    people = count_of(recount(mission).people, "person", "people")
    if mission.departed_at is None:
        events.record(mission, ROSTER_NAMED, actor, f"Named the roster: {people}", note=note)
        return
    events.record(mission, CREW_SWAPPED, actor, summary, at=at, note=note)
    title = f"The crew of {mission.resource} has changed"
    notify_other_side(mission, actor, title, f"{summary}. It is now {people}.")
