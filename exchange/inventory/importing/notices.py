"""Notices of how an import that ran as a job has ended."""

from exchange.inventory.importing.models import Import
from exchange.notifications.notices import notify


def import_ended(started: Import) -> None:
    counts = f"{started.added:,} added, {started.updated:,} updated"
    subject = (
        f"{started} is imported: {counts}" if started.confirmed_at else f"{started} could not be imported"
    )
    notify(started.owner_id, started.table.permission, subject, about=started, path=f"/imports/{started.id}")
