"""What a row asks a resource to become, once the user's typings are applied. What it leaves unsaid stays."""

from typing import Any

from exchange.inventory.importing.listing.listed import ListedResource
from exchange.inventory.importing.listing.parts import ListedPosition
from exchange.inventory.importing.listing.reading import InventoryListing
from exchange.inventory.importing.storing import people
from exchange.inventory.importing.storing.stored import PARTS, PLAIN_NAMES, Stored
from exchange.inventory.importing.tables import ImportRun
from exchange.inventory.vocabulary import Sharing
from exchange.typing.capabilities import CAPABILITIES
from exchange.typing.catalogue import Catalogue, CatalogueEntry, ResourceKind, Typed

_AS_GIVEN = frozenset({*PLAIN_NAMES, *PARTS, "leader"}) - {"name", "sharing"}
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


class Wants:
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
            people.shield_name(listed, entry)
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
        """The file's own word, else what is stored, else the user's word for the row's group."""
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
        """With whatever the row says that this resource has no other place for."""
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
