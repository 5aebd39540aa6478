"""From a sheet to the resources that it lists."""

import hashlib
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache

from exchange.core.errors import Invalid
from exchange.inventory.importing.listing.attributes import tidy_attributes
from exchange.inventory.importing.listing.cell_readers import Packs
from exchange.inventory.importing.listing.columns import inventory_columns
from exchange.inventory.importing.listing.listed import ListedResource, Values
from exchange.inventory.importing.listing.locations import PLACE_COLUMNS, Locator, postal_address
from exchange.inventory.importing.listing.recognition import CUSTOM, Recognized, chosen_columns, recognize
from exchange.inventory.importing.listing.repeats import Repeats, settle_repeats, take_lot
from exchange.inventory.importing.listing.suggestions import Grouper
from exchange.inventory.vocabulary import is_another_unit
from exchange.sheets.choices import IGNORE, KEEP
from exchange.sheets.problems import Problems, quoted
from exchange.sheets.progress import Progress, counted, unwatched
from exchange.sheets.reading import Sheet
from exchange.sheets.records import Row, report_columns, typed_rows
from exchange.typing.catalogue import Catalogue, check_type

_IDENTIFYING = {"id", "name", "description", "definition", "full_name", "last_name"}
_ABOUT_STATUS = re.compile(r"status|^stat$|condition|out.?of.?service|^oos$", re.IGNORECASE)


@dataclass(frozen=True)
class InventoryListing:
    """`attributes` names the custom attributes that the file has a column for."""

    resources: list[ListedResource]
    recognized: Recognized
    attributes: list[str]


def read_inventory(
    sheet: Sheet,
    catalogue: Catalogue,
    problems: Problems,
    *,
    repeats: Repeats = Repeats.FIRST,
    states: Mapping[str, str] | None = None,
    progress: Progress = unwatched,
) -> InventoryListing:
    """Return the resources of the rows that have no errors. `states` is as for `Locator`."""
    recognized = recognize(sheet, inventory_columns(catalogue))
    kept = _report_columns(sheet, recognized, catalogue, problems)
    attributes = [heading.removeprefix(CUSTOM) for heading in kept]
    if not recognized.names & _IDENTIFYING:
        problems.extend(sheet.notes)
        problems.error(
            f"No heading on row {sheet.header_row} names a column of IDs or names. "
            "Add a row of headings, or say which column it is.",
            column="id",
        )
        return InventoryListing([], recognized, attributes)
    rows = typed_rows(sheet, recognized.found, problems)
    tidy_attributes(sheet, kept, rows, problems)
    reader = _RowReader(recognized, catalogue, problems, states or {})
    is_tally = not recognized.names & {"id", "name", "full_name", "last_name"}
    resources = settle_repeats(
        reader.read(rows, progress), Repeats.ALL if is_tally else repeats, catalogue, problems
    )
    return InventoryListing(resources, recognized, attributes)


def _report_columns(
    sheet: Sheet, recognized: Recognized, catalogue: Catalogue, problems: Problems
) -> list[str]:
    """Say which columns become custom attributes, and return their headings."""
    chosen = chosen_columns(sheet)
    unmatched = [heading for index, heading in enumerate(sheet.header) if index not in recognized.found]
    for heading in unmatched if "status" not in recognized.names else ():
        if _ABOUT_STATUS.search(heading) and heading not in chosen:
            chosen[heading] = KEEP
            problems.warning(
                f"{quoted(heading)} is not read as the status, so it is kept as a custom attribute and new "
                "resources are taken to be available.",
                column=heading,
            )
    with_choices = replace(sheet, choices=replace(sheet.choices, columns=chosen))
    report_columns(
        with_choices, inventory_columns(catalogue), recognized.found, problems, "kept as a custom attribute"
    )
    return [heading for heading in unmatched if chosen.get(heading) != IGNORE]


class _RowReader:
    def __init__(
        self, recognized: Recognized, catalogue: Catalogue, problems: Problems, states: Mapping[str, str]
    ) -> None:
        self.recognized, self.catalogue, self.problems = recognized, catalogue, problems
        self.locator = Locator(problems, states)
        self.type_fault, self.grouper = cache(self._type_fault), Grouper(recognized, catalogue)
        # A step is taken only if the file has a column that it could act on.
        self.steps = [
            step
            for step, columns in (
                (_join_names, {"first_name", "last_name"}),
                (_take_unit, {"quantity"}),
                (self._identify, _IDENTIFYING),
                (self._type, _IDENTIFYING),
                (self._check_unit, {"quantity", "unit"}),
                (self.locator.locate, PLACE_COLUMNS),
                (_describe_home, {"address", "city", "county", "zip"}),
                (self._check_lots, {"lot", "lots"}),
                (self._check_present_place, {"present_latitude", "present_longitude"}),
            )
            if recognized.names & columns
        ]

    def read(self, rows: list[Row], progress: Progress) -> Iterator[ListedResource]:
        rows.reverse()  # each is let go once read, which halves the memory that a long file takes
        for _ in counted(range(len(rows)), progress):
            row = rows.pop()
            listed = ListedResource(row.number, Values(row.values), row.extra)
            if self.recognized.kind and not listed.values["kind"]:
                listed.values["kind"] = self.recognized.kind
            for step in self.steps:
                if not step(listed):
                    break
            else:
                yield listed

    def _identify(self, listed: ListedResource) -> bool:
        values = listed.values
        if values["id"] or values["name"]:
            return True
        if values["full_name"]:
            values["id"] = private_code(values["full_name"])
        elif not self.recognized.names & {"id", "name"} and (what := self._what_it_is(values)):
            branch = listed.attributes.get(self.recognized.branch or "")
            where = (branch, values["owner"], values["home_location"], values["city"], values["county"])
            values["name"] = ", ".join(filter(None, (what[:200], *where)))
        else:
            return self._refuse("The row has neither an ID nor a name.", listed, "id")
        return True

    def _what_it_is(self, values: Values) -> str:
        code = values["definition"]
        return values["description"] or (self.catalogue.entries[code].name if code else "")

    def _type(self, listed: ListedResource) -> bool:
        values = listed.values
        if values["definition"]:
            fault = self.type_fault(values["definition"], values["type"])
            return fault is None or self._refuse(fault, listed, "type")
        self.grouper.group(listed)
        return True

    def _type_fault(self, code: str, level: int | None) -> str | None:
        entry = self.catalogue.entries[code]
        try:
            check_type(entry.name, entry.types, level, required=False)
        except Invalid as error:
            return error.message
        return None

    def _check_unit(self, listed: ListedResource) -> bool:
        """Warn of a unit that orders do not use, since three pallets of tarps would be lent as three."""
        if unit := listed.values["unit"]:
            code = listed.values["definition"] or (listed.suggested and listed.suggested.definition)
            entry = self.catalogue.entries.get(code or "")
            if entry and is_another_unit(unit, entry.unit):
                message = f"Orders count this in {entry.unit}, not {quoted(unit)}. Convert the quantity."
                self.problems.warning(message, listed.row, "quantity")
        return True

    def _check_lots(self, listed: ListedResource) -> bool:
        take_lot(listed)
        in_lots = sum(lot.quantity for lot in listed.values["lots"])
        if in_lots > listed.values.setdefault("quantity", in_lots or 1):
            return self._refuse("The lots add up to more than the quantity.", listed, "lots")
        return True

    def _check_present_place(self, listed: ListedResource) -> bool:
        if (listed.values["present_latitude"] is None) == (listed.values["present_longitude"] is None):
            return True
        return self._refuse("Give both latitude and longitude, or neither.", listed, "present_latitude")

    def _refuse(self, message: str, listed: ListedResource, column: str) -> bool:
        self.problems.error(message, listed.row, column)
        return False


def private_code(full_name: str) -> str:
    """Return an ID for a person who has none. It is the same at each import, and hides the name."""
    return f"P-{hashlib.sha256(full_name.casefold().encode()).hexdigest()[:10].upper()}"


def _join_names(listed: ListedResource) -> bool:
    parts = (listed.values["first_name"], listed.values["last_name"])
    listed.values["full_name"] = listed.values["full_name"] or " ".join(filter(None, parts))
    return True


def _take_unit(listed: ListedResource) -> bool:
    if isinstance(packs := listed.values["quantity"], Packs):
        listed.values["quantity"], listed.values["unit"] = packs.quantity, listed.values["unit"] or packs.unit
    return True


def _describe_home(listed: ListedResource) -> bool:
    parts = (listed.values["home_location"], postal_address(listed.values))
    listed.values["home_location"] = ", ".join(filter(None, parts))
    return True
