"""Every row that storing a file will write, built before any lock is taken.

A new resource has no ID yet, so rows refer to it by a negative number: -1 for the file's first, and so on.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import select

from exchange.core import clock
from exchange.core.bulk import Rows, default_of
from exchange.core.database import db
from exchange.inventory import stock
from exchange.inventory.batches import batches
from exchange.inventory.importing.listing.parts import ListedPosition
from exchange.inventory.importing.storing.changes import Changes, Edit
from exchange.inventory.importing.storing.stored import PARTS, Key
from exchange.inventory.models import Lot, Qualification, Resource, StockEntry, team_members
from exchange.inventory.search import index
from exchange.inventory.vocabulary import Status, StockChange
from exchange.sheets.progress import Progress, counted
from exchange.typing.catalogue import Catalogue, ResourceKind
from exchange.typing.models import Definition

_RENAMED = {"definition": "definition_id", "kind": "stated_kind"}
_NOT_COLUMNS = {*PARTS, "leader"}


@dataclass(frozen=True)
class Draft:
    """`additions` touch nothing that is stored. The rest are written in order, once that is locked."""

    new: Rows
    additions: list[Rows]
    deletions: list[Rows]
    insertions: list[Rows]
    updates: list[Rows]
    changed_ids: list[int]
    unchanged_ids: list[int]
    restaffed_ids: list[int]
    retired_ids: list[int]


def draft_of(changes: Changes, catalogue: Catalogue, progress: Progress) -> Draft:
    drafter, new, changed = _Drafter(changes, catalogue), changes.new, changes.changed
    resources = drafter.new_resources()
    new_terms = drafter.new_terms(progress)
    old_terms, other_terms = drafter.changed_terms()
    new_lots, _ = drafter.lots(new)
    other_lots, lot_updates = drafter.lots(changed)
    restaffed = drafter.ids_of(one for one in changed if "members" in one.values)
    requalified = drafter.ids_of(one for one in changed if "positions" in one.values)
    return Draft(
        new=resources,
        additions=[new_terms, drafter.positions(new), new_lots, drafter.ledger(new)],
        deletions=[
            *old_terms,
            Rows.of(team_members, {"team_id": restaffed}),
            Rows.of(Qualification, {"resource_id": requalified}),
        ],
        insertions=[
            *other_terms,
            *(drafter.positions(changed), other_lots, drafter.ledger(changed)),
            drafter.members(),
        ],
        updates=[*drafter.changed_resources(), drafter.leaders(), lot_updates],
        changed_ids=drafter.ids_of(changed),
        unchanged_ids=drafter.ids_of(changes.unchanged),
        restaffed_ids=restaffed,
        retired_ids=drafter.ids_of(one for one in changed if one.values.get("status") is Status.RETIRED),
    )


class _Drafter:
    def __init__(self, changes: Changes, catalogue: Catalogue) -> None:
        self.changes, self.catalogue = changes, catalogue
        self.definition_ids = dict(db.session.execute(select(Definition.code, Definition.id)).all())
        self.ids: dict[Key, int] = {key: stored["record_id"] for key, stored in changes.stored.items()}
        self.ids |= {edit.key: -number for number, edit in enumerate(changes.new, 1)}

    def ids_of(self, edits: Iterable[Edit]) -> list[int]:
        return [self.ids[edit.key] for edit in edits]

    def new_resources(self) -> Rows:
        edits = self.changes.new
        columns = self._columns(edits, set().union(*(edit.values for edit in edits)))
        columns["owner_id"] = [edit.key[0] for edit in edits]
        alike = [
            name for name, values in columns.items() if values and values.count(values[0]) == len(values)
        ]
        shared = {name: columns.pop(name)[0] for name in alike}
        return Rows.of(Resource, {"code": [edit.key[1] for edit in edits], **columns}, **shared)

    def changed_resources(self) -> Iterator[Rows]:
        """Yield the rows in groups that change the same columns."""
        groups = defaultdict(list)
        for edit in self.changes.changed:
            groups[frozenset(edit.values)].append(edit)
        for names, edits in groups.items():
            versions = [self.changes.stored[edit.key]["version"] + 1 for edit in edits]
            columns = {"id": self.ids_of(edits), "version": versions, **self._columns(edits, names)}
            yield Rows.of(Resource, columns, confirmed_at=clock.now())

    def new_terms(self, progress: Progress) -> Rows:
        edits = counted(self.changes.new, progress)
        return index.entries((self.ids[one.key], index.terms_of(*one.key, one.values)) for one in edits)

    def changed_terms(self) -> tuple[list[Rows], list[Rows]]:
        """Return the entries of the search index to delete, and those to add. Most of a resource's stay."""
        sources = set(index.SOURCES)
        edits = {self.ids[one.key]: one for one in self.changes.changed if not sources.isdisjoint(one.values)}
        deletions, insertions = [], []
        for batch in batches(edits):
            gone, added = {}, {}
            for stored in index.sources_of(batch):
                key, _, values = edits[stored["id"]]
                before, after = (index.terms_of(*key, one).items() for one in (stored, stored | values))
                gone[stored["id"]] = dict.fromkeys(term for term, _ in before - after)
                added[stored["id"]] = dict(after - before)
            deletions.append(index.entries(gone.items()))
            insertions.append(index.entries(added.items()))
        return deletions, insertions

    def members(self) -> Rows:
        pairs = [
            (self.ids[edit.key], self.ids[edit.key[0], code])
            for edit in self.changes
            for code in edit.values.get("members", ())
        ]
        return _rows(team_members, ("team_id", "member_id"), pairs)

    def leaders(self) -> Rows:
        pairs = [
            (self.ids[edit.key], self.ids.get((edit.key[0], edit.values["leader"])))
            for edit in self.changes
            if "leader" in edit.values and (edit.values["leader"] or edit.key in self.changes.stored)
        ]
        return _rows(Resource, ("id", "leader_id"), pairs)

    def positions(self, edits: list[Edit]) -> Rows:
        rows = [
            (self.ids[edit.key], self.definition_ids[position.definition], *position[1:])
            for edit in edits
            for position in edit.values.get("positions", ())
        ]
        return _rows(Qualification, ("resource_id", "definition_id", *ListedPosition._fields[1:]), rows)

    def lots(self, edits: list[Edit]) -> tuple[Rows, Rows]:
        """Return the lots to add and to update. A dropped lot is emptied, since the ledger refers to it."""
        supplies = {self.ids[edit.key]: edit.values["lots"] for edit in edits if "lots" in edit.values}
        listed = {(one, lot.number): lot for one, lots in supplies.items() for lot in lots}
        stored, updates = select(Lot.id, Lot.resource_id, Lot.number, Lot.expires_on), []
        for batch in batches(one for one in supplies if one > 0):
            for old in db.session.execute(stored.where(Lot.resource_id.in_(batch))):
                lot = listed.pop((old.resource_id, old.number), None)
                updates.append((old.id, lot.quantity, lot.expires_on) if lot else (old.id, 0, old.expires_on))
        new = [(*key, lot.quantity, lot.expires_on) for key, lot in listed.items()]
        details = ("quantity", "expires_on")
        return _rows(Lot, ("resource_id", "number", *details), new), _rows(Lot, ("id", *details), updates)

    def ledger(self, edits: list[Edit]) -> Rows:
        """Return an entry for each supply whose ledger does not add up to its new quantity."""
        counts = {}
        for edit in edits:
            stored = self.changes.stored.get(edit.key)
            after = stored | edit.values if stored else edit.values
            entry = self.catalogue.entries.get(after["definition"])
            if (entry.kind if entry else after.get("kind")) is ResourceKind.SUPPLY:
                counts[self.ids[edit.key]] = after.get("quantity", 1)
        for batch in batches(one for one in counts if one > 0):
            for supply_id, booked in stock.booked_quantities(batch).items():
                counts[supply_id] -= booked
        rows = [(supply_id, StockChange.COUNTED, change) for supply_id, change in counts.items() if change]
        return _rows(StockEntry, ("resource_id", "cause", "change"), rows)

    def _columns(self, edits: list[Edit], names: Iterable[str]) -> dict[str, list[Any]]:
        columns = {}
        for name in sorted({*names} - _NOT_COLUMNS):
            column = Resource.__table__.c[_RENAMED.get(name, name)]
            default = default_of(column)
            values = [edit.values.get(name, default) for edit in edits]
            columns[column.name] = [*map(self.definition_ids.get, values)] if name == "definition" else values
        return columns


def _rows(table: Any, names: Sequence[str], rows: Sequence[Sequence[Any]]) -> Rows:
    return Rows.of(table, {name: [row[place] for row in rows] for place, name in enumerate(names)})
