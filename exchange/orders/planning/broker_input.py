"""Builds the broker's records from the inventory. It reads plain columns, as there may be very many rows."""

import json
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from datetime import datetime
from functools import cache
from itertools import chain
from typing import Any, TypeAlias

from sqlalchemy import ColumnElement, Select, Text, cast, func, select, true

from exchange.core import clock
from exchange.core.database import db
from exchange.core.places import point_at
from exchange.directory.models import Agreement, Lineage, Organization, agreement_members
from exchange.inventory.batches import BATCH, batches
from exchange.inventory.hold_models import Blackout
from exchange.inventory.models import Lot, Qualification, Resource
from exchange.inventory.trips import current_rules
from exchange.inventory.vocabulary import QualificationStage, Status
from exchange.inventory.windows import FOREVER, Taken, end_of
from exchange.orders.broker.records import Coverage, Need, Situation, Unit
from exchange.orders.planning.commitments import Commitments, members_of
from exchange.typing.catalogue import ResourceKind, Typed
from exchange.typing.definitions import current_catalogue
from exchange.typing.models import Definition

LATITUDE = func.coalesce(Resource.latitude, Organization.latitude)
LONGITUDE = func.coalesce(Resource.longitude, Organization.longitude)

_EVERYWHERE = true()
_Query: TypeAlias = Select[*tuple[Any, ...]]


def situation_for(
    needs: Sequence[Need], *, exercise_id: int | None = None, among: ColumnElement[bool] = _EVERYWHERE
) -> Situation:
    """Load every unit that could fill these needs. `among` narrows them by resource and owner."""
    rules, rows = current_rules(), _rows_of_kind(definition_ids_for(needs), among)
    teams = members_of(rows)
    absent = {member for team in teams.values() for member in team} - rows.keys()
    rows.update({row.id: row for row in _in_batches(_resources(), Resource.id, absent)})
    commitments = Commitments({row.owner_id: row.owner for row in rows.values()}, rules, exercise_id)
    return Situation(
        at=clock.now(),
        units=list(_units(rows, teams, commitments)),
        needs=needs,
        agreements=agreements_covering({need.requester for need in needs}),
        keep_backs=commitments.keep_backs({row.definition_id for row in rows.values()} - {None}),
        substitutions=current_catalogue().substitutions,
        rules=rules,
    )


def definition_ids_for(needs: Iterable[Need]) -> list[int]:
    """Return the IDs of the definitions that were asked for, and of their substitutes."""
    wanted = {need.typed for need in needs}
    wanted |= {sent for sent, replaced in current_catalogue().substitutions if replaced in wanted}
    codes = sorted({typed.definition for typed in wanted})
    return list(db.session.scalars(select(Definition.id).where(Definition.code.in_(codes))))


def of_kind(definition_ids: Collection[int]) -> list[ColumnElement[bool]]:
    """Return `Resource.typed_as` as two conditions, since each can use an index and their OR cannot."""
    qualified = select(Qualification.resource_id).where(Qualification.definition_id.in_(definition_ids))
    return [Resource.definition_id.in_(definition_ids), Resource.id.in_(qualified)]


def agreements_covering(requesters: Collection[str]) -> list[Coverage]:
    """Return the agreements in force that cover any of these organizations."""
    ids = db.session.scalars(select(Organization.id).where(Organization.code.in_(requesters))).all()
    described = select(
        Agreement.id, Agreement.code, Agreement.name, Agreement.scope, Agreement.needs_declaration
    )
    agreements = db.session.execute(described.where(Agreement.in_force(), Agreement.covering(*ids))).all()
    members = agreement_members.c
    covered = (
        select(Organization.code)
        .join(Lineage, Lineage.descendant_id == Organization.id)
        .join(agreement_members, members.organization_id == Lineage.ancestor_id)
        .add_columns(members.agreement_id)
    )
    codes: dict[int, set[str]] = defaultdict(set)
    for code, agreement_id in _in_batches(covered, members.agreement_id, [one.id for one in agreements]):
        codes[agreement_id].add(code)
    return [
        Coverage(code, name, scope, needs, frozenset(codes[key]))
        for key, code, name, scope, needs in agreements
    ]


def _resources() -> _Query:
    own = ("id", "owner_id", "code", "name", "definition_id", "type", "quantity", "status", "mutual_aid")
    limits = ("lead_hours", "max_days", "max_miles", "sharing", "air_travel")
    return select(
        *(getattr(Resource, name) for name in (*own, *limits)),
        Organization.code.label("owner"),
        Organization.timezone,
        LATITUDE.label("latitude"),
        LONGITUDE.label("longitude"),
        cast(Resource.states, Text).label("states"),
        cast(Resource.capabilities, Text).label("capabilities"),
    ).join_from(Resource, Resource.owner)


def _rows_of_kind(definition_ids: Collection[int], among: ColumnElement[bool]) -> dict[int, Any]:
    listed = _resources().where(Resource.status != Status.RETIRED, among)
    connection = db.session.connection()
    found = (connection.execute(listed.where(one)).all() for one in of_kind(definition_ids))
    return {row[0]: row for row in chain.from_iterable(found)}


def _units(rows: dict[int, Any], teams: dict[int, list[int]], commitments: Commitments) -> Iterator[Unit]:
    codes = dict(db.session.execute(select(Definition.id, Definition.code)).all())
    typed = cache(lambda definition_id, level: definition_id and Typed(codes[definition_id], level))
    parsed, positions = cache(json.loads), _positions(rows, typed)
    blackouts, lots = _blackouts(rows), _lots(rows)
    for row in rows.values():
        key, _, code, name, definition_id, level, quantity, status, mutual_aid, *rest = row
        lead_hours, max_days, max_miles, sharing, air_travel, owner, _, *place, states, capabilities = rest
        yield Unit(
            *(key, owner, code, name, typed(definition_id, level), point_at(*place), quantity),
            *(status is Status.AVAILABLE, mutual_aid, lead_hours, max_days, max_miles, parsed(states)),
            sharing=sharing,
            air_travel=air_travel,
            capabilities=parsed(capabilities),
            members=teams.get(key, ()),
            positions=positions.get(key),
            taken=commitments.taken.get(key, ()),
            blackouts=blackouts.get(key, ()),
            lots=lots.get(key, ()),
        )


def _positions(rows: dict[int, Any], typed: Callable[..., Typed]) -> dict[int, dict[Typed, datetime]]:
    """Return the equivalent of `Resource.positions` for each person who has a qualification on record."""
    columns = (Qualification.definition_id, Qualification.type, Qualification.step, Qualification.expires_on)
    recorded = select(Qualification.resource_id, *columns).join(Qualification.resource)
    held: dict[int, dict[Typed, datetime]] = {}
    for key, definition_id, level, step, expires_on in _rows_about(
        rows, recorded.where(Resource.of_kind(ResourceKind.PERSONNEL))
    ):
        own = typed(rows[key].definition_id, rows[key].type)
        positions = held.setdefault(key, {own: FOREVER} if own else {})
        positions[typed(definition_id, level)] = end_of(expires_on, rows[key].timezone)
        if step is QualificationStage.TRAINEE:
            del positions[typed(definition_id, level)]
    return held


def _blackouts(rows: dict[int, Any]) -> dict[int, list[Taken]]:
    coming = select(Blackout.resource_id, Blackout.starts_at, Blackout.ends_at, Blackout.quantity)
    spans = defaultdict(list)
    for key, start, end, quantity in _rows_about(rows, coming.where(Blackout.ends_at > clock.now())):
        spans[key].append(Taken(start, end, quantity or rows[key].quantity))
    return spans


def _lots(rows: dict[int, Any]) -> dict[int, list[tuple[datetime, int]]]:
    dated = select(Lot.resource_id, Lot.expires_on, Lot.quantity).where(Lot.expires_on.is_not(None))
    lots = defaultdict(list)
    for key, expires_on, quantity in _rows_about(rows, dated):
        lots[key].append((end_of(expires_on, rows[key].timezone), quantity))
    return lots


def _rows_about(resource_ids: Collection[int], details: _Query) -> list[Any]:
    """Return a query's rows for these resources. Its first column must be a resource's ID."""
    if len(resource_ids) > BATCH:  # few resources have details, so reading all beats naming thousands
        return [row for row in db.session.execute(details) if row[0] in resource_ids]
    return _in_batches(details, details.selected_columns[0], resource_ids)


def _in_batches(query: _Query, column: Any, ids: Iterable[int]) -> list[Any]:
    found = (db.session.execute(query.where(column.in_(batch))).all() for batch in batches(ids))
    return list(chain.from_iterable(found))
