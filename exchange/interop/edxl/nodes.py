"""Finding things in a message by name alone, and reading its values as other systems write them."""

import re
from contextlib import suppress
from datetime import UTC, datetime
from decimal import Decimal
from enum import StrEnum
from typing import TypeVar

from exchange.core import times
from exchange.core.words import listed
from exchange.interop.edxl.messages import ReadWarning
from exchange.interop.edxl.rules import NOT_STATED
from exchange.interop.markup import Element, name_of
from exchange.sheets.problems import quoted

Word = TypeVar("Word", bound=StrEnum)

_LARGEST_NUMBER = 1_000_000_000
_DOUBLE = re.compile(r"\+?([0-9]{1,20}(\.[0-9]{0,30})?|\.[0-9]{1,30})([eE][-+]?[0-9]{1,2})?")
_IN_WORDS = re.compile(r"(?:\$|USD)? ?([0-9]{1,3}(?:,[0-9]{3}){1,3}|[0-9]{1,12})(\.[0-9]{1,2})?(?: (\D+))?")
_MULTIPLIER = re.compile(r"\b(dozens?|hundreds?|thousands?|millions?|k|m|or|to|per)\b|/", re.IGNORECASE)


class XmlNode:
    """An element, or the absence of one. Every node of a message shares one list of warnings."""

    def __init__(self, element: Element, warnings: list[ReadWarning], zone: str) -> None:
        self.element, self.warnings, self.zone = element, warnings, zone

    def __bool__(self) -> bool:
        return self.element is not None

    def __getitem__(self, name: str) -> "XmlNode":
        return next(iter(self.all(name)), None) or self._wrap(None)

    @property
    def name(self) -> str:
        return name_of(self.element)

    @property
    def children(self) -> list["XmlNode"]:
        return [self._wrap(child) for child in self.element] if self else []

    @property
    def descendants(self) -> list["XmlNode"]:
        return [self._wrap(one) for one in self.element.iterdescendants()] if self else []

    @property
    def text(self) -> str:
        text = " ".join(filter(None, map(str.strip, self.element.itertext()))) if self else ""
        return "" if text == NOT_STATED else text

    @property
    def one_line(self) -> str:
        """The element's text, without a pretty-printer's line breaks or a web page's no-break spaces."""
        return " ".join(filter(None, map(str.strip, self.text.replace("\xa0", " ").splitlines())))

    @property
    def exact_text(self) -> str:
        return (self.element.text or "") if self else ""

    def all(self, name: str) -> list["XmlNode"]:
        found = self.element if self else ()
        return [self._wrap(child) for child in found if name_of(child).lower() == name.lower()]

    def attribute(self, name: str) -> str:
        pairs = self.element.attrib.items() if self else ()
        return next((value.strip() for key, value in pairs if key.rpartition("}")[2] == name), "")

    def warn(self, message: str) -> None:
        self.warnings.append(ReadWarning(message, self.element.sourceline, self.name))

    def word(self, kind: type[Word]) -> Word | None:
        """Return the member of `kind` that the text names, ignoring case and spacing."""
        found = next((one for one in kind if one.lower() == "".join(self.text.lower().split())), None)
        if self.text and found != self.text:
            allowed = f"one of {listed(kind, 'or')}" if len(kind) < 7 else "a value that the standard has"
            outcome = f"was read as {found}" if found else f"is not {allowed}"
            self.warn(f"{self.name} {quoted(self.text)} {outcome}.")
        return found

    def moment(self) -> datetime | None:
        if not self.text:
            return None
        with suppress(ValueError, OverflowError):
            given = datetime.fromisoformat(self.text)
            if times.EARLIEST_YEAR <= given.year <= times.LATEST_YEAR:
                return given.astimezone(UTC) if given.tzinfo else self._local(given)
        self.warn(f"{quoted(self.text)} is not a time like 2026-09-28T14:00:00-04:00, so it was left out.")
        return None

    def amount(self) -> tuple[Decimal | None, str]:
        """Return a quantity or a price with its unit, whether it is given as a measure or in words."""
        measured, words = self["MeasuredQuantity"], " ".join(self.text.split())
        number, unit = None, ""
        if measured and _DOUBLE.fullmatch(measured["Amount"].text):
            number, unit = Decimal(measured["Amount"].text), measured["UnitOfMeasure"]["Value"].text
        elif (found := _IN_WORDS.fullmatch(words)) and not _MULTIPLIER.search(words):
            number, unit = Decimal(found[1].replace(",", "") + (found[2] or "")), found[3] or ""
        if number is not None and number <= _LARGEST_NUMBER:
            return number, unit
        if words:
            self.warn(f"{self.name} {quoted(words)} is not one plain number, so it was left out.")
        return None, ""

    def _local(self, given: datetime) -> datetime:
        moment = times.from_local(given, self.zone)
        lacking = "no UTC offset" if len(self.text) > len("2026-09-28") else "no time of day"
        shown = times.show_time(moment, self.zone)
        self.warn(f"{quoted(self.text)} has {lacking}, so it was read as {shown}.")
        return moment

    def _wrap(self, element: Element) -> "XmlNode":
        return XmlNode(element, self.warnings, self.zone)
