"""Arithmetic on spans of time for which units are taken."""

from collections.abc import Iterable
from datetime import UTC, date, datetime, time, timedelta
from typing import NamedTuple
from zoneinfo import ZoneInfo

BEGINNING = datetime.min.replace(tzinfo=UTC)
FOREVER = datetime.max.replace(tzinfo=UTC)


class Taken(NamedTuple):
    """A number of units that are taken from `start` up to, but not including, `end`."""

    start: datetime
    end: datetime
    quantity: int


def most_taken(spans: Iterable[Taken], start: datetime, end: datetime) -> int:
    """Return the most units that are taken at any one moment from `start` to `end`."""
    changes = []
    for span in spans:
        if span.start < end and span.end > start:
            changes += [(max(span.start, start), span.quantity), (span.end, -span.quantity)]
    most = taken = 0
    for _, change in sorted(changes):
        taken += change
        most = max(most, taken)
    return most


def start_of(day: date, zone: str) -> datetime:
    return datetime.combine(day, time(), ZoneInfo(zone)).astimezone(UTC)


def end_of(day: date | None, zone: str) -> datetime:
    """Return when something that is good through a day expires. With no day, it never does."""
    return start_of(day + timedelta(days=1), zone) if day else FOREVER
