"""How many people an incident answers for, and where an agency's own people are."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from sqlalchemy import Select, func, or_, select
from sqlalchemy.orm import contains_eager, selectinload

from exchange.core import events
from exchange.core.access import Actor, visible
from exchange.core.database import db
from exchange.core.errors import Conflict
from exchange.core.words import count_of
from exchange.incidents.models import Incident, Place, PlaceKind
from exchange.incidents.places import places_of
from exchange.missions.accountability.staff import staff_on
from exchange.missions.arrivals.models import PRESENT, Arrival, ArrivalState
from exchange.missions.models import AWAY, HOMEWARD, UNFINISHED, Mission, MissionState, Mode
from exchange.missions.t_card_board.models import Card


class Presence(StrEnum):
    ON_THE_WAY = "on_the_way"
    CHECKED_IN = "checked_in"
    UNREQUESTED = "unrequested"
    GOING_HOME = "going_home"


@dataclass(frozen=True)
class HeadCount:
    """`uncounted` is how many of the units have neither a roster nor a count."""

    presence: Presence
    agency: str
    place: str | None
    units: int
    people: int
    uncounted: int


def head_count(incident: Incident) -> list[HeadCount]:
    """Count an incident's people. The caller must check that the whole incident may be seen."""
    cards = select(Card).where(Card.incident_id == incident.id)
    travelling = cards.join(Card.mission).where(Mission.mode == Mode.UNIT)
    groups = {
        Presence.ON_THE_WAY: travelling.where(Mission.state == MissionState.EN_ROUTE),
        Presence.CHECKED_IN: cards.where(Card.duty.is_not(None)),
        Presence.UNREQUESTED: select(Arrival).filter_by(incident_id=incident.id, state=ArrivalState.WAITING),
        Presence.GOING_HOME: travelling.where(Mission.state.in_(HOMEWARD)),
    }
    places = dict(db.session.execute(select(Place.id, Place.name).filter_by(incident_id=incident.id)).all())
    with_units = [
        HeadCount(presence, agency, places.get(place_id), *figures)
        for presence, rows in groups.items()
        for agency, place_id, *figures in db.session.execute(_summed(rows))
    ]
    return [*with_units, *_staff(incident)]


def people_by(tallies: Iterable[HeadCount], key: str) -> dict[str | None, Counter[Presence]]:
    """Return the number of people of each presence, for each agency or each place."""
    found: dict[str | None, Counter[Presence]] = {}
    for tally in sorted(tallies, key=lambda one: getattr(one, key) or "\N{REPLACEMENT CHARACTER}"):
        found.setdefault(getattr(tally, key), Counter())[tally.presence] += tally.people
    return found


def require_everyone_home(incident: Incident, _: Actor, __: events.Event) -> None:
    out = select(Mission).where(Mission.incident_id == incident.id, Mission.state.in_(UNFINISHED))
    if mission := db.session.scalar(out.order_by(Mission.id).limit(1)):
        total = count_of(db.session.scalar(select(func.count()).select_from(out.subquery())) or 0, "mission")
        raise Conflict(f"{incident} cannot close with {total} not home, such as {mission.number}.")
    here = select(Arrival).where(Arrival.incident_id == incident.id, Arrival.state.in_(PRESENT))
    if arrival := db.session.scalar(here.limit(1)):
        raise Conflict(f"{incident} cannot close until {arrival}, who came unrequested, has checked out.")


def own_units_away(viewer: Actor) -> Select[Card]:
    is_away = or_(Card.duty.is_not(None), Mission.state.in_(AWAY) & (Mission.mode == Mode.UNIT))
    rows = visible(Card, viewer).outerjoin(Card.mission).where(viewer.oversees(Card.agency_id), is_away)
    return rows.options(contains_eager(Card.mission), selectinload(Card.incident), selectinload(Card.place))


def _staff(incident: Incident) -> list[HeadCount]:
    if not (agencies := Counter(one.agency for one in staff_on(incident))):
        return []
    posts = (place.name for place in places_of(incident) if place.kind is PlaceKind.COMMAND_POST)
    post = next(posts, "Command post")
    return [
        HeadCount(Presence.CHECKED_IN, agency, post, units=0, people=people, uncounted=0)
        for agency, people in sorted(agencies.items())
    ]


def _summed(rows: Select[Any]) -> Select[*tuple[Any, ...]]:
    model = rows.column_descriptions[0]["entity"]
    figures = (func.count(), func.sum(model.people), func.count().filter(model.people == 0))
    keys = (model.agency, model.place_id)
    return rows.with_only_columns(*keys, *figures).group_by(*keys).order_by(*keys)
