"""Reading one table of a folder, with the checks that need no other table."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

from exchange.core.errors import Invalid
from exchange.core.places import resolve_point
from exchange.core.times import from_local
from exchange.folders.tables import table_columns
from exchange.inventory.importing.listing.teams import in_order
from exchange.reimbursement.terms.columns import terms_from_row
from exchange.sheets.columns import FileColumn, match_columns
from exchange.sheets.coordinates import settle
from exchange.sheets.problems import Problems
from exchange.sheets.reading import Sheet
from exchange.sheets.records import Row, read_rows
from exchange.typing.catalogue import Catalogue, check_type

KEYS = {
    "organizations": ("code",),
    "agreements": ("code",),
    "keep_back": ("owner", "definition"),
    "incidents": ("code",),
    "orders": ("order", "line"),
}


@dataclass(frozen=True)
class TableRows:
    """`found` is where the file has each column: only those may change a stored record."""

    rows: list[Row] = field(default_factory=list)
    found: dict[int, FileColumn] = field(default_factory=dict)


def read_table(name: str, sheet: Sheet, catalogue: Catalogue, problems: Problems) -> TableRows:
    """Read and check a table's rows. Organizations are returned with parents before children."""
    columns = table_columns(catalogue)[name]
    rows = read_rows(sheet, columns, problems)
    _check_unique(rows, KEYS[name], problems)
    for row in rows:
        try:
            _CHECKS.get(name, lambda *_: None)(row, catalogue, problems)
        except Invalid as error:
            problems.error(error.message, row.number, next(iter(error.fields), None))
    if name == "organizations" and not problems.errors:
        rows = _parents_first(rows, problems)
    return TableRows(rows, match_columns(sheet.header, columns, sheet.choices.columns))


def place_times(line: Row, zone: Callable[[], str]) -> None:
    """Read a line's times that have no offset as the incident's own, and check their order."""
    for column in ("needed_by", "until"):
        try:
            line.values[column] = line[column] if line[column].tzinfo else from_local(line[column], zone())
        except ValueError as error:
            raise Invalid(str(error), field=column) from None
    if line["until"] <= line["needed_by"]:
        raise Invalid("The end must come after needed_by.", field="until")


def _check_place(row: Row, catalogue: Catalogue, problems: Problems) -> None:
    if row["place"] and not row["state"]:
        raise Invalid("Give the state that the place is in.", field="state")
    if pair := resolve_point(row["latitude"], row["longitude"], row["place"], row["state"]):
        try:
            point, remark = settle(*pair)
        except ValueError as error:
            raise Invalid(str(error), field="latitude") from None
        row.values["latitude"], row.values["longitude"] = point or (None, None)
        if remark:
            problems.warning(remark, row.number, "latitude")


def _check_terms(row: Row, catalogue: Catalogue, problems: Problems) -> None:
    try:
        row.values["terms"] = terms_from_row(row.values)
    except ValueError as error:
        raise Invalid(str(error)) from None


def _check_line(row: Row, catalogue: Catalogue, problems: Problems) -> None:
    entry = catalogue.entries[row["definition"]]
    check_type(entry.name, entry.types, row["type"], required=True)
    row.values["minimum"] = row["minimum"] or 1
    if row["minimum"] > row["quantity"]:
        raise Invalid("The minimum cannot be more than the quantity.", field="minimum")


_CHECKS = {
    "organizations": _check_place,
    "agreements": _check_terms,
    "incidents": _check_place,
    "orders": _check_line,
}


def _check_unique(rows: Iterable[Row], key: Sequence[str], problems: Problems) -> None:
    first: dict[tuple[str, ...], int] = {}
    for row in rows:
        if (earlier := first.setdefault(tuple(row[name].lower() for name in key), row.number)) != row.number:
            problems.error(f"This repeats row {earlier}.", row.number, key[-1])


def _parents_first(rows: list[Row], problems: Problems) -> list[Row]:
    by_code = {row["code"].lower(): row for row in rows}
    parents = {code: {(row["parent"] or "").lower()} & by_code.keys() for code, row in by_code.items()}
    numbers = {code: row.number for code, row in by_code.items()}
    return [by_code[code] for code in in_order(parents, numbers, "parent", problems)]
