"""Writing a file's changes in bulk. The caller must first check the actor's permission and the rows."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from typing import Any

from sqlalchemy import select, update

from exchange.core import clock
from exchange.core.access import Actor
from exchange.core.bulk import Rows, take_ids
from exchange.core.database import db, locks_rows
from exchange.directory.models import Organization
from exchange.inventory.batches import batches, rows_for
from exchange.inventory.importing.storing.changes import Changes
from exchange.inventory.importing.storing.conflicts import check_holds
from exchange.inventory.importing.storing.drafts import Draft
from exchange.inventory.importing.storing.versions import Versions
from exchange.inventory.importing.tables import ImportRun
from exchange.inventory.models import Resource, team_members
from exchange.inventory.resources import resources_saved
from exchange.inventory.teams import leave_all

_RESOURCES: Any = Resource.__table__
_MAY_NAME_NEW_RESOURCES = {"id", "resource_id", "team_id", "member_id", "leader_id"}


@dataclass(frozen=True)
class Saving:
    """A file's changes, with the rows that make them and the versions of what they were compared with."""

    changes: Changes
    draft: Draft
    versions: Versions

    def write(self, run: ImportRun, record: Callable[[list[int]], None] = lambda _: None) -> None:
        """Write the rows, or raise `Outdated`. `record` is called with the IDs that are added or changed.

        Stored resources are locked last, so on PostgreSQL nobody waits while the new ones are added.
        """
        draft = self.draft
        db.session.flush()
        _lock(Organization, self.versions.owner_ids)
        self.versions.require_current(self.changes)
        new_ids = take_ids(Resource, len(draft.new))
        draft.new.with_ids(id=new_ids).insert()
        run.progress(0.3)
        for rows in draft.additions:
            _numbered(rows, new_ids).insert()
        run.progress(0.7)
        record([*new_ids, *draft.changed_ids])
        if locks_rows():
            _lock(Resource, [*draft.changed_ids, *draft.unchanged_ids])
            self.versions.require_current(self.changes, up_to=new_ids[0] - 1 if new_ids else None)
        check_holds(self.changes, run.problems)
        run.problems.refuse_errors()
        _change_stored(draft, new_ids, run.actor)
        for batch in batches([*new_ids, *draft.changed_ids]):
            resources_saved(batch)


def lock_inventories(owner_ids: Collection[int]) -> None:
    """Lock some owners and all their resources, so that a comparison made afterwards stays true."""
    _lock(Organization, owner_ids)
    _lock(Resource, rows_for(select(Resource.id), Resource.owner_id, owner_ids))


def _change_stored(draft: Draft, new_ids: list[int], actor: Actor) -> None:
    for rows in draft.deletions:
        rows.delete()
    for rows in draft.insertions:
        _numbered(rows, new_ids).insert()
    for rows in draft.updates:
        _numbered(rows, new_ids).update()
    Rows.of(Resource, {"id": draft.unchanged_ids}, confirmed_at=clock.now()).update()
    is_member = select(team_members).filter_by(team_id=_RESOURCES.c.id, member_id=_RESOURCES.c.leader_id)
    for batch in batches(draft.restaffed_ids):
        leaderless = update(_RESOURCES).where(_RESOURCES.c.id.in_(batch), ~is_member.exists())
        db.session.execute(leaderless.values(leader_id=None))
    db.session.flush()
    db.session.expire_all()
    in_teams = select(team_members.c.member_id).distinct()
    for member_id in sorted(rows_for(in_teams, team_members.c.member_id, draft.retired_ids)):
        leave_all(db.session.get_one(Resource, member_id), actor)


def _numbered(rows: Rows, new_ids: list[int]) -> Rows:
    """Put the IDs of new resources in place of the draft's negative numbers."""
    names = rows.columns.keys() & _MAY_NAME_NEW_RESOURCES
    return rows.with_ids(
        **{name: [new_ids[~one] if one and one < 0 else one for one in rows.columns[name]] for name in names}
    )


def _lock(model: Any, ids: Iterable[int]) -> None:
    """Lock rows in ID order, as holds do, so that the two cannot deadlock."""
    for batch in batches(ids if locks_rows() else ()):
        chosen = select(model.id).where(model.id.in_(batch)).order_by(model.id)
        db.session.execute(chosen.with_for_update(key_share=True)).close()
