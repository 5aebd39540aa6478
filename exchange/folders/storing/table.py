"""A table whose rows are stored one at a time by a feature's own verbs, so that every rule holds."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field, replace
from typing import Any

from sqlalchemy import select

from exchange.core.access import Actor
from exchange.core.database import db
from exchange.core.errors import Invalid, Refusal
from exchange.core.words import label_for
from exchange.directory.models import Organization
from exchange.folders.rows import TableRows, read_table
from exchange.folders.tables import table_columns, write_minimums
from exchange.inventory.importing.reports import Report
from exchange.inventory.importing.storing.changes import is_same
from exchange.inventory.importing.storing.exporting import cell_for
from exchange.inventory.importing.tables import Finish, ImportRun, ImportTable
from exchange.sheets.columns import FileColumn
from exchange.sheets.problems import Problems, quoted
from exchange.sheets.reading import Sheet
from exchange.sheets.records import Row
from exchange.typing.definitions import current_catalogue

_SAMPLED_COLUMNS = 6


@dataclass
class TableWriter:
    """One pass over a table's rows. In a `trial`, a refused row is undone alone and the rest are tried."""

    run: ImportRun
    given: set[str]
    trial: bool
    report: Report = field(default_factory=Report)
    organizations: dict[str, Organization] = field(default_factory=dict)

    @property
    def actor(self) -> Actor:
        return self.run.actor

    @contextmanager
    def at(self, *rows: Row) -> Iterator[None]:
        """Turn a refusal into an error on the row that it is about. `lines.2.until` means the third."""
        try:
            with db.session.begin_nested() if self.trial else nullcontext():
                yield
        except Refusal as refusal:
            *path, column = next(iter(refusal.fields), "").split(".")
            row = rows[int(path[1])] if len(path) > 1 and path[1].isdigit() else rows[0]
            self.run.problems.error(refusal.message, row.number, column if column in row.values else None)

    def organization(self, code: str, column: str) -> Organization:
        if code.lower() not in self.organizations:
            raise Invalid(f"No organization has the code {quoted(code)}.", field=column)
        return self.organizations[code.lower()]

    def added(self, row: Row) -> None:
        self.report.added += 1
        shown = [name for name in row.values if name in self.given][:_SAMPLED_COLUMNS]
        self.report.note_new({label_for(name): _in_words(name, row[name]) for name in shown})

    def differences(self, row: Row, name: str, stored: dict[str, Any]) -> dict[str, Any]:
        """Return what the row changes, and add that to the report. A blank cell changes nothing."""
        stated = {one: row[one] for one in stored if one in self.given and row[one] is not None}
        differing = {one: value for one, value in stated.items() if not is_same(stored[one], value)}
        for column, value in differing.items():
            self.report.note_change(
                row.number, name, column, _in_words(column, stored[column]), _in_words(column, value)
            )
        self.report.updated += bool(differing)
        self.report.unchanged += not differing
        return differing


class FolderTable(ImportTable):
    long_from = 30_000

    def columns(self) -> Sequence[FileColumn]:
        return table_columns(current_catalogue())[self.name]

    def prepare_check(self, sheet: Sheet, run: ImportRun) -> Finish:
        apply = self._read(sheet, run, trial=True)

        def finish(problems: Problems) -> Report:
            trial = db.session.begin_nested()
            try:
                return apply(problems)
            finally:
                trial.rollback()

        return finish

    def prepare_store(self, sheet: Sheet, run: ImportRun) -> Finish:
        apply = self._read(sheet, run, trial=False)

        def finish(problems: Problems) -> Report:
            report = apply(problems)
            problems.refuse_errors()
            return report

        return finish

    def apply(self, table: TableRows, run: ImportRun, *, trial: bool = False) -> Report:
        """Store the rows. If that leaves errors among the run's problems, the caller must undo it all."""
        given = {column.name for column in table.found.values()}
        writer = TableWriter(run, given | ({"latitude", "longitude"} if "place" in given else set()), trial)
        writer.organizations = {one.lower_code: one for one in db.session.scalars(select(Organization))}
        self.store_rows(table.rows, writer)
        return writer.report

    def export(self, actor: Actor) -> Iterable[Sequence[Any]]:
        names = [column.name for column in self.columns() if column.name != "place"]
        return [names, *([cell_for(stored[name]) for name in names] for stored in self.exported(actor))]

    @abstractmethod
    def store_rows(self, rows: list[Row], writer: TableWriter) -> None: ...

    @abstractmethod
    def exported(self, actor: Actor) -> Iterable[dict[str, Any]]:
        """Return each record that the actor may export, keyed by column name."""

    def _read(self, sheet: Sheet, run: ImportRun, *, trial: bool) -> Finish:
        """Read the rows, and return a function that stores the sound ones."""
        table = read_table(self.name, sheet, current_catalogue(), run.problems)
        faulty = {number for problem in run.problems.errors for number in problem.rows}

        def apply(problems: Problems) -> Report:
            # Storing changes the rows, and a transaction may be run again, so it is given copies.
            sound = [replace(row, values={**row.values}) for row in table.rows if row.number not in faulty]
            report = self.apply(TableRows(sound, table.found), replace(run, problems=problems), trial=trial)
            report.note_headings(sheet, table.found, keeps_others=False)
            return report

        return apply


def refuse_changes(differing: dict[str, Any], noun: str, *fixed: str) -> None:
    for column in fixed:
        if column in differing:
            raise Invalid(f"The {column} of a stored {noun} cannot be changed.", field=column)


def pick(values: dict[str, Any], *columns: str) -> dict[str, Any]:
    return {column: values[column] for column in columns}


def _in_words(column: str, value: Any) -> Any:
    if column == "definition":
        return value and current_catalogue().entries[value].name
    return write_minimums(value) if column == "minimums" else value
