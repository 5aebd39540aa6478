"""Storing a folder. The caller's transaction makes it all or nothing."""

from dataclasses import replace

from sqlalchemy import select

from exchange.core.access import SYSTEM
from exchange.core.database import db
from exchange.directory.models import Organization
from exchange.folders.reading import Folder
from exchange.folders.storing.directory import AgreementsTable, OrganizationsTable
from exchange.folders.storing.incidents import IncidentsTable
from exchange.folders.storing.keep_back import KeepBackTable
from exchange.folders.storing.orders import OrdersTable
from exchange.inventory.importing.listing.reading import InventoryListing
from exchange.inventory.importing.reports import Report
from exchange.inventory.importing.storing.drafts import draft_of
from exchange.inventory.importing.storing.saving import Saving, lock_inventories
from exchange.inventory.importing.storing.table import checked_changes
from exchange.inventory.importing.storing.versions import Versions
from exchange.inventory.importing.tables import ImportRun
from exchange.inventory.vocabulary import Sharing
from exchange.sheets.progress import Progress, part_of, unwatched

# In the order in which they depend on each other. Resources go in after agreements.
FOLDER_TABLES = (OrganizationsTable(), AgreementsTable(), KeepBackTable(), IncidentsTable(), OrdersTable())


def load_folder(folder: Folder, progress: Progress = unwatched) -> dict[str, Report]:
    """Store a folder, and return a report for each of its tables, keyed by the table's noun."""
    reports = {}
    for step, table in enumerate(FOLDER_TABLES):
        if table.name == "keep_back" and folder.listing:
            watch = part_of(progress, 0.2, 0.7)
            run = ImportRun(SYSTEM, folder.problems["resources"], watch, untyped_sharing=Sharing.PARTNERS)
            reports["resource"] = _load_resources(folder, folder.listing, run)
        if table.name in folder.filenames:
            start = step / 10 + (0.5 if step > 1 else 0)
            run = ImportRun(SYSTEM, folder.problems[table.name], part_of(progress, start, start + 0.1))
            reports[table.noun] = table.apply(folder.tables[table.name], run)
            folder.refuse_errors()
    return reports


def _load_resources(folder: Folder, listing: InventoryListing, run: ImportRun) -> Report:
    ids = dict(db.session.execute(select(Organization.lower_code, Organization.id)).all())
    owners = {row["code"]: ids[row["code"].lower()] for row in folder.organizations}
    lock_inventories(owners.values())
    versions = Versions(owners.values())
    changes = checked_changes(
        listing, lambda one: owners[one.values["owner"]], run, part_of(run.progress, 0, 0.2)
    )
    folder.refuse_errors()
    draft = draft_of(changes, versions.catalogue, part_of(run.progress, 0.2, 0.6))
    Saving(changes, draft, versions).write(replace(run, progress=part_of(run.progress, 0.6, 1)))
    return Report(len(changes.new), len(changes.changed), len(changes.unchanged))
