"""The difference between what a file lists and what is stored."""

import math
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from exchange.inventory.batches import batches
from exchange.inventory.importing.listing.listed import ListedResource
from exchange.inventory.importing.listing.parts import ListedPosition
from exchange.inventory.importing.listing.reading import InventoryListing, private_code
from exchange.inventory.importing.listing.recognition import PERSONAL_NAME
from exchange.inventory.importing.storing.stored import DIRECT_NAMES, PARTS, Key, Stored, stored_resources
from exchange.inventory.importing.tables import ImportRun
from exchange.inventory.vocabulary import Sharing
from exchange.sheets.decoding import clean
from exchange.sheets.progress import Progress, counted
from exchange.typing.capabilities import CAPABILITIES
from exchange.typing.catalogue import Catalogue, CatalogueEntry, ResourceKind, Typed, normalize_name

# The fields that an import may set even though the file has no column for them.
_WORKED_OUT = {"name", "sharing", "quantity", "unit", "latitude", "longitude", "home_location"}
_PERSONAL = {"full_name", "personal_phone", "personal_email"}
_AS_GIVEN = frozenset({*DIRECT_NAMES, *PARTS, "leader"}) - {"name", "sharing"}
_CREDENTIAL = {
    "step": "Step",
    "authority": "Issuing authority",
    "credential_number": "Number",
    "expires": "Expires",
}
_NOTHING_STORED: Stored = {
    "definition": None,
    "type": None,
    "attributes": {},
    "capabilities": {},
    "positions": (),
}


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
    names = listing.recognized.names | _WORKED_OUT | _PERSONAL
    stored = (one for batch in batches(owner_ids) for one in stored_resources(batch, names))
    changes = Changes({(one["owner_id"], one["id"]): one for one in stored})
    target = _TargetState(listing, run, catalogue)
    for listed in counted(listing.resources, progress):
        if listing.recognized.kind is ResourceKind.PERSONNEL:
            _hide_roster_details(listed)
        key = (owner_of(listed), listed.code)
        before = changes.stored.get(key)
        wanted = target.of(listed, before)
        if before is None:
            changes.new.append(Edit(key, listed, wanted))
        else:
            unequal = [name for name, new in wanted.items() if before[name] != new]
            differing = {name: wanted[name] for name in unequal if not is_same(before[name], wanted[name])}
            (changes.changed if differing else changes.unchanged).append(Edit(key, listed, differing))
    return changes


def is_same(stored: Any, wanted: Any) -> bool:
    """Return whether a value equals the stored one, allowing for what a spreadsheet does to values."""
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


class _TargetState:
    """Works out what a row asks its resource to become. What the row leaves unsaid stays as it is."""

    def __init__(self, listing: InventoryListing, run: ImportRun, catalogue: Catalogue) -> None:
        self.run, self.catalogue, self.headings = run, catalogue, listing.attributes
        names = listing.recognized.names
        self.measured = [key for key in CAPABILITIES if key in names]
        self.credential = [name for name in _CREDENTIAL if name in names]

    def of(self, listed: ListedResource, stored: Stored | None) -> dict[str, Any]:
        before = stored or _NOTHING_STORED
        typed = self._typed(listed, before)
        entry = self.catalogue.entries[typed.definition] if typed else None
        is_person = entry is not None and entry.kind is ResourceKind.PERSONNEL
        if entry and is_person and listed.values["name"] != before.get("name"):
            _hide_personal_name(listed, entry)
        wanted = {name: value for name, value in listed.values.items() if name in _AS_GIVEN}
        wanted["definition"], wanted["type"] = typed or (None, None)
        wanted["attributes"] = self._attributes(listed, before, typed, is_person)
        if listed.values["name"] or not stored:
            wanted["name"] = _label(listed, entry) if entry and is_person else listed.name
        if entry and entry.unit and not wanted.get("unit", before.get("unit")):
            wanted["unit"] = entry.unit
        if listed.values["kind"] and not typed:
            wanted["kind"] = listed.values["kind"]
        if sharing := listed.values["sharing"] or self._sharing(typed, stored):
            wanted["sharing"] = sharing
        if self.measured:
            wanted["capabilities"] = self._capabilities(listed, before)
        if typed and is_person and (self.credential or listed.credentials):
            wanted["positions"] = self._positions(listed, typed, (before | wanted)["positions"])
        return wanted

    def _typed(self, listed: ListedResource, before: Stored) -> Typed | None:
        """Return the typing from the file, or else the stored one, or else the user's for the row's group."""
        values = listed.values
        if code := values["definition"]:
            keeps_type = "type" not in values and code == before["definition"]
            return Typed(code, before["type"] if keeps_type else values["type"])
        if before["definition"]:
            typed: Typed | None = Typed(before["definition"], before["type"])
        else:
            accepted = listed.suggested if listed.group in self.run.accepted else None
            typed = self.run.typings.get(listed.group, accepted)
        if typed and values["type"] in self.catalogue.entries[typed.definition].types:
            return typed._replace(type=values["type"])
        return typed

    def _sharing(self, typed: Typed | None, stored: Stored | None) -> Sharing | None:
        if stored is None:
            return self.run.sharing if typed else self.run.untyped_sharing
        is_newly_typed = typed and not stored["definition"] and stored["sharing"] is Sharing.OWNER
        return self.run.sharing if is_newly_typed else None

    def _attributes(
        self, listed: ListedResource, before: Stored, typed: Typed | None, is_person: bool
    ) -> dict[str, Any]:
        """Return the custom attributes, including values for which this resource has no field."""
        kept = {name: text for name, text in before["attributes"].items() if name not in self.headings}
        attributes = kept | listed.attributes if kept else listed.attributes
        if listed.values["type"] and not (typed and typed.type):
            attributes["Type"] = str(listed.values["type"])
        for name in self.credential if not (is_person or listed.values["lot"]) else ():
            if listed.values[name]:
                attributes[_CREDENTIAL[name]] = str(listed.values[name])
        return attributes

    def _capabilities(self, listed: ListedResource, before: Stored) -> dict[str, float]:
        merged = before["capabilities"] | {key: listed.values[key] for key in self.measured}
        return {key: amount for key, amount in merged.items() if amount is not None}

    def _positions(
        self, listed: ListedResource, typed: Typed, held: tuple[ListedPosition, ...]
    ) -> tuple[ListedPosition, ...]:
        stated = [listed.position(typed)] if any(listed.values[name] for name in self.credential) else []
        return tuple({one.typed: one for one in (*held, *stated, *listed.credentials)}.values())


def _label(listed: ListedResource, position: CatalogueEntry) -> str:
    is_named = listed.values["name"] or listed.name != listed.code
    return listed.name if is_named else f"{position.name} {listed.code}"


def _hide_roster_details(listed: ListedResource) -> None:
    """Treat a roster's name, phone, email and address as personal, so that partners do not see them."""
    values = listed.values
    if name := values.pop("name", None):
        values["full_name"] = values["full_name"] or name
        values["id"] = values["id"] or private_code(name)
    for shared, personal in (("contact_phone", "personal_phone"), ("contact_email", "personal_email")):
        if shared in values and personal not in values:
            values[personal] = values.pop(shared)
    if values["address"]:
        listed.attributes["Home address"] = values.pop("home_location")


def _hide_personal_name(listed: ListedResource, position: CatalogueEntry) -> None:
    """Treat a name like "Ann Lee" on a position as personal. "Paramedic 4" stays, as a label."""
    values = listed.values
    name = values["name"]
    if "full_name" in values or not (name and values["id"] and PERSONAL_NAME.fullmatch(name)):
        return
    if not set(normalize_name(name).split()) & set(
        normalize_name(" ".join((position.name, *position.aliases))).split()
    ):
        values["full_name"] = values.pop("name")
