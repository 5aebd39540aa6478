"""Running an estimate at its planned hourly pace over a mission's time on scene.

An incident's costs do this for thousands of missions at once, so it counts in whole cents, and in hundredths
of an hour that are rounded as `hours_between` rounds them.
"""

import datetime as dt
from collections.abc import Iterator
from functools import lru_cache
from itertools import accumulate
from zoneinfo import ZoneInfo

from exchange.reimbursement.pricing.hours import LONGEST_PRICED, day_bounds

_SECOND, _DAY, _AN_HOUR = dt.timedelta(seconds=1), dt.timedelta(days=1), 100


class Stay:
    """A stay from `start` to `end`, cut at each local midnight and at `now`.

    Its estimate was made for the `planned` span. Whatever is `spent` already is not accrued again.
    """

    __slots__ = ("_days", "_hours", "_past", "_planned")

    def __init__(
        self, start: dt.datetime, end: dt.datetime, planned: dt.timedelta, now: dt.datetime, zone: str
    ) -> None:
        days, hours = _by_day(start, min(end, now), zone)
        days_ahead, hours_ahead = _by_day(max(start, now), end, zone)
        self._days, self._past = days + days_ahead, len(days)
        self._hours = list(accumulate(hours + hours_ahead))
        self._planned = _hundredths(planned) or _AN_HOUR

    def accruals(self, estimated: int, spent: int) -> tuple[int, int]:
        """Return the cents that have accrued by now, and those that will have by the end."""
        return self._after(self._past, estimated, spent), self._after(len(self._hours), estimated, spent)

    def by_day(self, estimated: int, spent: int) -> Iterator[tuple[dt.date, int]]:
        planned, booked = self._planned, spent
        for day, hours in zip(self._days, self._hours, strict=True):
            if (due := (2 * estimated * hours + planned) // (2 * planned)) > booked:  # rounded half up
                yield day, due - booked
                booked = due

    def _after(self, steps: int, estimated: int, spent: int) -> int:
        if not steps:
            return 0
        return max(0, (2 * estimated * self._hours[steps - 1] + self._planned) // (2 * self._planned) - spent)


def _by_day(start: dt.datetime, end: dt.datetime, zone: str) -> tuple[list[dt.date], list[int]]:
    """Return the local days on which a span has any time, and the time on each."""
    if start >= end:
        return [], []
    start, local = max(start, end - LONGEST_PRICED), ZoneInfo(zone)
    first, last = start.astimezone(local).date(), end.astimezone(local).date()
    if first == last:
        return ([first], [hours]) if (hours := _hundredths(end - start)) else ([], [])
    first_ends, between, whole, last_starts = _days_between(first, last, zone)
    days, each = (
        [first, *between, last],
        [_hundredths(first_ends - start), *whole, _hundredths(end - last_starts)],
    )
    if not each[-1]:
        del days[-1], each[-1]
    if not each[0]:
        del days[0], each[0]
    return days, each


@lru_cache(maxsize=1024)
def _days_between(
    first: dt.date, last: dt.date, zone: str
) -> tuple[dt.datetime, list[dt.date], list[int], dt.datetime]:
    """Return when the first day ends, the days between with their lengths, and when the last starts."""
    days = [first + number * _DAY for number in range(1, (last - first).days)]
    lengths = [_hundredths(end - start) for start, end in (day_bounds(day, zone) for day in days)]
    return day_bounds(first, zone)[1], days, lengths, day_bounds(last, zone)[0]


def _hundredths(span: dt.timedelta) -> int:
    return max(0, (span // _SECOND + 18) // 36)
