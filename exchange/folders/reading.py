"""Reading an exchange folder, and checking that its files agree with each other."""

import difflib
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from exchange.core.errors import Invalid, Refusal
from exchange.core.places import point_at, timezone_at
from exchange.core.words import count_of
from exchange.folders.rows import KEYS, TableRows, place_times, read_table
from exchange.folders.tables import table_columns
from exchange.inventory.importing.listing.columns import inventory_columns
from exchange.inventory.importing.listing.listed import ListedResource
from exchange.inventory.importing.listing.reading import InventoryListing, read_inventory
from exchange.inventory.importing.listing.teams import check_teams
from exchange.sheets.columns import heading_key
from exchange.sheets.problems import Problems, quoted
from exchange.sheets.reading import read_path
from exchange.sheets.records import Row
from exchange.typing.catalogue import Catalogue

ERRORS_SHOWN = 40

_NAMES = {heading_key(name): name for name in (*KEYS, "resources")}
_EXTENSIONS = (".csv", ".tsv", ".xlsx", ".xls", ".ods")
_REFERENCES = (
    ("organizations", "parent", "organizations"),
    ("agreements", "members", "organizations"),
    ("keep_back", "owner", "organizations"),
    ("incidents", "requester", "organizations"),
    ("orders", "incident", "incidents"),
)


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
    def resources(self) -> list[ListedResource]:
        return self.listing.resources if self.listing else []

    @property
    def warnings(self) -> list[str]:
        return [*self.unread, *self._messages("warning")]

    def refuse_errors(self) -> None:
        if errors := self._messages("error"):
            more = len(errors) - ERRORS_SHOWN
            rest = [f"And {count_of(more, 'more error')}."] if more > 0 else []
            raise Invalid("\n".join([*errors[:ERRORS_SHOWN], *rest]))

    def _messages(self, severity: str) -> list[str]:
        return [
            f"{self.filenames[name]}{', ' if problem.place else ': '}{problem}"
            for name, problems in self.problems.items()
            for problem in problems
            if problem.severity == severity
        ]


def read_folder(path: Path, catalogue: Catalogue) -> Folder:
    """Read a folder, or raise `Invalid` with the file and row of each error."""
    files, unread = _files_in(path)
    folder = Folder({name: file.name for name, file in files.items()}, unread=unread)
    for name in filter(files.__contains__, _NAMES.values()):
        try:
            _read_file(folder, name, files[name], catalogue)
        except Refusal as refusal:
            folder.problems[name].error(refusal.message)
    _check_references(folder)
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
    """Return each table's file, and a warning for each spreadsheet that matches no table."""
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


def _check_references(folder: Folder) -> None:
    """Check references between files. A file with errors lacks rows, so references to it are skipped."""
    tables, resources, problems = folder.tables, folder.resources, folder.problems
    sound = {name for name in ("organizations", "incidents", "resources") if not problems[name].errors}
    known = {name: {row["code"]: row for row in tables[name].rows} for name in ("organizations", "incidents")}
    for name, column, source in _REFERENCES:
        if source in sound:
            _check_known(tables[name].rows, column, known[source], source, problems[name])
    if "organizations" in sound:
        _check_owners(resources, list(known["organizations"]), problems["resources"])
    if "resources" in sound and not problems["resources"].errors:
        _check_members(resources, problems["resources"])
    if not (problems["organizations"].errors or problems["incidents"].errors):
        _place_times(tables["orders"].rows, known["incidents"], known["organizations"], problems["orders"])


def _check_known(
    rows: Iterable[Row], column: str, known: Iterable[str], source: str, problems: Problems
) -> None:
    """Check that each code exists, in any letter case, and respell it as its own file does."""
    spellings = {code.lower(): code for code in known}

    def spelled(code: str, row: Row) -> str:
        if code.lower() not in spellings:
            problems.error(f"{quoted(code)} is not a code in {source}.", row.number, column)
        return spellings.get(code.lower(), code)

    for row in rows:
        if isinstance(codes := row[column], str):
            row.values[column] = spelled(codes, row)
        elif codes:
            row.values[column] = tuple(spelled(code, row) for code in codes)


def _check_owners(resources: list[ListedResource], codes: list[str], problems: Problems) -> None:
    spellings = {code.lower(): code for code in codes}
    for listed in resources:
        if (owner := listed.values["owner"] or "").lower() in spellings:
            listed.values["owner"] = spellings[owner.lower()]
        elif owner:
            problems.error(f"{quoted(owner)} is not a code in organizations.", listed.row, "owner")
        elif len(codes) == 1:
            listed.values["owner"] = codes[0]
        else:
            problems.error("Say which organization owns it.", listed.row, "owner")


def _check_members(resources: list[ListedResource], problems: Problems) -> None:
    if teams := {(one.values["owner"], one.code): one.row for one in resources if one.values["members"]}:
        check_teams(
            {(one.values["owner"], one.code): one.values["members"] for one in resources}, teams, problems
        )


def _place_times(
    lines: list[Row], incidents: Mapping[str, Row], organizations: Mapping[str, Row], problems: Problems
) -> None:
    incident_of: dict[str, str] = {}
    for line in lines:
        if incident_of.setdefault(line["order"], line["incident"]) != line["incident"]:
            problems.error("An earlier line of this order is for another incident.", line.number, "incident")
        elif incident := incidents.get(line["incident"]):
            try:
                place_times(line, partial(_zone, incident, organizations[incident["requester"]]))
            except Invalid as error:
                problems.error(error.message, line.number, next(iter(error.fields)))


def _zone(incident: Row, requester: Row) -> str:
    if point := point_at(incident["latitude"], incident["longitude"]):
        return timezone_at(point, incident["state"] or requester["state"])
    home = point_at(requester["latitude"], requester["longitude"])
    return requester["timezone"] or timezone_at(home, requester["state"])
