"""Builds the broker's records from the inventory. It reads plain columns, as there may be very many rows.

Each statement is built once. Details that few resources have are read only for those that have them.
"""

import json
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from datetime import datetime
from functools import cache
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Text, bindparam, cast, exists, func, select, union_all
from sqlalchemy.orm import aliased

from exchange.core import clock
from exchange.core.database import db
from exchange.core.hooks import Hook
from exchange.core.places import point_at
from exchange.directory.models import Agreement, Lineage, Organization, agreement_members, coverage_join
from exchange.inventory.batches import BATCH
from exchange.inventory.hold_models import Blackout
from exchange.inventory.models import Lot, Qualification, Resource
from exchange.inventory.trips import current_rules
from exchange.inventory.vocabulary import QualificationStage, Sharing, Status
from exchange.inventory.windows import FOREVER, Taken, end_of
from exchange.orders.broker.records import Coverage, Need, Situation, Unit
from exchange.orders.planning.commitments import IS_TEAM, Commitments, members_of
from exchange.orders.planning.kinds import definition_ids_for, ids_by_code
from exchange.orders.planning.statements import Query, in_list, rows_by_ids
from exchange.typing.catalogue import ResourceKind, Typed
from exchange.typing.definitions import current_catalogue

LATITUDE = func.coalesce(Resource.latitude, Organization.latitude)
LONGITUDE = func.coalesce(Resource.longitude, Organization.longitude)

# Returns, by a peer exchange's ID, the code of the only agreement under which it lends.
peer_agreements = Hook[[], Mapping[int, str]]()

_BETWEEN_CODES = "\x1f"
_COMING_BLACKOUTS = select(
    Blackout.resource_id, Blackout.starts_at, Blackout.ends_at, Blackout.quantity
).where(in_list(Blackout.resource_id), Blackout.ends_at > bindparam("now"))
_DATED_LOTS = select(Lot.resource_id, Lot.expires_on, Lot.quantity).where(
    in_list(Lot.resource_id), Lot.expires_on.is_not(None)
)


class _Row(NamedTuple):
    """A row of `_resources`. A tuple's fields are read many times faster than those of a result's row."""

    id: int
    owner_id: int
    code: str
    name: str
    definition_id: int | None
    type: int | None
    quantity: int
    status: Status
    mutual_aid: bool
    lead_hours: float
    max_days: float | None
    max_miles: float | None
    sharing: Sharing
    air_travel: bool
    owner: str
    timezone: str
    peer_id: int | None
    latitude: float | None
    longitude: float | None
    states: str
    capabilities: str
    is_team: bool
    has_qualifications: bool
    has_blackouts: bool
    has_lots: bool


def situation_for(
    needs: Sequence[Need],
    *,
    exercise_id: int | None = None,
    among: ColumnElement[bool] | None = None,
    roughly: ColumnElement[bool] | None = None,
    of_peers: Mapping[int, str] | None = None,
) -> Situation:
    """Load every unit that could fill these needs. `among` narrows them by resource and owner.

    `roughly` is a looser condition on the resource alone. It is tried in an index, before any row is read.
    A process that has no hooks must give the result of `peer_agreements` as `of_peers`.
    """
    listed = _all_of_kind() if roughly is None else _resources_of_kind(roughly)
    if among is not None:
        listed = listed.where(among)
    found = db.session.execute(listed, {"kinds": definition_ids_for(needs)}).all()
    rows = {row.id: row for row in map(_Row._make, found)}
    teams = members_of([row.id for row in rows.values() if row.is_team])
    absent = {member for team in teams.values() for member in team} - rows.keys()
    rows.update({row.id: row for row in map(_Row._make, rows_by_ids(_resources_by_id(), absent))})
    owners, rules = {row.owner_id: row for row in rows.values()}, current_rules()
    kinds = {row.definition_id for row in rows.values() if row.definition_id}
    commitments = Commitments({key: row.owner for key, row in owners.items()}, kinds, rules, exercise_id)
    return Situation(
        at=clock.now(),
        units=list(_units(rows, teams, commitments)),
        needs=needs,
        agreements=agreements_covering({need.requester for need in needs}),
        keep_backs=commitments.keep_backs,
        substitutions=current_catalogue().substitutions,
        rules=rules,
        only_under=_only_under({row.owner: row.peer_id for row in owners.values() if row.peer_id}, of_peers),
    )


def ids_of_kind(*conditions: ColumnElement[bool]) -> Any:
    """Select the resources that are typed as one of the list `kinds`. Unlike an OR, this can use indexes.

    The conditions do not narrow the people who hold one of the kinds only as a qualification.
    """
    return union_all(
        select(Resource.id).where(in_list(Resource.definition_id, "kinds"), *conditions).correlate(None),
        select(Qualification.resource_id).where(in_list(Qualification.definition_id, "kinds")),
    )


def agreements_covering(requesters: Collection[str]) -> list[Coverage]:
    """Return the agreements in force that cover any of these organizations."""
    ordered, found = sorted(requesters), {}
    for start in range(0, len(ordered), BATCH):
        values = {"requesters": ordered[start : start + BATCH]}
        for code, name, scope, needs, codes in db.session.execute(_coverage(), values):
            found[code] = Coverage(code, name, scope, needs, frozenset(codes.split(_BETWEEN_CODES)))
    return [found[code] for code in sorted(found)]


@cache
def _coverage() -> Query:
    members, (agreement_ids, covered_id) = agreement_members.c, coverage_join()
    requester = aliased(Organization)
    requesters = select(requester.id).where(in_list(requester.code, "requesters"))
    codes = (
        select(func.aggregate_strings(Organization.code, _BETWEEN_CODES))
        .join_from(agreement_members, Lineage, members.organization_id == Lineage.ancestor_id)
        .join(Organization, Lineage.descendant_id == Organization.id)
        .where(members.agreement_id == Agreement.id)
    )
    described = (Agreement.code, Agreement.name, Agreement.scope, Agreement.needs_declaration)
    return select(*described, codes.scalar_subquery()).where(
        Agreement.in_force(), Agreement.id.in_(agreement_ids.where(covered_id.in_(requesters)))
    )


def _only_under(peer_ids: Mapping[str, int], of_peers: Mapping[int, str] | None) -> dict[str, str | None]:
    if not peer_ids:
        return {}
    if of_peers is None:
        (of_peers,) = peer_agreements()
    return {owner: of_peers.get(peer_id) for owner, peer_id in peer_ids.items()}


@cache
def _resources() -> Query:
    own = ("id", "owner_id", "code", "name", "definition_id", "type", "quantity", "status", "mutual_aid")
    limits = ("lead_hours", "max_days", "max_miles", "sharing", "air_travel")
    return select(
        *(getattr(Resource, name) for name in (*own, *limits)),
        Organization.code.label("owner"),
        Organization.timezone,
        Organization.peer_id,
        LATITUDE.label("latitude"),
        LONGITUDE.label("longitude"),
        cast(Resource.states, Text).label("states"),
        cast(Resource.capabilities, Text).label("capabilities"),
        IS_TEAM,
        *(exists().where(one.resource_id == Resource.id) for one in (Qualification, Blackout, Lot)),
    ).join_from(Resource, Resource.owner)


def _resources_of_kind(*conditions: ColumnElement[bool]) -> Query:
    return _resources().where(Resource.status != Status.RETIRED, Resource.id.in_(ids_of_kind(*conditions)))


@cache
def _all_of_kind() -> Query:
    return _resources_of_kind()


@cache
def _resources_by_id() -> Query:
    return _resources().where(in_list(Resource.id))


def _units(rows: dict[int, _Row], teams: dict[int, list[int]], commitments: Commitments) -> Iterator[Unit]:
    codes = {key: code for code, key in ids_by_code().items()}
    typed = cache(lambda definition_id, level: definition_id and Typed(codes[definition_id], level))
    parsed, point = cache(json.loads), cache(point_at)
    positions, blackouts, lots = _positions(rows, typed), _blackouts(rows), _lots(rows)
    for key, row in rows.items():
        yield Unit(
            *(key, row.owner, row.code, row.name, typed(row.definition_id, row.type)),
            point=point(row.latitude, row.longitude),
            quantity=row.quantity,
            available=row.status is Status.AVAILABLE,
            mutual_aid=row.mutual_aid,
            lead_hours=row.lead_hours,
            max_days=row.max_days,
            max_miles=row.max_miles,
            states=parsed(row.states),
            sharing=row.sharing,
            air_travel=row.air_travel,
            capabilities=parsed(row.capabilities),
            members=teams.get(key, ()),
            positions=positions.get(key),
            taken=commitments.taken.get(key, ()),
            blackouts=blackouts.get(key, ()),
            lots=lots.get(key, ()),
        )


def _positions(rows: dict[int, _Row], typed: Callable[..., Typed]) -> dict[int, dict[Typed, datetime]]:
    """Return the equivalent of `Resource.positions` for each person who has a qualification on record."""
    held: dict[int, dict[Typed, datetime]] = {}
    qualified = (key for key, row in rows.items() if row.has_qualifications)
    for key, definition_id, level, step, expires_on in rows_by_ids(_qualifications(), qualified):
        own = typed(rows[key].definition_id, rows[key].type)
        positions = held.setdefault(key, {own: FOREVER} if own else {})
        positions[typed(definition_id, level)] = end_of(expires_on, rows[key].timezone)
        if step is QualificationStage.TRAINEE:
            del positions[typed(definition_id, level)]
    return held


@cache
def _qualifications() -> Query:
    columns = (Qualification.definition_id, Qualification.type, Qualification.step, Qualification.expires_on)
    recorded = select(Qualification.resource_id, *columns).join(Qualification.resource)
    return recorded.where(Resource.of_kind(ResourceKind.PERSONNEL), in_list(Qualification.resource_id))


def _blackouts(rows: dict[int, _Row]) -> dict[int, list[Taken]]:
    spans, ids = defaultdict(list), (key for key, row in rows.items() if row.has_blackouts)
    for key, start, end, quantity in rows_by_ids(_COMING_BLACKOUTS, ids, now=clock.now()):
        spans[key].append(Taken(start, end, quantity or rows[key].quantity))
    return spans


def _lots(rows: dict[int, _Row]) -> dict[int, list[tuple[datetime, int]]]:
    lots, ids = defaultdict(list), (key for key, row in rows.items() if row.has_lots)
    for key, expires_on, quantity in rows_by_ids(_DATED_LOTS, ids):
        lots[key].append((end_of(expires_on, rows[key].timezone), quantity))
    return lots
