"""Readers of one cell's text. Each raises `ValueError` with a message for the file's owner."""

import re
from collections.abc import Callable, Mapping
from datetime import datetime, time
from decimal import Decimal
from enum import StrEnum
from typing import TypeVar

from exchange.core import times
from exchange.core.words import listed, spoken
from exchange.sheets.columns import heading_key
from exchange.sheets.dates import Dated, in_utc_if_zoned, read_clock
from exchange.sheets.numbers import Number
from exchange.sheets.problems import quoted

Member = TypeVar("Member", bound=StrEnum)

YES_OR_NO = ("yes", "no")
_YES, _NO = {"yes", "y", "true", "t", "1", "1.0", "x", "✓", "✔"}, {"no", "n", "false", "f", "0", "0.0"}

# `day` reads 03/04/2026 month first and says so, unless its column shows otherwise. `certain_day` asks.
day = Dated(datetime.date, "a date like 2026-09-28")
certain_day = Dated(datetime.date, day.example, asks=True)
expiry = Dated(datetime.date, day.example, months=True)

# A time with an offset comes back in UTC; one without is a wall-clock time for the caller to place.
moment = Dated(in_utc_if_zoned, "a time like 2026-09-28T14:00Z")


def number(least: float = 0, most: float = 1e9, units: str = "") -> Number[float]:
    """Return a reader of measurements, never of money. `units` is a pattern such as `mi|miles`."""
    return Number(lambda value, text: float(_within(value, least, most, text)), exponents=True, units=units)


def whole_number(least: int = 0, most: int = 10**9) -> Number[int]:
    def finish(value: Decimal, text: str) -> int:
        if _within(value, least, most, text) != int(value):
            raise ValueError(f"{quoted(text)} is not a whole number.")
        return int(value)

    return Number(finish, exponents=True, units="ea|each")


def exact(places: int = 4, least: int = 0, most: int = 999_999_999, units: str = "") -> Number[Decimal]:
    """Return a reader of money, rates or hours, which keeps the digits that were written."""

    def finish(value: Decimal, text: str) -> Decimal:
        if _within(value, least, most, text) != round(value, places):
            raise ValueError(f"{quoted(text)} has more than {places} decimal places.")
        return round(value, min(places, -int(value.as_tuple().exponent)))

    return Number(finish, units=units)


def text_up_to(longest: int) -> Callable[[str], str]:
    return _Text(longest)


def is_text(read: Callable[[str], object]) -> bool:
    """Return whether a reader takes any text, in which case “None” or “n/a” is not a blank."""
    return read is str or isinstance(read, _Text)


def yes_or_no(text: str) -> bool:
    if text.casefold() not in _YES | _NO:
        raise ValueError(f"{quoted(text)} is neither yes nor no.")
    return text.casefold() in _YES


def one_of(kind: type[Member], synonyms: Mapping[Member, str] | None = None) -> Callable[[str], Member]:
    """Return a reader of an enum. `synonyms` gives a member's other names, separated by commas."""
    members = {
        heading_key(word): member for member, words in (synonyms or {}).items() for word in words.split(",")
    }
    members |= {heading_key(member): member for member in kind}

    def read(text: str) -> Member:
        if (member := members.get(heading_key(text))) is None:
            raise ValueError(f"{quoted(text)} is not {listed(map(spoken, kind), 'or')}.")
        return member

    return read


def list_of(
    read_item: Callable[[str], str] = str, separators: str = ";\n"
) -> Callable[[str], tuple[str, ...]]:
    def read(text: str) -> tuple[str, ...]:
        items = filter(None, map(str.strip, re.split(f"[{re.escape(separators)}]", text)))
        return tuple(dict.fromkeys(map(read_item, items)))

    return read


def time_of_day(text: str) -> time:
    try:
        return read_clock(text)
    except (ValueError, KeyError):
        raise ValueError(f"{quoted(text)} is not a time of day like 14:30.") from None


def zip_code(text: str) -> str:
    """Read a ZIP code as five digits, restoring leading zeros and dropping the last four."""
    if re.fullmatch(r"[0-9]{1,2}[,. ][0-9]{3}", text):  # formatted as a number
        text = text[:-4] + text[-3:]
    if not (found := re.fullmatch(r"([0-9]{3,5})(\.0+|-[0-9]{0,4}| [0-9]{4})?|([0-9]{4,5})[0-9]{4}", text)):
        raise ValueError(f"{quoted(text)} is not a ZIP code.")
    return (found[1] or found[3]).zfill(5)


def time_zone(text: str) -> str:
    if text not in times.zone_names():
        raise ValueError(f"{quoted(text)} is not a time zone like America/Chicago.")
    return text


class _Text:
    def __init__(self, longest: int) -> None:
        self.longest = longest

    def __call__(self, text: str) -> str:
        if len(text) > self.longest:
            raise ValueError(f"{quoted(text)} is longer than {self.longest:,} characters.")
        return text


def _within(value: Decimal, least: float, most: float, text: str) -> Decimal:
    if not least <= value <= most:
        raise ValueError(f"{quoted(text)} is not between {least:,.0f} and {most:,.0f}.")
    return value
