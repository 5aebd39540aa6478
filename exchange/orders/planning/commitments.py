"""What owners have already committed or been asked for, and what they keep back."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from datetime import datetime
from functools import cache
from typing import Any, NamedTuple

from sqlalchemy import and_, bindparam, exists, func, or_, select
from sqlalchemy.orm import aliased

from exchange.core import clock
from exchange.core.places import point_at
from exchange.directory.models import Organization
from exchange.incidents.models import Incident
from exchange.inventory.hold_models import Hold, HoldState
from exchange.inventory.models import KeepBack, Resource, team_members
from exchange.inventory.travel import Rules, Trip, trip_between
from exchange.inventory.vocabulary import Status
from exchange.inventory.windows import BEGINNING, FOREVER, Taken
from exchange.orders.broker.records import KeepBackLevel, Pool, everyone_in
from exchange.orders.models import Line, Offer, OfferState, Order
from exchange.orders.planning.statements import Query, in_list, rows_by_ids
from exchange.typing.catalogue import ResourceKind
from exchange.typing.models import Definition

IS_TEAM = exists().where(team_members.c.team_id == Resource.id).label("is_team")

_IS_SUPPLY = Resource.of_kind(ResourceKind.SUPPLY).label("is_supply")
_POOL = (Resource.owner_id, Resource.definition_id, Resource.status)
_MEMBERS = select(team_members).where(in_list(team_members.c.team_id)).order_by(*team_members.c)
_DESCRIBED = select(Resource.id, *_POOL, Resource.quantity, _IS_SUPPLY).where(in_list(Resource.id))
# A team's member may have no definition.
_OF_KIND = or_(in_list(Resource.definition_id + 0, "kinds"), Resource.definition_id.is_(None))


class _Commitment(NamedTuple):
    """`resource` is a row with its ID and the columns of `_POOL`."""

    resource: Any
    taken: Taken
    leaves_home: bool


class Commitments:
    """What is taken of some owners' units of some kinds. A pending request counts, so no plan asks twice.

    An exercise sees only its own requests and offers, which place no holds.
    """

    def __init__(
        self,
        owners: Mapping[int, str],
        definition_ids: Collection[int],
        rules: Rules,
        exercise_id: int | None,
    ) -> None:
        self.taken: dict[int, list[Taken]] = defaultdict(list)
        away: dict[tuple[int, int], list[Taken]] = defaultdict(list)
        kinds = sorted(definition_ids)
        held = () if exercise_id else _holds(owners, kinds)
        for resource, taken, leaves_home in (*held, *_requests(owners, kinds, rules, exercise_id)):
            self.taken[resource.id].append(taken)
            if leaves_home and resource.status is Status.AVAILABLE:
                away[resource.owner_id, resource.definition_id].append(taken)
        self.keep_backs: dict[Pool, KeepBackLevel] = {
            (owners[owner_id], code): KeepBackLevel(kept, count or 0, away[owner_id, definition_id])
            for owner_id, definition_id, code, kept, count in rows_by_ids(_levels(), owners, kinds=kinds)
        }


def members_of(team_ids: Collection[int]) -> dict[int, list[int]]:
    """Return the members, at any depth, of each of these resources that is a team."""
    direct: dict[int, list[int]] = defaultdict(list)
    waiting = set(team_ids)
    while waiting:
        found = rows_by_ids(_MEMBERS, waiting)
        for team_id, member_id in found:
            direct[team_id].append(member_id)
        waiting = {member_id for _, member_id in found} - direct.keys()
    return {team_id: everyone_in(team_id, direct) for team_id in direct}


@cache
def _levels() -> Query:
    # Adding zero keeps SQLite from choosing the index of definitions over that of owners.
    pool = and_(Resource.owner_id == KeepBack.owner_id, Resource.definition_id + 0 == KeepBack.definition_id)
    owned = select(func.sum(Resource.quantity)).where(pool, Resource.status == Status.AVAILABLE)
    return (
        select(KeepBack.owner_id, Definition.id, Definition.code, KeepBack.quantity, owned.scalar_subquery())
        .join(KeepBack.definition)
        .where(
            in_list(KeepBack.owner_id), in_list(KeepBack.definition_id + 0, "kinds"), KeepBack.quantity > 0
        )
    )


def _holds(owner_ids: Collection[int], kinds: list[int]) -> Iterator[_Commitment]:
    """Yield the equivalent of `Hold.taken` for each hold, from plain columns."""
    now = clock.now()
    for row in rows_by_ids(_held(), owner_ids, kinds=kinds):
        is_overdue = row.state is HoldState.OUT and row.ends_at <= now
        window = (row.starts_at, FOREVER if is_overdue else row.ends_at)
        yield _Commitment(row, _taken(window, row.quantity, row.consumes), row.leaves_home)


@cache
def _held() -> Query:
    columns = (Hold.starts_at, Hold.ends_at, Hold.quantity, Hold.state, Hold.consumes, Hold.leaves_home)
    holds = select(Resource.id, *_POOL, *columns).join_from(Hold, Hold.resource)
    return holds.where(Hold.active(), ~Hold.shipped, in_list(Resource.owner_id), _OF_KIND)


def _requests(
    owner_ids: Collection[int], kinds: list[int], rules: Rules, exercise_id: int | None
) -> Iterator[_Commitment]:
    asked = rows_by_ids(_asked(exercise_id is not None), owner_ids, kinds=kinds, exercise_id=exercise_id)
    teams = members_of({row.id for row in asked if row.is_team})
    members = {
        row.id: row for row in rows_by_ids(_DESCRIBED, (one for team in teams.values() for one in team))
    }
    for row in asked:
        start, end = point_at(row.latitude, row.longitude), point_at(row.to_latitude, row.to_longitude)
        trip = trip_between(start, end, 0, rules, by_air=row.air_travel) if start and end else None
        window = (trip or Trip(0, 0, 0)).window(clock.now(), row.needed_by, row.until)
        for one in (row, *(members[member_id] for member_id in teams.get(row.id, ()))):
            leaves_home = row.requester_id != row.owner_id
            yield _Commitment(one, _taken(window, one.quantity, one.is_supply), leaves_home)


@cache
def _asked(is_exercise: bool) -> Query:
    owner, unheld = aliased(Organization), [OfferState.REQUESTED]
    unheld += [OfferState.OFFERED, OfferState.ACCEPTED] if is_exercise else []
    return (
        select(Resource.id, *_POOL, Resource.air_travel, _IS_SUPPLY, Offer.quantity, Offer.requester_id)
        .add_columns(Line.needed_by, Line.until, IS_TEAM)
        .add_columns(func.coalesce(Resource.latitude, owner.latitude).label("latitude"))
        .add_columns(func.coalesce(Resource.longitude, owner.longitude).label("longitude"))
        .add_columns(Incident.latitude.label("to_latitude"), Incident.longitude.label("to_longitude"))
        .join_from(Offer, Offer.resource)
        .join(owner, Resource.owner)
        .join(Offer.line)
        .join(Line.order)
        .join(Order.incident)
        .where(Offer.state.in_(unheld), in_list(Resource.owner_id + 0), or_(_OF_KIND, IS_TEAM))
        .where(Incident.id == bindparam("exercise_id") if is_exercise else ~Incident.exercise)
    )


def _taken(window: tuple[datetime, datetime], quantity: int, is_used_up: bool) -> Taken:
    return Taken(BEGINNING, FOREVER, quantity) if is_used_up else Taken(*window, quantity)
