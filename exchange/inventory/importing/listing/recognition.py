"""Which column is which, judged by the cells as well as the heading: one agency's "Type" is "Pumper"."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

from exchange.core.places import is_usng
from exchange.inventory.importing.listing import headings
from exchange.sheets.choices import IGNORE, KEEP
from exchange.sheets.columns import FileColumn, heading_key, match_columns
from exchange.sheets.coordinates import find_pair
from exchange.sheets.reading import Sheet
from exchange.sheets.records import NULLS
from exchange.typing.catalogue import ResourceKind

# An export puts this before a custom attribute whose name could be taken for something else.
CUSTOM = "custom: "

PERSONAL_NAME = re.compile(r"[^\W\d_][^\d/()]*[ ,][^\d/()]*[^\W\d_]\.?")

_SAMPLED = 300
_LOOSELY_USED = {"status", "kind", "state", "capacity", "step", "positions", "lots", "personnel", "expires"}
_FOR_PEOPLE = ("step", "authority", "credential_number")
_OF_MACHINES = {"manufacturer", "model", "serial_number"}
_COUNT = re.compile(r"[~<>]? ?\d[\d,]*(?![-/\d])")
_FACILITY = re.compile(r"facility|station|shelter|building|site|firehouse|hospital", re.IGNORECASE)
_FACILITY_NAME = re.compile(r"\b(station|department|fire (company|district)|school|center)\b", re.IGNORECASE)
_CARE = re.compile(r"[AB]LS", re.IGNORECASE)
_ID_LIKE = re.compile(r"(?!.*(phone|fax|model|part|zip|order)).*(id|number|tag|plate|identifier)|vin")


@dataclass(frozen=True)
class Recognized:
    """`classes` and `branch` are headings that stay custom attributes, and also help to tell rows apart.

    So is `care`, which says whether an ambulance is ALS or BLS.
    """

    found: dict[int, FileColumn]
    kind: ResourceKind | None
    classes: list[str]
    branch: str | None
    care: str | None

    @cached_property
    def names(self) -> frozenset[str]:
        return frozenset(column.name for column in self.found.values())


def recognize(sheet: Sheet, columns: Sequence[FileColumn]) -> Recognized:
    return _Recognizer(sheet, columns).recognize()


def chosen_columns(sheet: Sheet) -> dict[str, str]:
    """Return what the user said that each heading is. One that is marked as custom is kept as such."""
    return {one: KEEP for one in sheet.header if one.startswith(CUSTOM)} | {**sheet.choices.columns}


class _Recognizer:
    def __init__(self, sheet: Sheet, columns: Sequence[FileColumn]) -> None:
        self.sheet, self.columns = sheet, {column.name: column for column in columns}
        self.chosen = chosen_columns(sheet)
        self.at: dict[str, int] = {}
        self.sample = sheet.rows[:: max(1, len(sheet.rows) // _SAMPLED)]

    def recognize(self) -> Recognized:
        self._match()
        self._find_places()
        roles = self._unmatched(headings.ROLE_HEADINGS) if self._is_roster() else []
        classes = self._classes(roles)
        if classes and "description" not in self.at and self.sheet.header[classes[0]] not in self.chosen:
            self.at["description"] = classes.pop(0)
        self._find_identity()
        header = self.sheet.header
        return Recognized(
            {index: self.columns[name] for name, index in sorted(self.at.items(), key=lambda pair: pair[1])},
            self._kind(bool(roles)),
            [header[index] for index in classes],
            next((header[index] for index in self._unmatched(headings.BRANCH_HEADINGS)), None),
            next(
                (header[index] for index in self._free() if self._share(index, _CARE.fullmatch) > 0.5), None
            ),
        )

    def _classes(self, roles: list[int]) -> list[int]:
        """Return the columns that say what a row is. A stock's category may not: "Water" has filters."""
        classes = [*filter(self._wordy, (*roles, *self._unmatched(headings.CLASS_HEADINGS)))]
        if "quantity" in self.at and (classes or self.at.keys() & {"name", "description"}):
            return classes
        return [*classes, *filter(self._wordy, self._unmatched(headings.CATEGORY_HEADINGS))]

    def _match(self) -> None:
        """Match columns by heading. Reject each match that the cells contradict, and match again."""
        barred: set[tuple[int, str]] = set()
        while True:
            found = match_columns(self.sheet.header, list(self.columns.values()), self.chosen, barred)
            self.at = {column.name: index for index, column in found.items()}
            wrong = {(index, name) for name, index in self.at.items() if self._is_contradicted(name, index)}
            if not wrong:
                return
            barred |= wrong

    def _is_contradicted(self, name: str, index: int) -> bool:
        heading, texts = self.sheet.header[index], self._texts(index)
        by_own_name = heading_key(heading) == heading_key(name)
        if self.chosen.get(heading) == name or (by_own_name and "definition" in self.at and "id" in self.at):
            return False
        if name in _FOR_PEOPLE and not (self._is_roster() or "definition" in self.at):
            return True
        if name in ("unit", "members", "leader") and "definition" not in self.at:
            return self._is_about_something_else(name, texts)
        if not by_own_name and self._is_out_of_place(name, index):
            return True
        if name == "status" and any(text.isdigit() and text not in ("0", "1") for text in texts):
            return not by_own_name or all(map(str.isdigit, texts))
        if name == "quantity" and self._share(index, _COUNT.match) > 0.5:
            return False  # to pass over it would make every quantity 1
        if name == "home_location":
            return self._share(index, lambda text: bool(find_pair(text)) or is_usng(text)) > 0.5
        readable = self._share(index, lambda text: _reads(self.columns[name], text))
        if not by_own_name or (name == "type" and "definition" not in self.at):
            return bool(texts) and readable < 0.5
        return name in _LOOSELY_USED and len(texts) >= 3 and readable == 0

    def _is_about_something_else(self, name: str, texts: list[str]) -> bool:
        """Return whether the cells mean something else: "Unit" may be "E-12", and "Members" a count."""
        if name == "unit":
            return "quantity" not in self.at or any(re.search(r"\d$", text) for text in texts)
        if name == "leader":
            return "members" not in self.at
        return bool(texts) and all(text.isdigit() for text in texts)

    def _is_out_of_place(self, name: str, index: int) -> bool:
        """Return whether the other columns show that a vague heading means something else in this file."""
        key, is_fleet = heading_key(self.sheet.header[index]), bool(self.at.keys() & _OF_MACHINES)
        if name == "id":  # the same on every row, as an agency's own code is
            texts = self._texts(index)
            is_constant = len(texts) > 2 and len(set(texts)) == 1 and "lot" not in self.at
            return is_constant and not self._is_roster() and any(map(self._is_distinct, self._like_ids()))
        if name == "utm_zone" and key == "zone":
            return not any(abs(self.at.get(axis, -9) - index) == 1 for axis in ("easting", "northing"))
        if name == "quantity" and key in ("amount", "units"):
            return is_fleet or self._share(index, re.compile(r"\$|\.\d\d$").search) > 0
        if name == "tank_gal" and "water" not in key and "pump_gpm" not in self.at:
            return any("fuel" in heading.casefold() for heading in self.sheet.header)
        return name == "full_name" and is_fleet  # its driver

    def _find_places(self) -> None:
        for name, holds in (("coordinates", find_pair), ("usng", is_usng)):
            free = (index for index in self._free() if self._share(index, holds) > 0.5)
            if not self.at.keys() & {name, "latitude"} and (index := next(free, None)) is not None:
                self.at[name] = index

    def _find_identity(self) -> None:
        """If there is no usual ID column and names are not unique, use a column that tells rows apart."""
        for index in self._unmatched(headings.THING_HEADINGS):
            if not self.at.keys() >= {"id", "name"} and self._is_distinct(index):
                self.at["name" if "id" in self.at else "id"] = index
        if "id" in self.at or ("name" in self.at and self._is_distinct(self.at["name"], 1)):
            return
        alike = self._like_ids()
        if "description" in self.at and self._is_distinct(self.at["description"], 1):
            alike = [index for index in alike if not self._numbers_the_rows(index)]
        alike += [self.at[name] for name in ("serial_number",) if name in self.at]
        if (best := next(filter(self._is_distinct, alike), None)) is not None:
            self.at = {name: at for name, at in self.at.items() if at != best} | {"id": best}
        elif not self.at.keys() & {"name", "description", "definition", "full_name", "last_name"}:
            named = [
                index for index in self._free() if heading_key(self.sheet.header[index]).endswith("name")
            ]
            if named or "home_location" in self.at:
                self.at["name"] = named[0] if named else self.at.pop("home_location")

    def _like_ids(self) -> list[int]:
        return [index for index in self._free() if _ID_LIKE.fullmatch(heading_key(self.sheet.header[index]))]

    def _is_roster(self) -> bool:
        if "definition" in self.at:
            return False
        if self.at.keys() & {"full_name", "last_name"}:
            return "manufacturer" not in self.at
        if "name" not in self.at or self.at.keys() & {"manufacturer", "model"}:
            return False
        has_role = bool(self._unmatched(headings.ROLE_HEADINGS.replace(" title,", ",")))
        has_personal = bool(self._unmatched(f"{headings.PERSONAL_HEADINGS}, title"))
        return has_role or (has_personal and self._share(self.at["name"], PERSONAL_NAME.fullmatch) > 0.8)

    def _kind(self, has_roles: bool) -> ResourceKind | None:
        if has_roles or self._is_roster():
            return ResourceKind.PERSONNEL
        if "name" not in self.at or self.at.keys() & {"definition", "kind", "manufacturer", "quantity"}:
            return None
        has_premises = "address" in self.at and "description" not in self.at
        is_named_so = _FACILITY.search(self.sheet.header[self.at["name"]])
        if is_named_so or has_premises or self._share(self.at["name"], _FACILITY_NAME.search) > 0.6:
            return ResourceKind.FACILITY
        return None

    def _free(self) -> list[int]:
        taken = set(self.at.values())
        return [i for i, one in enumerate(self.sheet.header) if i not in taken and one not in self.chosen]

    def _unmatched(self, names: str) -> list[int]:
        free = {
            heading_key(one): index
            for index, one in enumerate(self.sheet.header)
            if index not in self.at.values() and self.chosen.get(one) != IGNORE and not one.startswith(CUSTOM)
        }
        return [free[key] for key in map(heading_key, headings.each_of(names)) if key in free]

    def _texts(self, index: int) -> list[str]:
        return [cells[index] for _, cells in self.sample if cells[index] not in NULLS]

    def _share(self, index: int, holds: Callable[[str], object]) -> float:
        texts = self._texts(index)
        verdicts = {text: bool(holds(text)) for text in set(texts)}
        return sum(map(verdicts.__getitem__, texts)) / max(1, len(texts))

    def _wordy(self, index: int) -> bool:
        return self._share(index, re.compile(r"[^\W\d]{2}").search) > 0.5

    def _numbers_the_rows(self, index: int) -> bool:
        """Return whether a column only counts the rows. It makes a bad ID, as inserting a row shifts it."""
        return all(cells[index] == str(count) for count, (_, cells) in enumerate(self.sheet.rows, 1))

    def _is_distinct(self, index: int, share: float = 0.9) -> bool:
        texts = {cells[index] for _, cells in self.sheet.rows} - NULLS
        return len(texts) >= share * len(self.sheet.rows)


def _reads(column: FileColumn, text: str) -> bool:
    try:
        column.read(text)
    except ValueError as error:
        return "decimals" in str(error)  # a question about the spelling, of what is plainly a number
    return True
