"""Reading stored resources in bulk, as dictionaries keyed by a file's column names."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import Any

from sqlalchemy import ColumnElement, Select, select
from sqlalchemy.orm import aliased

from exchange.core.database import db
from exchange.inventory.importing.listing.columns import DIRECT_COLUMNS
from exchange.inventory.importing.listing.parts import ListedLot, ListedPosition
from exchange.inventory.models import Lot, Qualification, Resource, team_members
from exchange.typing.models import Definition

DIRECT_NAMES = tuple(column.name for column in DIRECT_COLUMNS)
PARTS = ("members", "positions", "lots")

# An owner's ID with its own code for a resource.
Key = tuple[int, str]
Stored = dict[str, Any]


def stored_resources(owner_ids: Collection[int], names: Collection[str] = DIRECT_NAMES) -> Iterator[Stored]:
    """Yield resources with the named direct columns and all the other ones. `record_id` is the row's ID."""
    owned, leader = Resource.owner_id.in_(owner_ids), aliased(Resource)
    parts: dict[str, dict[int, list[Any]]] = {
        "members": _members(owned),
        "positions": _positions(owned),
        "lots": _lots(owned),
    }
    rows = (
        select(Resource.id.label("record_id"), Resource.owner_id, Resource.code.label("id"), Resource.type)
        .add_columns(Definition.code.label("definition"), Resource.stated_kind.label("kind"))
        .add_columns(
            leader.code.label("leader"), Resource.attributes, Resource.capabilities, Resource.version
        )
        .add_columns(*(getattr(Resource, name) for name in DIRECT_NAMES if name in names))
        .select_from(Resource)
        .outerjoin(Definition, Definition.id == Resource.definition_id)
        .outerjoin(leader, leader.id == Resource.leader_id)
        .where(owned)
        .order_by(Resource.id)
    )
    result = db.session.execute(rows.execution_options(yield_per=2000))
    keys = list(result.keys())
    for row in result:
        stored = dict(zip(keys, row, strict=True))
        stored.update({name: tuple(found.get(row[0], ())) for name, found in parts.items()})
        yield stored


def _members(owned: ColumnElement[bool]) -> dict[int, list[str]]:
    rows = select(team_members.c.team_id, Resource.code).join(
        Resource, Resource.id == team_members.c.member_id
    )
    return _gathered(rows.where(owned).order_by(Resource.code), str)


def _positions(owned: ColumnElement[bool]) -> dict[int, list[ListedPosition]]:
    details = (getattr(Qualification, name) for name in ListedPosition._fields[1:])
    rows = select(Qualification.resource_id, Definition.code, *details).join(Qualification.definition)
    return _gathered(
        rows.join(Qualification.resource).where(owned).order_by(Qualification.id), ListedPosition
    )


def _lots(owned: ColumnElement[bool]) -> dict[int, list[ListedLot]]:
    rows = select(Lot.resource_id, Lot.number, Lot.quantity, Lot.expires_on).join(Lot.resource)
    return _gathered(rows.where(owned, Lot.quantity > 0).order_by(Lot.id), ListedLot)


def _gathered(rows: Select[*tuple[Any, ...]], kind: Any) -> dict[int, list[Any]]:
    gathered = defaultdict(list)
    for row in db.session.execute(rows):
        gathered[row[0]].append(kind(*row[1:]))
    return gathered
