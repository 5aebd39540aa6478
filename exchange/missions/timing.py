"""Checks on the times that people give for past events. An entry may be late, but must be possible."""

from datetime import datetime, timedelta

from exchange.core import clock
from exchange.core.errors import Invalid
from exchange.core.times import show_time

CLOCK_SLACK = timedelta(minutes=5)
LONGEST_HEAD_START = timedelta(days=300)


def resolve_time(
    at: datetime | None,
    zone: str,
    *,
    after: datetime | None = None,
    what: str = "the mission's last step",
    field: str = "at",
) -> datetime:
    """Return when something happened, by default now. Refuse a time in the future or before `after`.

    Forms give whole minutes, so a time within the same minute as `after` counts as that moment.
    """
    if at and at > clock.now() + CLOCK_SLACK:
        raise Invalid("That time is in the future. Record a step once it has happened.", field=field)
    if at and after and at < after.replace(second=0, microsecond=0):
        raise Invalid(f"That is before {what}, at {show_time(after, zone)}.", field=field)
    moment = at or clock.now()
    return max(moment, after or moment)


def resolve_correction(at: datetime, zone: str, earlier: datetime | None, later: datetime | None) -> datetime:
    """Return the corrected time of a step. Refuse one that would change the order of the steps."""
    at = resolve_time(at, zone, after=earlier, what="the step before it")
    if later and at > later:
        raise Invalid(f"That is after the next step, at {show_time(later, zone)}.", field="at")
    return at


def check_year(departure: datetime, committed_at: datetime, zone: str, *, field: str = "at") -> None:
    """Refuse a departure so early that its year must be mistyped. It would be claimed as a year's work."""
    if departure < committed_at - LONGEST_HEAD_START:
        raise Invalid(
            f"That is more than {LONGEST_HEAD_START.days} days before the mission was committed, at "
            f"{show_time(committed_at, zone)}. Check the year.",
            field=field,
        )
