"""An owner's resources as rows that import back with no change."""

from collections.abc import Iterator
from enum import StrEnum
from typing import Any

from sqlalchemy import select

from exchange.core.database import db
from exchange.core.words import spoken
from exchange.directory.models import Organization
from exchange.inventory.importing.listing.attributes import exported_heading
from exchange.inventory.importing.listing.columns import IMPORT_ONLY_COLUMNS, inventory_columns
from exchange.inventory.importing.listing.parts import pack
from exchange.inventory.importing.storing.stored import stored_resources
from exchange.inventory.models import Resource
from exchange.typing.capabilities import CAPABILITIES
from exchange.typing.catalogue import Catalogue


def exported_rows(owner: Organization, catalogue: Catalogue) -> Iterator[list[Any]]:
    columns = inventory_columns(catalogue)
    unstored = {"owner", *CAPABILITIES, *(column.name for column in IMPORT_ONLY_COLUMNS)}
    names = [column.name for column in columns if column.name not in unstored]
    measured, attributes = _keys_in_use(owner)
    yield ["owner", *names, *measured, *(exported_heading(name, columns) for name in attributes)]
    for stored in stored_resources([owner.id]):
        stored["definition"] = _readable(stored["definition"], catalogue)
        yield [
            owner.code,
            *(cell_for(stored[name]) for name in names),
            *(cell_for(stored["capabilities"].get(key)) for key in measured),
            *(stored["attributes"].get(name) for name in attributes),
        ]


def _keys_in_use(owner: Organization) -> tuple[list[str], list[str]]:
    measured: dict[str, Any] = {}
    attributes: dict[str, Any] = {}
    owned = (
        select(Resource.capabilities, Resource.attributes).filter_by(owner_id=owner.id).order_by(Resource.id)
    )
    for capabilities, custom in db.session.execute(owned.execution_options(yield_per=2000)):
        measured |= capabilities
        attributes |= custom
    return list(measured), list(attributes)


def _readable(code: str | None, catalogue: Catalogue) -> str | None:
    """Return a definition's name, or its code if the name would import as another definition."""
    entry = catalogue.entries.get(code or "")
    return entry.name if entry and catalogue.named(entry.name) is entry else code


def cell_for(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return pack(value) or None
    if isinstance(value, float) and value.is_integer():
        return int(value)
    return spoken(value) if isinstance(value, StrEnum) else None if value == "" else value
