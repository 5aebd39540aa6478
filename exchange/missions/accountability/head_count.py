"""How many people an incident answers for, by agency and by place."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from sqlalchemy import Select, func, select

from exchange.core.database import db
from exchange.incidents.models import Incident, Place, PlaceKind
from exchange.incidents.places import places_of
from exchange.missions.accountability.staff import staff_on
from exchange.missions.arrivals.models import Arrival, ArrivalState
from exchange.missions.models import HOMEWARD, Mission, MissionState, Mode
from exchange.missions.t_card_board.models import Card


class Presence(StrEnum):
    ON_THE_WAY = "on_the_way"
    CHECKED_IN = "checked_in"
    UNREQUESTED = "unrequested"
    GOING_HOME = "going_home"


@dataclass(frozen=True)
class Tally:
    """`uncounted` is how many of the units have neither a roster nor a count."""

    presence: Presence
    agency: str
    place: str | None
    units: int
    people: int
    uncounted: int


def head_count(incident: Incident) -> list[Tally]:
    """The caller has checked that the whole incident may be seen."""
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
        Tally(presence, agency, places.get(place_id), *figures)
        for presence, rows in groups.items()
        for agency, place_id, *figures in db.session.execute(_summed(rows))
    ]
    return [*with_units, *_staff(incident)]


def people_by(tallies: Iterable[Tally], key: str) -> dict[str | None, Counter[Presence]]:
    """People in each presence, for each agency or each place."""
    found: dict[str | None, Counter[Presence]] = {}
    for tally in sorted(tallies, key=lambda one: getattr(one, key) or "\N{REPLACEMENT CHARACTER}"):
        found.setdefault(getattr(tally, key), Counter())[tally.presence] += tally.people
    return found


def _staff(incident: Incident) -> list[Tally]:
    if not (agencies := Counter(one.agency for one in staff_on(incident))):
        return []
    posts = (place.name for place in places_of(incident) if place.kind is PlaceKind.COMMAND_POST)
    post = next(posts, "Command post")
    return [
        Tally(Presence.CHECKED_IN, agency, post, units=0, people=people, uncounted=0)
        for agency, people in sorted(agencies.items())
    ]


def _summed(rows: Select[Any]) -> Select[*tuple[Any, ...]]:
    model = rows.column_descriptions[0]["entity"]
    figures = (func.count(), func.sum(model.people), func.count().filter(model.people == 0))
    keys = (model.agency, model.place_id)
    return rows.with_only_columns(*keys, *figures).group_by(*keys).order_by(*keys)
