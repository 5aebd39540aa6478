"""Check-in, comparing who came with who was named."""

from collections.abc import Sequence
from datetime import datetime

from exchange.core import events
from exchange.core.access import Actor
from exchange.core.database import add
from exchange.core.errors import Invalid
from exchange.core.words import count_of, listed
from exchange.incidents.places import find_open_place
from exchange.missions import movement
from exchange.missions.events import CREW_FOUND_DIFFERENT, MISSION_CHECKED_IN
from exchange.missions.lifecycle import lock_as_requester
from exchange.missions.models import Mission, MissionState, Mode
from exchange.missions.notices import notify_other_side
from exchange.missions.rosters import rosters
from exchange.missions.rosters.models import EntryKind, RosterEntry
from exchange.missions.supplies import supplies
from exchange.missions.t_card_board.models import Card
from exchange.missions.timing import check_year, resolve_time


def check_in(
    mission: Mission,
    actor: Actor,
    *,
    at: datetime | None = None,
    note: str = "",
    place_id: int | None = None,
    departed_at: datetime | None = None,
    missing_ids: Sequence[int] = (),
    others: Sequence[str] = (),
    people: int | None = None,
    received: int | None = None,
    damaged: int = 0,
) -> Mission:
    """Record, as the requester, that the resource has arrived, and how it differs from what was sent."""
    lock_as_requester(mission, actor)
    if departed_at and mission.state is MissionState.COMMITTED:
        earliest = movement.last_step_time(mission)
        left = resolve_time(departed_at, mission.timezone, after=earliest, field="departed_at")
        check_year(left, mission.created_at, mission.timezone, field="departed_at")
        movement.record_departure(mission, actor, left, "As given at check-in.")
    at = movement.check_step(mission, MISSION_CHECKED_IN, actor, at)
    place_id = find_open_place(mission.incident, place_id).id if place_id else None
    movement.record_check_in(mission, actor, at, note, place_id=place_id)
    _compare_with_roster(mission, actor, at, missing_ids, others)
    _count_people(mission, people)
    if mission.mode is Mode.SUPPLY:
        supplies.count_in(mission, actor, at, received, damaged)
    elif received is not None or damaged:
        raise Invalid(f"{mission.resource} is not a supply, so it is not counted in.", field="received")
    return mission


def _compare_with_roster(
    mission: Mission, actor: Actor, at: datetime, missing_ids: Sequence[int], others: Sequence[str]
) -> None:
    missing = [rosters.entry_on(mission, one, "missing_ids") for one in dict.fromkeys(missing_ids)]
    for entry in rosters.serving_on(mission):
        entry.arrived = entry not in missing
    for entry in missing:
        rosters.release_hold(mission, entry)
    came = [
        add(RosterEntry(mission=mission, kind=EntryKind.PERSON, name=one, arrived=True)) for one in others
    ]
    differences = [f"Named but did not come: {listed(map(str, missing))}."] * bool(missing)
    differences += [f"Came but not named: {listed(others)}."] * bool(others)
    if note := " ".join(differences):
        summary, detail = "Who came differs from the roster", {"other_ids": [entry.id for entry in came]}
        events.record(mission, CREW_FOUND_DIFFERENT, actor, summary, at=at, note=note, detail=detail)
        title = f"{mission.resource} arrived with a different crew"
        notify_other_side(mission, actor, title, note, urgent=True)


def _count_people(mission: Mission, people: int | None) -> None:
    card: Card = rosters.recount(mission)
    if people is None:
        return
    if people < (named := card.people - card.unnamed):
        message = f"The roster has {count_of(named, 'person', 'people')}. Tick whoever did not come."
        raise Invalid(message, field="people")
    card.people, card.unnamed = people, people - named
