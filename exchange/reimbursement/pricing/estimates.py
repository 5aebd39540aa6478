"""What a mission is likely to cost: its planned timesheet, priced as the real one will be."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from exchange.core.money import total
from exchange.core.words import label_for
from exchange.reimbursement.pricing.allowances import admin_allowance
from exchange.reimbursement.pricing.charges import Charge, price, show_number
from exchange.reimbursement.pricing.hours import NO_HOURS, is_free
from exchange.reimbursement.pricing.kinds import Category, CostKind
from exchange.reimbursement.pricing.rate_cards import RateCard, RateKind, RateUnit
from exchange.reimbursement.pricing.shifts import Shift, ShiftPricer
from exchange.reimbursement.pricing.terms import Terms

_UNITS = {CostKind.MEALS: "days", CostKind.LODGING: "nights", CostKind.EQUIPMENT_DAYS: "days"}


@dataclass(frozen=True)
class Estimate:
    """`total` is None where neither the people nor the equipment has a rate."""

    total: Decimal | None
    items: list[dict[str, Any]]


def estimate(
    card: RateCard, terms: Terms, away: Mapping[dt.date, Decimal], *, units: int, miles: Decimal
) -> Estimate:
    """Estimate `units` of a resource that are away for these hours and drive `miles` each way."""
    if not away or is_free(terms, sum(away.values(), NO_HOURS)):
        return Estimate(total(()), [])
    charges = ShiftPricer(card, terms, away).charges(_planned_shifts(card, terms, away, units))
    charges += (one for one in _expenses(card, sorted(away), units, miles) if terms.repays(one.kind))
    items = list(_items(charges))
    if all(charge.rate is None for charge in charges if charge.kind.category is not Category.TRAVEL):
        return Estimate(None, [])
    if allowance := admin_allowance(_sum(items), terms):
        items += _items([Charge(CostKind.ADMINISTRATION, min(away), "", Decimal(1), allowance)])
    return Estimate(_sum(items), items)


def _planned_shifts(
    card: RateCard, terms: Terms, away: Mapping[dt.date, Decimal], units: int
) -> Iterator[Shift]:
    for day, hours in away.items():
        worked = min(hours, terms.shift_hours)
        if card.crew:
            yield Shift("Crew", day, worked, hours, units=card.crew * units)
        if card.equipment:
            yield Shift("Equipment", day, worked, hours, equipment=True, units=units)


def _expenses(card: RateCard, days: list[dt.date], units: int, miles: Decimal) -> Iterator[Charge]:
    for night in days[:-1]:
        if card.crew and (room := card.rate(RateKind.LODGING, night)):
            rooms = Decimal(card.crew * units)
            yield Charge(CostKind.LODGING, night, "", rooms, room.rate, source=room.cited(night))
    vehicle = card.rate(RateKind.EQUIPMENT, days[0]) or card.rate(RateKind.MILEAGE, days[0])
    if miles and vehicle and vehicle.unit is RateUnit.MILE:
        source = vehicle.cited(days[0])
        yield Charge(CostKind.MILEAGE, days[0], "", 2 * miles * units, vehicle.rate, source=source)
    if vehicle and vehicle.unit is RateUnit.EACH:
        yield Charge(
            CostKind.COMMODITIES, days[0], "", Decimal(units), vehicle.rate, source=vehicle.cited(days[0])
        )


def _items(charges: Iterable[Charge]) -> Iterator[dict[str, Any]]:
    """Yield one item for each kind and rate, and one for its fringe."""
    quantities: dict[tuple[CostKind, Decimal | None, Decimal | None, str], Decimal] = defaultdict(Decimal)
    for charge in sorted(charges, key=lambda one: list(CostKind).index(one.kind)):
        quantities[charge.kind, charge.rate, charge.fringe_percent, charge.source] += charge.quantity
    for (kind, rate, fringe_percent, source), quantity in quantities.items():
        item = {"kind": str(kind), "category": str(kind.category), "description": label_for(kind)}
        item |= {"quantity": f"{quantity.normalize():f}", "unit": _UNITS.get(kind, kind.unit)}
        if rate is None:
            yield {**item, "rate": None, "amount": None, "source": "No rate is on file"}
            continue
        priced = price(quantity, rate, fringe_percent)
        yield {**item, "rate": f"{rate:f}", "amount": f"{priced.base:f}", "source": source}
        if fringe_percent:
            fringe = {"description": f"Fringe on {kind}, {show_number(fringe_percent)}%", "unit": ""}
            amounts = dict.fromkeys(("rate", "amount"), f"{priced.fringe:f}")
            yield {**item, **fringe, "kind": "fringe", "quantity": "1", **amounts, "source": source}


def _sum(items: Iterable[Mapping[str, Any]]) -> Decimal:
    return total(Decimal(item["amount"]) for item in items if item["amount"])
