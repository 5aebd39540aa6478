"""Dates and times as people and programs write them. Day or month first is settled by the column."""

import calendar
import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, timezone

from exchange.core import times
from exchange.sheets.choices import DateOrder
from exchange.sheets.problems import quoted
from exchange.sheets.spelling import ColumnReader, Spelling, Value

_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
_ZONES = {"z": 0, "utc": 0, "gmt": 0, "edt": -4, "est": -5, "cdt": -5, "cst": -6, "mdt": -6, "mst": -7}
_ZONES |= {"pdt": -7, "pst": -8, "akdt": -8, "akst": -9, "hst": -10}
_SERIAL_ZERO = datetime.combine(date(1899, 12, 30), time())

_SERIAL = re.compile(r"[1-7][0-9]{4}(\.[0-9]+)?")
_YEAR_LAST = re.compile(r"([0-9]{1,2})([-/.])([0-9]{1,2})\2([0-9]{4}|[0-9]{2})(?![0-9])")
_SHAPES = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        r"(?P<year>[0-9]{4})[-/.](?P<month>[0-9]{1,2})[-/.](?P<day>[0-9]{1,2})",
        r"(?P<year>[0-9]{4})(?P<month>[0-9]{2})(?P<day>[0-9]{2})",
        r"(?P<day>[0-9]{1,2})(st|nd|rd|th)?[- /]?(?P<month>[a-z]{3,9})[-., /]*(?P<year>[0-9]{4}|[0-9]{2})",
        r"(?P<month>[a-z]{3,9})[-. ]+(?P<day>[0-9]{1,2})(st|nd|rd|th)?[-, ]+(?P<year>[0-9]{4}|[0-9]{2})",
    )
]
_MONTH_ALONE = re.compile(r"(?P<month>[0-9]{1,2}|[a-z]{3,9})[-/. ]+(?P<year>[0-9]{4})", re.IGNORECASE)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*[., ]+", re.IGNORECASE)
_CLOCK = re.compile(
    r"(?P<hour>[0-9]{1,2})(:?(?P<minute>[0-9]{2})(:(?P<second>[0-9]{2})(\.[0-9]+)?)?)?"
    r" *((?P<half>[ap])\.?m\.?)?"
    r" *(?P<zone>[a-z]{1,4})?((?P<sign>[-+])(?P<hours>[0-9]{2}):?(?P<minutes>[0-9]{2})?)?",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Dated(ColumnReader[Value]):
    """A reader of dates. With `asks`, an ambiguous date is an error until the user gives the order.

    With `months`, a month alone such as `06/2028` means its last day.
    """

    finish: Callable[[datetime], Value]
    example: str
    asks: bool = False
    months: bool = False

    def fitted(
        self, texts: Collection[str], spelling: Spelling, say: Callable[[str], None]
    ) -> Callable[[str], Value]:
        order = spelling.date_order or _order_of(texts, say, assume=not self.asks)
        return lambda text: self.finish(self._parse(text, order))

    def _parse(self, text: str, order: DateOrder | None) -> datetime:
        if order is None and _is_ambiguous(text):
            raise ValueError(f"Is {quoted(text)} month first or day first? Choose the file's date order.")
        try:
            alone = _MONTH_ALONE.fullmatch(text) if self.months else None
            read = _month_end(alone) if alone else _parse(_WEEKDAY.sub("", text), order)
        except (ValueError, KeyError, OverflowError):
            raise ValueError(f"{quoted(text)} is not {self.example}.") from None
        if not times.EARLIEST_YEAR <= read.year <= times.LATEST_YEAR:
            raise ValueError(f"The year of {quoted(text)} cannot be right.")
        return read


def read_clock(text: str) -> time:
    """`14:30`, `1430` or `2:30 PM`, with a zone or an offset if it has one."""
    found = _CLOCK.fullmatch(text)
    if not found or not (found["minute"] or found["half"]):
        raise ValueError(text)
    hour = int(found["hour"])
    if found["half"] and hour <= 12:
        hour = hour % 12 + (12 if found["half"].lower() == "p" else 0)
    zone = None
    if found["sign"]:
        offset = timedelta(hours=int(found["hours"]), minutes=int(found["minutes"] or 0))
        zone = timezone(-offset if found["sign"] == "-" else offset)
    elif found["zone"]:
        zone = timezone(timedelta(hours=_ZONES[found["zone"].lower()]))
    return time(hour, int(found["minute"] or 0), int(found["second"] or 0), tzinfo=zone)


def in_utc_if_zoned(read: datetime) -> datetime:
    return read.astimezone(UTC) if read.tzinfo else read


def _order_of(texts: Collection[str], say: Callable[[str], None], *, assume: bool) -> DateOrder | None:
    numeric = [found for text in texts if (found := _YEAR_LAST.match(text))]
    day_first = next((one[0] for one in numeric if int(one[1]) > 12 >= int(one[3])), None)
    month_first = next((one[0] for one in numeric if int(one[3]) > 12 >= int(one[1])), None)
    unsure = next((text for text in texts if _is_ambiguous(text)), None)
    if day_first and month_first:
        return None
    if day_first:
        say(f"Dates are read day first, because of {quoted(day_first)}.")
        return "day_first"
    if unsure and assume and not month_first:
        order: DateOrder = "day_first" if "." in unsure[:3] else "month_first"
        meaning = times.show_date(date(2000, *_month_and_day(unsure, order)))[:-5]
        say(f"Dates are read {order.replace('_', ' ')}, so {quoted(unsure)} is {meaning}.")
        return order
    return "month_first" if month_first else None


def _is_ambiguous(text: str) -> bool:
    found = _YEAR_LAST.match(text)
    return found is not None and len({int(found[1]), int(found[3])} & set(range(1, 13))) == 2


def _month_and_day(text: str, order: DateOrder | None) -> tuple[int, int]:
    first, second = map(int, re.split(r"[-/.]", text)[:2])
    return (second, first) if order == "day_first" or (order is None and first > 12) else (first, second)


def _parse(text: str, order: DateOrder | None) -> datetime:
    if _SERIAL.fullmatch(text):
        return _SERIAL_ZERO + timedelta(seconds=round(float(text) * 1440) * 60)
    if found := _YEAR_LAST.match(text):
        day = date(_year(found[4]), *_month_and_day(text, order))
    elif found := next(filter(None, (shape.match(text) for shape in _SHAPES)), None):
        day = date(_year(found["year"]), _month(found["month"]), int(found["day"]))
    else:
        raise ValueError(text)
    rest = re.sub(r"^(T|,? +(at )?)", "", text[found.end() :])
    return datetime.combine(day, read_clock(rest) if rest else time())


def _month_end(found: re.Match[str]) -> datetime:
    year, month = int(found["year"]), _month(found["month"])
    return datetime.combine(date(year, month, calendar.monthrange(year, month)[1]), time())


def _year(digits: str) -> int:
    return int(digits) if len(digits) == 4 else int(digits) + (2000 if int(digits) < 69 else 1900)


def _month(text: str) -> int:
    if text.isdigit():
        return int(text)
    return [name.startswith(text.lower()) for name in _MONTHS].index(True) + 1
