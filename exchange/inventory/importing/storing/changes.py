"""The difference between what a file lists and what is stored."""

import math
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from exchange.inventory.importing.listing.listed import ListedResource
from exchange.inventory.importing.listing.reading import InventoryListing
from exchange.inventory.importing.storing import people
from exchange.inventory.importing.storing.stored import Key, Stored, stored_resources
from exchange.inventory.importing.storing.target_state import Wants
from exchange.inventory.importing.tables import ImportRun
from exchange.sheets.decoding import clean
from exchange.sheets.progress import Progress, counted
from exchange.typing.catalogue import Catalogue, ResourceKind

# What a row may come to set without having a column for it.
_WORKED_OUT = {"name", "sharing", "quantity", "unit", "latitude", "longitude", "home_location"}
_PERSONAL = {"full_name", "personal_phone", "personal_email"}


class Edit(NamedTuple):
    """`values` is everything for a new resource, and only what differs for one that is stored."""

    key: Key
    listed: ListedResource
    values: dict[str, Any]


@dataclass
class Changes:
    stored: dict[Key, Stored]
    new: list[Edit] = field(default_factory=list)
    changed: list[Edit] = field(default_factory=list)
    unchanged: list[Edit] = field(default_factory=list)

    def __iter__(self) -> Iterator[Edit]:
        yield from self.new
        yield from self.changed


def compare(
    listing: InventoryListing,
    owner_of: Callable[[ListedResource], int],
    run: ImportRun,
    catalogue: Catalogue,
    progress: Progress,
) -> Changes:
    owner_ids: Collection[int] = {*map(owner_of, listing.resources)}
    stored = stored_resources(owner_ids, listing.recognized.names | _WORKED_OUT | _PERSONAL)
    changes = Changes({(one["owner_id"], one["id"]): one for one in stored})
    wants = Wants(listing, run, catalogue)
    for listed in counted(listing.resources, progress):
        if listing.recognized.kind is ResourceKind.PERSONNEL:
            people.shield_roster_row(listed)
        key = (owner_of(listed), listed.code)
        before = changes.stored.get(key)
        wanted = wants.of(listed, before)
        if before is None:
            changes.new.append(Edit(key, listed, wanted))
        else:
            differing = {name: new for name, new in wanted.items() if not is_same(before[name], new)}
            (changes.changed if differing else changes.unchanged).append(Edit(key, listed, differing))
    return changes


def is_same(stored: Any, wanted: Any) -> bool:
    """Whether a value is what the stored one would be after a trip through a spreadsheet."""
    if stored == wanted:
        return True
    if isinstance(stored, dict):
        filled = {name: value for name, value in stored.items() if value not in ("", None)}
        return filled.keys() == wanted.keys() and all(is_same(filled[name], wanted[name]) for name in filled)
    if isinstance(stored, list | tuple) and isinstance(wanted, list | tuple):
        return set(stored) == set(wanted)
    if isinstance(stored, int | float) and isinstance(wanted, float):
        return math.isclose(stored, wanted, rel_tol=1e-12, abs_tol=1e-7)
    return isinstance(wanted, str) and stored is not None and clean(str(stored)).strip() == wanted
