"""Reading an exchange folder, and checking that its files agree with each other."""

import difflib
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

from exchange.core.errors import Invalid, Refusal
from exchange.core.words import count_of
from exchange.folders.references import check_references
from exchange.folders.rows import KEYS, TableRows, read_table
from exchange.folders.tables import table_columns
from exchange.inventory.importing.listing.columns import inventory_columns
from exchange.inventory.importing.listing.listed import ListedResource
from exchange.inventory.importing.listing.reading import InventoryListing, read_inventory
from exchange.sheets.columns import heading_key
from exchange.sheets.problems import Problems
from exchange.sheets.reading import read_path
from exchange.sheets.records import Row
from exchange.typing.catalogue import Catalogue

ERRORS_SHOWN = 40

_NAMES = {heading_key(name): name for name in (*KEYS, "resources")}
_EXTENSIONS = (".csv", ".tsv", ".xlsx", ".xls", ".ods")


@dataclass
class Folder:
    """`organizations` has each parent before those below it."""

    filenames: dict[str, str]
    tables: dict[str, TableRows] = field(default_factory=lambda: defaultdict(TableRows))
    listing: InventoryListing | None = None
    problems: dict[str, Problems] = field(default_factory=lambda: defaultdict(Problems))
    unread: list[str] = field(default_factory=list)

    @property
    def organizations(self) -> list[Row]:
        return self.tables["organizations"].rows

    @property
    def agreements(self) -> list[Row]:
        return self.tables["agreements"].rows

    @property
    def resources(self) -> list[ListedResource]:
        return self.listing.resources if self.listing else []

    @property
    def keep_back(self) -> list[Row]:
        return self.tables["keep_back"].rows

    @property
    def incidents(self) -> list[Row]:
        return self.tables["incidents"].rows

    @property
    def orders(self) -> list[Row]:
        return self.tables["orders"].rows

    @property
    def warnings(self) -> list[str]:
        return [*self.unread, *self._said("warning")]

    def refuse_errors(self) -> None:
        if errors := self._said("error"):
            more = len(errors) - ERRORS_SHOWN
            rest = [f"And {count_of(more, 'more error')}."] if more > 0 else []
            raise Invalid("\n".join([*errors[:ERRORS_SHOWN], *rest]))

    def _said(self, severity: str) -> list[str]:
        return [
            f"{self.filenames[name]}{', ' if problem.place else ': '}{problem}"
            for name, problems in self.problems.items()
            for problem in problems
            if problem.severity == severity
        ]


def read_folder(path: Path, catalogue: Catalogue) -> Folder:
    """Raises `Invalid`, naming each fault by its file and row."""
    files, unread = _files_in(path)
    folder = Folder({name: file.name for name, file in files.items()}, unread=unread)
    for name in filter(files.__contains__, _NAMES.values()):
        try:
            _read_file(folder, name, files[name], catalogue)
        except Refusal as refusal:
            folder.problems[name].error(refusal.message)
    check_references(folder.tables, folder.resources, folder.problems)
    folder.refuse_errors()
    return folder


def _read_file(folder: Folder, name: str, file: Path, catalogue: Catalogue) -> None:
    problems = folder.problems[name]
    if name != "resources":
        sheet = read_path(file, table_columns(catalogue)[name])
        folder.tables[name] = read_table(name, sheet, catalogue, problems)
        return
    states = {row["code"].lower(): row["state"] for row in folder.organizations}
    if len(states) == 1:  # its rows need not name it
        states[""] = folder.organizations[0]["state"]
    sheet = read_path(file, inventory_columns(catalogue))
    folder.listing = read_inventory(sheet, catalogue, problems, states=states)


def _files_in(path: Path) -> tuple[dict[str, Path], list[str]]:
    """Each table's file, and a warning for each spreadsheet that is no table's."""
    files: dict[str, Path] = {}
    unread = []
    for file in sorted(path.glob("*")):
        if file.suffix.lower() not in _EXTENSIONS or file.name.startswith((".", "~")):
            continue
        if (name := _NAMES.get(heading_key(file.stem))) is None:
            close = difflib.get_close_matches(file.stem.lower(), _NAMES.values(), 1)
            advice = f" Did you mean {close[0]}{file.suffix}?" if close else ""
            unread.append(f"{file.name} is not a table of an exchange folder, so it was not read.{advice}")
        elif files.setdefault(name, file) is not file:
            raise Invalid(f"{path} has both {files[name].name} and {file.name}. Keep one.")
    if "organizations" not in files:
        raise Invalid(" ".join([f"{path} has no organizations.csv or organizations.xlsx.", *unread]))
    return files, unread
