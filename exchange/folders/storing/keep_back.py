"""Keep-back levels."""

from collections.abc import Iterable
from typing import Any

from sqlalchemy import insert

from exchange.core.access import Actor, visible
from exchange.core.database import db
from exchange.core.roles import Permission
from exchange.directory.models import Organization
from exchange.folders.storing.table import FolderTable, TableWriter, pick
from exchange.inventory.models import KeepBack
from exchange.inventory.resources import set_keep_back
from exchange.sheets.progress import counted
from exchange.sheets.records import Row
from exchange.typing.definitions import definitions_by_code


class KeepBackTable(FolderTable):
    name, title, noun = "keep_back", "Keep-back levels", "keep-back level"
    permission, home = Permission.KEEP_INVENTORY, "imports.list_tables"

    def store_rows(self, rows: list[Row], writer: TableWriter) -> None:
        """Insert new levels together, because there may be thousands. Each change gets its own event."""
        seen = db.session.scalars(visible(KeepBack, writer.actor))
        stored = {(level.owner_id, level.definition.code): level for level in seen}
        definitions, new = definitions_by_code(), []
        for row in counted(rows, writer.run.progress):
            with writer.at(row):
                owner_id = writer.organization(row["owner"], "owner").id
                writer.actor.require(self.permission, owner_id)
                if (level := stored.get((owner_id, row["definition"]))) is None:
                    definition_id = definitions[row["definition"]].id
                    new.append(
                        {"owner_id": owner_id, "definition_id": definition_id, "quantity": row["quantity"]}
                    )
                    writer.added(row)
                elif writer.differences(row, level.definition.name, {"quantity": level.quantity}):
                    set_keep_back(
                        writer.actor, owner_id=owner_id, **pick(row.values, "definition", "quantity")
                    )
        if new:
            db.session.execute(insert(KeepBack), new)

    def exported(self, actor: Actor) -> Iterable[dict[str, Any]]:
        levels = (
            visible(KeepBack, actor).add_columns(Organization.code).join(Organization).order_by(KeepBack.id)
        )
        return [
            {"owner": owner, "definition": level.definition.code, "quantity": level.quantity}
            for level, owner in db.session.execute(levels)
        ]
