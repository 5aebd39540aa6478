"""Writing a file's changes in bulk. The caller must first check the actor's permission and the rows."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import Any

from sqlalchemy import bindparam, delete, insert, literal_column, select, update

from exchange.core import clock
from exchange.core.access import Actor
from exchange.core.database import db
from exchange.inventory.batches import BATCH, batches
from exchange.inventory.importing.storing.changes import Changes, Edit
from exchange.inventory.importing.storing.stored import PARTS, Key
from exchange.inventory.models import Lot, Qualification, Resource, team_members
from exchange.inventory.resources import after_bulk_save
from exchange.inventory.teams import leave_all
from exchange.inventory.vocabulary import Status
from exchange.sheets.progress import Progress, counted, part_of
from exchange.typing.models import Definition

_RESOURCES: Any = Resource.__table__
_EMPTY_JSON = {"aliases": "'[]'", "states": "'[]'", "capabilities": "'{}'", "attributes": "'{}'"}
_APART = {*PARTS, "leader", "definition", "kind"}


def lock_inventories(owner_ids: Collection[int]) -> None:
    """Lock the owners' resources in ID order, as holds do, so that the two cannot deadlock."""
    owned = select(Resource.id).where(Resource.owner_id.in_(owner_ids)).order_by(Resource.id)
    db.session.execute(owned.with_for_update(key_share=True)).close()


def save(changes: Changes, actor: Actor, progress: Progress) -> list[int]:
    """Save the changes, and return the IDs added or changed. Unchanged resources are marked as correct."""
    writer = _Writer({key: stored["record_id"] for key, stored in changes.stored.items()})
    for batch in counted(_in_batches(changes.new), part_of(progress, 0, 0.4)):
        writer.add(batch)
    for batch in counted(_in_batches(changes.changed), part_of(progress, 0.4, 0.5)):
        writer.change(batch)
    writer.write_parts(list(changes), changes.stored.keys())
    for ids in batches(writer.ids[edit.key] for edit in changes.unchanged):
        db.session.execute(
            update(_RESOURCES).where(_RESOURCES.c.id.in_(ids)).values(confirmed_at=clock.now())
        )
    db.session.flush()
    db.session.expire_all()
    saved = [writer.ids[edit.key] for edit in changes]
    for ids in counted(list(batches(saved)), part_of(progress, 0.5, 1)):
        after_bulk_save(ids)
    for edit in changes.changed:
        if edit.values.get("status") is Status.RETIRED:
            leave_all(db.session.get_one(Resource, writer.ids[edit.key]), actor)
    return saved


class _Writer:
    def __init__(self, ids: dict[Key, int]) -> None:
        self.ids, self.now = ids, clock.now()
        self.definition_ids = {
            one.code: one.id for one in db.session.execute(select(Definition.code, Definition.id))
        }

    def add(self, edits: Sequence[Edit]) -> None:
        stamps = {"created_at": self.now, "confirmed_at": self.now}
        rows = [{"owner_id": one.key[0], "code": one.key[1], **stamps, **self._columns(one)} for one in edits]
        statement = insert(_RESOURCES).returning(_RESOURCES.c.owner_id, _RESOURCES.c.code, _RESOURCES.c.id)
        for alike in _by_shape(rows):
            added = db.session.execute(statement.values(_blanks_besides(alike[0])), alike)
            self.ids.update({(owner, code): one for owner, code, one in added})

    def change(self, edits: Sequence[Edit]) -> None:
        statement = update(_RESOURCES).where(_RESOURCES.c.id == bindparam("record_id"))
        statement = statement.values(version=_RESOURCES.c.version + 1, confirmed_at=self.now)
        for alike in _by_shape([{"record_id": self.ids[one.key], **self._columns(one)} for one in edits]):
            db.session.execute(statement, alike)

    def write_parts(self, edits: list[Edit], stored: Collection[Key]) -> None:
        def having(part: str) -> list[tuple[int, Edit]]:
            said = (one for one in edits if part in one.values and (one.values[part] or one.key in stored))
            return [(self.ids[one.key], one) for one in said]

        self._write_members(having("members"))
        self._write_leaders(having("leader"))
        self._write_positions(having("positions"))
        for resource_id, edit in having("lots"):
            _write_lots(resource_id, edit)

    def _columns(self, edit: Edit) -> dict[str, Any]:
        columns = {name: value for name, value in edit.values.items() if name not in _APART}
        if "definition" in edit.values:
            columns["definition_id"] = self.definition_ids.get(edit.values["definition"])
        if "kind" in edit.values:
            columns["stated_kind"] = edit.values["kind"]
        return columns

    def _write_members(self, teams: list[tuple[int, Edit]]) -> None:
        pairs = [
            {"team_id": team_id, "member_id": self.ids[edit.key[0], code]}
            for team_id, edit in teams
            for code in edit.values["members"]
        ]
        _replace(team_members, "team_id", teams, pairs)
        is_member = select(team_members).filter_by(team_id=_RESOURCES.c.id, member_id=_RESOURCES.c.leader_id)
        for ids in batches(team_id for team_id, _ in teams):
            leaderless = update(_RESOURCES).where(_RESOURCES.c.id.in_(ids), ~is_member.exists())
            db.session.execute(leaderless.values(leader_id=None))

    def _write_leaders(self, teams: list[tuple[int, Edit]]) -> None:
        rows = [
            {"team_id": team_id, "leader_id": self.ids.get((edit.key[0], edit.values["leader"]))}
            for team_id, edit in teams
        ]
        if rows:
            db.session.execute(update(_RESOURCES).where(_RESOURCES.c.id == bindparam("team_id")), rows)

    def _write_positions(self, persons: list[tuple[int, Edit]]) -> None:
        rows = [
            {"resource_id": person_id, **position._asdict()}
            for person_id, edit in persons
            for position in edit.values["positions"]
        ]
        for row in rows:
            row["definition_id"] = self.definition_ids[row.pop("definition")]
        _replace(Qualification.__table__, "resource_id", persons, rows)


def _blanks_besides(given: Collection[str]) -> dict[str, Any]:
    """Return SQL literals for the blank columns, which is faster than binding each blank for every row."""
    texts = {column.name: "''" for column in _RESOURCES.c if column.default and column.default.arg == ""}
    return {name: literal_column(blank) for name, blank in (texts | _EMPTY_JSON).items() if name not in given}


def _write_lots(resource_id: int, edit: Edit) -> None:
    """A lot that the file drops is emptied rather than deleted, since the stock ledger refers to it."""
    stored = {lot.number: lot for lot in db.session.scalars(select(Lot).filter_by(resource_id=resource_id))}
    for lot in stored.values():
        lot.quantity = 0
    for listed in edit.values["lots"]:
        lot = stored.get(listed.number) or Lot(resource_id=resource_id, number=listed.number)
        lot.quantity, lot.expires_on = listed.quantity, listed.expires_on
        db.session.add(lot)
    db.session.flush()


def _replace(table: Any, key: str, edits: list[tuple[int, Edit]], rows: list[dict[str, Any]]) -> None:
    for ids in batches(resource_id for resource_id, _ in edits):
        db.session.execute(delete(table).where(table.c[key].in_(ids)))
    if rows:
        db.session.execute(insert(table), rows)


def _in_batches(edits: list[Edit]) -> list[list[Edit]]:
    return [edits[start : start + BATCH] for start in range(0, len(edits), BATCH)]


def _by_shape(rows: list[dict[str, Any]]) -> list[list[dict[str, Any]]]:
    """Group the rows by their columns, because one statement takes only rows with the same columns."""
    shapes = defaultdict(list)
    for row in rows:
        shapes[frozenset(row)].append(row)
    return list(shapes.values())
