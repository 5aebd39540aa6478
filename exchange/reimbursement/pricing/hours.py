"""Working out the hours that the terms pay, from the time away and the time worked."""

import datetime as dt
from collections import defaultdict
from collections.abc import Mapping
from decimal import ROUND_HALF_UP, Decimal
from typing import NamedTuple, TypeAlias
from zoneinfo import ZoneInfo

from exchange.reimbursement.pricing.terms import FreeHours, Overtime, Terms

DailyHours: TypeAlias = dict[dt.date, Decimal]

NO_HOURS = Decimal(0)
LONGEST_PRICED = dt.timedelta(days=366)
_HOURS_IN_28_DAYS = {Overtime.FLSA_FIRE: 212, Overtime.FLSA_POLICE: 171}


class PriorHours(NamedTuple):
    """When a person's work period began, and the hours worked in it before the mission."""

    starts_on: dt.date
    hours: Decimal = NO_HOURS


def hours_between(start: dt.datetime, end: dt.datetime) -> Decimal:
    """Return the elapsed hours to two places, regardless of daylight saving changes."""
    seconds = (end.astimezone(dt.UTC) - start.astimezone(dt.UTC)) // dt.timedelta(seconds=1)
    return (Decimal(max(seconds, 0)) / 3600).quantize(Decimal("0.01"), ROUND_HALF_UP)


def day_bounds(day: dt.date, zone: str) -> tuple[dt.datetime, dt.datetime]:
    """Return when a local day starts and ends, in UTC."""
    midnight = dt.datetime.combine(day, dt.time(), ZoneInfo(zone))
    return midnight.astimezone(dt.UTC), (midnight + dt.timedelta(days=1)).astimezone(dt.UTC)


def hours_by_day(start: dt.datetime, end: dt.datetime, zone: str) -> DailyHours:
    """Return the hours of a span that fall on each local day, going back at most `LONGEST_PRICED`."""
    start = max(start, end - LONGEST_PRICED)
    hours, day = {}, start.astimezone(ZoneInfo(zone)).date()
    while (bounds := day_bounds(day, zone))[0] < end:
        if within := hours_between(max(start, bounds[0]), min(end, bounds[1])):
            hours[day] = within
        day += dt.timedelta(days=1)
    return hours


def is_free(terms: Terms, hours_away: Decimal) -> bool:
    """Return whether a whole mission of this length costs the requester nothing."""
    return not terms.paid or bool(terms.free_hours and hours_away <= terms.free_hours)


def payable_hours(
    hours: Mapping[dt.date, Decimal],
    away: Mapping[dt.date, Decimal],
    terms: Terms,
    *,
    equipment: bool = False,
) -> DailyHours:
    """Apply the free hours and the daily cap. `away` is the whole mission's time, from leaving home.

    A deductible frees the mission's first hours by the clock, and that day's work is set against them first.
    """
    if is_free(terms, sum(away.values(), NO_HOURS)):
        return {}
    free, first = _free_by_day(away, terms), min([*away, *hours], default=dt.date.min)
    payable = {}
    for day in sorted(hours):
        capped = (day - first).days >= terms.cap_after_days and terms.daily_cap_hours < 24
        cap = terms.equipment_cap_hours if equipment else terms.daily_cap_hours if capped else 24
        left = hours[day] - free.get(day, NO_HOURS)
        if left > 0:
            payable[day] = left if cap == 24 else min(left, Decimal(cap))
    return payable


def overtime_hours(
    hours: Mapping[dt.date, Decimal], terms: Terms, prior: PriorHours | None = None
) -> DailyHours:
    """Return each day's overtime hours. With no `prior` hours, work periods start on the first day."""
    if terms.overtime is Overtime.NONE or not hours:
        return dict.fromkeys(hours, NO_HOURS)
    (length, limit), (first, before) = work_period(terms), prior or PriorHours(min(hours))
    worked: dict[int, Decimal] = defaultdict(Decimal, {0: before})
    overtime = {}
    for day in sorted(hours):
        period = (day - first).days // length
        worked[period] += hours[day]
        overtime[day] = min(hours[day], max(worked[period] - limit, NO_HOURS))
    return overtime


def work_period(terms: Terms) -> tuple[int, Decimal]:
    """Return a work period's length in days, and the hours in it that are paid at the regular rate."""
    if terms.overtime is Overtime.DAILY:
        return 1, terms.daily_overtime_hours
    if terms.overtime is Overtime.WEEKLY:
        return 7, Decimal(40)
    limit = Decimal(_HOURS_IN_28_DAYS[terms.overtime]) * terms.work_period_days / 28
    return terms.work_period_days, limit.quantize(Decimal(1), ROUND_HALF_UP)


def _free_by_day(away: Mapping[dt.date, Decimal], terms: Terms) -> DailyHours:
    left = terms.free_hours if terms.free_hours_rule is FreeHours.DEDUCTIBLE else NO_HOURS
    free = {}
    for day in sorted(away):
        free[day] = min(left, away[day])
        left -= free[day]
    return free
