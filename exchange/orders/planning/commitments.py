"""What owners have already committed or been asked for, and what they keep back."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from datetime import datetime
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, and_, func, select
from sqlalchemy.orm import aliased

from exchange.core import clock
from exchange.core.database import db
from exchange.core.places import point_at
from exchange.directory.models import Organization
from exchange.incidents.models import Incident
from exchange.inventory.batches import batches
from exchange.inventory.hold_models import Hold, HoldState
from exchange.inventory.models import KeepBack, Resource, team_members
from exchange.inventory.travel import Rules, Trip, trip_between
from exchange.inventory.vocabulary import Status
from exchange.inventory.windows import BEGINNING, FOREVER, Taken
from exchange.orders.broker.records import KeepBackLevel, Pool, everyone_in
from exchange.orders.models import Line, Offer, OfferState, Order
from exchange.typing.catalogue import ResourceKind
from exchange.typing.models import Definition

_IS_SUPPLY = Resource.of_kind(ResourceKind.SUPPLY).label("is_supply")
_POOL = (Resource.owner_id, Resource.definition_id, Resource.status)


class _Commitment(NamedTuple):
    """`resource` is a row with its ID and the columns of `_POOL`."""

    resource: Any
    taken: Taken
    leaves_home: bool


class Commitments:
    """What is taken of some owners' units. A pending request counts too, so that no plan asks twice.

    An exercise sees only its own requests and offers, which place no holds.
    """

    def __init__(self, owners: Mapping[int, str], rules: Rules, exercise_id: int | None) -> None:
        self._owners = owners
        self.taken: dict[int, list[Taken]] = defaultdict(list)
        self._away: dict[tuple[int, int], list[Taken]] = defaultdict(list)
        for batch in batches(owners):
            owned = Resource.owner_id.in_(batch)
            commitments = [*(() if exercise_id else _holds(owned)), *_requests(owned, rules, exercise_id)]
            for resource, taken, leaves_home in commitments:
                self.taken[resource.id].append(taken)
                if leaves_home and resource.status is Status.AVAILABLE:
                    self._away[resource.owner_id, resource.definition_id].append(taken)

    def keep_backs(self, definition_ids: Collection[int]) -> dict[Pool, KeepBackLevel]:
        pool = and_(
            Resource.owner_id == KeepBack.owner_id, Resource.definition_id + 0 == KeepBack.definition_id
        )
        owned = select(func.sum(Resource.quantity)).where(pool, Resource.status == Status.AVAILABLE)
        levels = (
            select(
                KeepBack.owner_id, Definition.id, Definition.code, KeepBack.quantity, owned.scalar_subquery()
            )
            .join(KeepBack.definition)
            .where(KeepBack.definition_id.in_(definition_ids), KeepBack.quantity > 0)
        )
        return {
            (self._owners[owner_id], code): KeepBackLevel(
                kept, count or 0, self._away[owner_id, definition_id]
            )
            for batch in batches(self._owners)
            for owner_id, definition_id, code, kept, count in db.session.execute(
                levels.where(KeepBack.owner_id.in_(batch))
            )
        }


def members_of(team_ids: Collection[int]) -> dict[int, list[int]]:
    """Return the members, at any depth, of each of these resources that is a team."""
    direct: dict[int, list[int]] = defaultdict(list)
    waiting = set(team_ids)
    while waiting:
        pairs = select(team_members).order_by(*team_members.c)
        found = [
            row
            for batch in batches(waiting)
            for row in db.session.execute(pairs.where(team_members.c.team_id.in_(batch)))
        ]
        for team_id, member_id in found:
            direct[team_id].append(member_id)
        waiting = {member_id for _, member_id in found} - direct.keys()
    return {team_id: everyone_in(team_id, direct) for team_id in direct}


def _holds(owned: ColumnElement[bool]) -> Iterator[_Commitment]:
    """Yield the equivalent of `Hold.taken` for each hold, from plain columns."""
    columns = (Hold.starts_at, Hold.ends_at, Hold.quantity, Hold.state, Hold.consumes, Hold.leaves_home)
    holds = select(Resource.id, *_POOL, *columns).join_from(Hold, Hold.resource)
    now = clock.now()
    for row in db.session.execute(holds.where(Hold.active(), ~Hold.shipped, owned)):
        is_overdue = row.state is HoldState.OUT and row.ends_at <= now
        window = (row.starts_at, FOREVER if is_overdue else row.ends_at)
        yield _Commitment(row, _taken(window, row.quantity, row.consumes), row.leaves_home)


def _requests(owned: ColumnElement[bool], rules: Rules, exercise_id: int | None) -> Iterator[_Commitment]:
    asked = db.session.execute(_asked(exercise_id).where(owned)).all()
    teams = members_of({row.id for row in asked})
    described = select(Resource.id, *_POOL, Resource.quantity, _IS_SUPPLY)
    members = {
        row.id: row
        for batch in batches(one for team in teams.values() for one in team)
        for row in db.session.execute(described.where(Resource.id.in_(batch)))
    }
    for row in asked:
        start, end = point_at(row.latitude, row.longitude), point_at(row.to_latitude, row.to_longitude)
        trip = trip_between(start, end, 0, rules, by_air=row.air_travel) if start and end else None
        window = (trip or Trip(0, 0, 0)).window(clock.now(), row.needed_by, row.until)
        for one in (row, *(members[member_id] for member_id in teams.get(row.id, ()))):
            leaves_home = row.requester_id != row.owner_id
            yield _Commitment(one, _taken(window, one.quantity, one.is_supply), leaves_home)


def _asked(exercise_id: int | None) -> Any:
    owner, unheld = aliased(Organization), [OfferState.REQUESTED]
    unheld += [OfferState.OFFERED, OfferState.ACCEPTED] if exercise_id else []
    return (
        select(Resource.id, *_POOL, Resource.air_travel, _IS_SUPPLY, Offer.quantity, Offer.requester_id)
        .add_columns(Line.needed_by, Line.until)
        .add_columns(func.coalesce(Resource.latitude, owner.latitude).label("latitude"))
        .add_columns(func.coalesce(Resource.longitude, owner.longitude).label("longitude"))
        .add_columns(Incident.latitude.label("to_latitude"), Incident.longitude.label("to_longitude"))
        .join_from(Offer, Offer.resource)
        .join(owner, Resource.owner)
        .join(Offer.line)
        .join(Line.order)
        .join(Order.incident)
        .where(Offer.state.in_(unheld), Incident.id == exercise_id if exercise_id else ~Incident.exercise)
    )


def _taken(window: tuple[datetime, datetime], quantity: int, is_used_up: bool) -> Taken:
    return Taken(BEGINNING, FOREVER, quantity) if is_used_up else Taken(*window, quantity)
