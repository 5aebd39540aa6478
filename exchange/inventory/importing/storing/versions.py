"""Telling cheaply whether stored resources have changed since a file was compared with them."""

from collections.abc import Collection

from sqlalchemy import Text, cast, func, select

from exchange.core.database import db
from exchange.inventory.batches import batches
from exchange.inventory.importing.storing.changes import Changes
from exchange.inventory.importing.tables import Outdated
from exchange.inventory.models import Resource
from exchange.typing.definitions import current_catalogue


class Versions:
    """The version of each of some owners' resources, and the catalogue. Take them before comparing."""

    def __init__(self, owner_ids: Collection[int]) -> None:
        self.owner_ids, self.catalogue = owner_ids, current_catalogue()
        self._taken = self._read()

    def require_current(self, changes: Changes, *, up_to: int | None = None) -> None:
        """Raise `Outdated` if the comparison might now differ. Resources after the ID `up_to` are skipped."""
        if current_catalogue() is not self.catalogue:
            raise Outdated
        if (now := self._read(up_to)) != self._taken:
            differing = {*now.split()} ^ {*self._taken.split()}
            if _concern(changes, {int(one.partition(":")[0]) for one in differing}):
                raise Outdated

    def _read(self, up_to: int | None = None) -> str:
        """Return `ID:version` for each resource. One text is far quicker to fetch than as many rows."""
        listed = select(
            func.aggregate_strings(cast(Resource.id, Text) + ":" + cast(Resource.version, Text), " ")
        )
        if up_to is not None:
            listed = listed.where(Resource.id <= up_to)
        owned = (listed.where(Resource.owner_id.in_(batch)) for batch in batches(self.owner_ids))
        return " ".join(db.session.scalar(one) or "" for one in owned)


def _concern(changes: Changes, resource_ids: set[int]) -> bool:
    """Return whether the file lists one of these resources, or sets teams, which may name any of them."""
    if not resource_ids:
        return False
    keys = {key for key, stored in changes.stored.items() if stored["record_id"] in resource_ids}
    for batch in batches(resource_ids):
        found = db.session.execute(select(Resource.owner_id, Resource.code).where(Resource.id.in_(batch)))
        keys.update((owner_id, code) for owner_id, code in found)
    return any(
        edit.key in keys or edit.values.get("members") or edit.values.get("leader")
        for edit in (*changes, *changes.unchanged)
    )
