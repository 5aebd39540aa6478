"""Pricing a timesheet: people's hours and meals, and equipment's operating and standby hours."""

import datetime as dt
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from functools import lru_cache, partial
from typing import NamedTuple

from exchange.core.money import show_money
from exchange.core.words import listed
from exchange.reimbursement.pricing import allowances
from exchange.reimbursement.pricing.charges import Charge
from exchange.reimbursement.pricing.hours import NO_HOURS, PriorHours, is_free, overtime_hours, payable_hours
from exchange.reimbursement.pricing.kinds import CostKind
from exchange.reimbursement.pricing.rate_cards import RateCard, RateEntry, RateKind, RateUnit, name_key
from exchange.reimbursement.pricing.terms import Terms, TimeBasis


class Shift(NamedTuple):
    """One person's or one machine's day. `committed` is time away, whether or not it was worked."""

    name: str
    date: dt.date
    worked: Decimal
    committed: Decimal
    position: str = ""
    equipment: bool = False
    holiday: bool = False
    furnished: Collection[str] = ()
    units: int = 1

    @property
    def person(self) -> str:
        """The person's name. It is blank for a machine, and for a crew that is counted but not named."""
        return "" if self.equipment or self.units > 1 else self.name


@dataclass(frozen=True)
class ShiftPricer:
    """Prices shifts for one mission, which was away for the hours in `away`.

    `prior_hours` is keyed by each person's `name_key`.
    """

    card: RateCard
    terms: Terms
    away: Mapping[dt.date, Decimal]
    prior_hours: Mapping[str, PriorHours] = field(default_factory=dict)

    def charges(self, shifts: Iterable[Shift]) -> list[Charge]:
        """Return the charges that the terms repay, by person and then by day."""
        if is_free(self.terms, self._hours_away):
            return []
        sheets: dict[tuple[bool, str], dict[dt.date, Shift]] = defaultdict(dict)
        for shift in shifts:
            sheets[shift.equipment, name_key(shift.name)][shift.date] = shift
        charges: list[Charge] = []
        for (equipment, key), days in sheets.items():
            charges += self._equipment(days) if equipment else (*self._labor(key, days), *self._meals(days))
        repaid = set(filter(self.terms.repays, CostKind))
        return [charge for charge in charges if charge.quantity and charge.kind in repaid]

    @property
    def _hours_away(self) -> Decimal:
        return sum(self.away.values(), NO_HOURS)

    def _labor(self, key: str, days: Mapping[dt.date, Shift]) -> Iterator[Charge]:
        by_portal = self.terms.time_basis is TimeBasis.PORTAL_TO_PORTAL
        counted = {day: shift.committed if by_portal else shift.worked for day, shift in days.items()}
        payable = payable_hours(counted, self.away, self.terms)
        overtime = overtime_hours(payable, self.terms, self.prior_hours.get(key))
        for day, hours in payable.items():
            shift = days[day]
            pay = self.card.pay(day, shift.name, shift.position)
            premium = hours if shift.holiday else overtime[day]
            charge = partial(_charge, shift, pay)
            yield charge(CostKind.LABOR, hours - premium, *((pay.rate, pay.fringe_percent) if pay else ()))
            if premium:
                kind = CostKind.HOLIDAY if shift.holiday else CostKind.OVERTIME
                yield charge(kind, premium, *((pay.overtime, pay.overtime_fringe_percent) if pay else ()))

    def _meals(self, days: Mapping[dt.date, Shift]) -> Iterator[Charge]:
        away = sorted(day for day, shift in days.items() if shift.committed)
        if sum(days[day].committed for day in away) <= allowances.SHORTEST_TRIP_HOURS:
            return
        for day in away:
            if entry := self.card.rate(RateKind.MEALS, day):
                yield _meal(days[day], entry, travel_day=day in (away[0], away[-1]))

    def _equipment(self, days: Mapping[dt.date, Shift]) -> Iterator[Charge]:
        payable = partial(payable_hours, away=self.away, terms=self.terms, equipment=True)
        operating = payable({day: shift.worked for day, shift in days.items()})
        for day, held in payable({day: max(s.committed, s.worked) for day, s in days.items()}).items():
            entry, hours = self.card.rate(RateKind.EQUIPMENT, day), operating.get(day, NO_HOURS)
            charge = partial(_charge, days[day], entry)
            if entry is None or entry.unit is RateUnit.HOUR:
                yield charge(CostKind.EQUIPMENT, hours, entry.rate if entry else None)
                if entry and entry.standby_rate:
                    yield charge(CostKind.STANDBY, held - hours, entry.standby_rate)
            elif entry.unit is RateUnit.DAY:
                yield charge(CostKind.EQUIPMENT_DAYS, Decimal(1), entry.rate)


def _charge(
    shift: Shift,
    entry: RateEntry | None,
    kind: CostKind,
    hours: Decimal,
    rate: Decimal | None = None,
    fringe_percent: Decimal | None = None,
) -> Charge:
    return Charge(
        kind,
        shift.date,
        ", ".join(filter(None, (shift.name, shift.position))),
        hours * shift.units,
        rate,
        fringe_percent,
        person=shift.person,
        position=shift.position,
        source=entry.cited(shift.date) if entry else "",
    )


def _meal(shift: Shift, entry: RateEntry, *, travel_day: bool) -> Charge:
    due, how = _meal_allowance(entry.rate, travel_day, tuple(shift.furnished))
    source = f"{entry.cited(shift.date)}: {how}"
    return Charge(
        CostKind.MEALS, shift.date, shift.name, Decimal(shift.units), due, person=shift.person, source=source
    )


@lru_cache(maxsize=256)
def _meal_allowance(rate: Decimal, travel_day: bool, meals_furnished: tuple[str, ...]) -> tuple[Decimal, str]:
    """Return a day's allowance, and how it is worked out. It is the same for most of a crew."""
    furnished = allowances.value_of_meals(rate, meals_furnished)
    how = f"{'75% of ' if travel_day else ''}{show_money(rate)} a day"
    if furnished:
        how += f", less {show_money(furnished)} for {listed(meals_furnished)} furnished"
    return allowances.meal_allowance(rate, travel_day=travel_day, furnished=furnished), how
