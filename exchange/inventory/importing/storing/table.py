"""Resources as a table to import and export."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from sqlalchemy import func, or_, select

from exchange.core import events
from exchange.core.access import Actor
from exchange.core.database import db
from exchange.core.roles import Permission
from exchange.core.words import count_of
from exchange.directory.models import Organization
from exchange.inventory.importing.listing.columns import TEMPLATE_NAMES, inventory_columns
from exchange.inventory.importing.listing.listed import ListedResource
from exchange.inventory.importing.listing.reading import InventoryListing, read_inventory
from exchange.inventory.importing.reports import Report
from exchange.inventory.importing.storing.changes import Changes, compare
from exchange.inventory.importing.storing.conflicts import check_changes
from exchange.inventory.importing.storing.drafts import draft_of
from exchange.inventory.importing.storing.exporting import exported_rows
from exchange.inventory.importing.storing.preview import report_on
from exchange.inventory.importing.storing.saving import Saving, lock_inventories
from exchange.inventory.importing.storing.versions import Versions
from exchange.inventory.importing.tables import Finish, ImportRun, ImportTable
from exchange.inventory.models import Resource
from exchange.sheets.choices import IGNORE, KEEP
from exchange.sheets.columns import FileColumn, match_columns
from exchange.sheets.problems import Problems, quoted
from exchange.sheets.progress import Progress, part_of
from exchange.sheets.reading import Sheet
from exchange.typing.definitions import current_catalogue


class ResourcesTable(ImportTable):
    name, title, noun = "resources", "Resources", "resource"
    permission, home = Permission.KEEP_INVENTORY, "inventory.list_resources"
    long_from, keeps_other_columns = 500_000, True

    def columns(self) -> Sequence[FileColumn]:
        return inventory_columns(current_catalogue())

    def template_columns(self) -> Sequence[FileColumn]:
        columns = {column.name: column for column in self.columns()}
        return [columns[name] for name in TEMPLATE_NAMES]

    def prepare_check(self, sheet: Sheet, run: ImportRun) -> Finish:
        report = self._plan(sheet, run, run.progress)[1]
        return lambda _: report

    def prepare_store(self, sheet: Sheet, run: ImportRun) -> Finish:
        versions = Versions([run.actor.own_id])
        changes, report = self._plan(sheet, run, part_of(run.progress, 0, 0.45))
        run.problems.refuse_errors()
        del sheet  # which makes room for the draft
        draft = draft_of(changes, versions.catalogue, part_of(run.progress, 0.45, 0.65))
        saving, writing = Saving(changes, draft, versions), part_of(run.progress, 0.65, 1)

        def finish(problems: Problems) -> Report:
            saving.write(replace(run, problems=problems, progress=writing), partial(_record, run.actor))
            return report

        return finish

    def lock_records(self, actor: Actor) -> None:
        lock_inventories([actor.own_id])

    def export(self, actor: Actor) -> Iterable[Sequence[Any]]:
        return exported_rows(db.session.get_one(Organization, actor.own_id), current_catalogue())

    def _plan(self, sheet: Sheet, run: ImportRun, progress: Progress) -> tuple[Changes, Report]:
        owner, catalogue = db.session.get_one(Organization, run.actor.own_id), current_catalogue()
        sheet, owner_column = _without_owners(sheet, self.columns(), owner, run.problems)
        listing = read_inventory(
            sheet,
            catalogue,
            run.problems,
            repeats=run.repeats,
            states={"": owner.state_code},
            progress=part_of(progress, 0.2, 0.6),
        )
        owner_id = owner.id
        changes = checked_changes(listing, lambda _: owner_id, run, part_of(progress, 0.6, 1))
        report = report_on(changes, catalogue)
        report.note_headings(sheet, listing.recognized.found | owner_column, keeps_others=True)
        return changes, report


def checked_changes(
    listing: InventoryListing, owner_of: Callable[[ListedResource], int], run: ImportRun, progress: Progress
) -> Changes:
    changes = compare(listing, owner_of, run, current_catalogue(), progress)
    if not run.problems.errors:  # a row that could not be read would seem a missing member
        check_changes(changes, current_catalogue(), run.problems)
    return changes


def _without_owners(
    sheet: Sheet, columns: Sequence[FileColumn], owner: Organization, problems: Problems
) -> tuple[Sheet, dict[int, FileColumn]]:
    """Refuse rows of other owners. An "Owner" column that names no organization is a custom attribute."""
    found = match_columns(sheet.header, columns, sheet.choices.columns)
    index = next((index for index, column in found.items() if column.name == "owner"), None)
    if index is None:
        return sheet, {}
    others = {cells[index].lower() for _, cells in sheet.rows} - {"", owner.code.lower(), owner.name.lower()}
    some = sorted(others)[:1000]
    named = or_(Organization.lower_code.in_(some), func.lower(Organization.name).in_(some))
    is_attribute = bool(others) and db.session.scalar(select(Organization.id).where(named).limit(1)) is None
    for number, cells in () if is_attribute else sheet.rows:
        if cells[index].lower() in others:
            message = (
                f"You can import only the resources of {owner} ({owner.code}), not {quoted(cells[index])}."
            )
            problems.error(message, number, "owner")
    chosen = {**sheet.choices.columns, sheet.header[index]: KEEP if is_attribute else IGNORE}
    owner_column = {} if is_attribute else {index: found[index]}
    return replace(sheet, choices=replace(sheet.choices, columns=chosen)), owner_column


def _record(actor: Actor, resource_ids: list[int]) -> None:
    """Record one event, which appears in the history of every resource that the file added or changed."""
    if resource_ids:
        owner = db.session.get_one(Organization, actor.own_id)
        summary = f"Imported from a spreadsheet, among {count_of(len(resource_ids), 'resource')}"
        events.record(owner, "import_resources", actor, summary, also_ids={Resource: resource_ids})
        events.store_recorded()  # at the commit, every other writer would wait for its many rows
