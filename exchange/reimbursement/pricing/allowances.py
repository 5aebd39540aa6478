"""Amounts set by a formula: meals, the administrative allowance and the federal share."""

from collections.abc import Collection
from decimal import Decimal
from enum import StrEnum

from exchange.core.money import ZERO, to_cents, total
from exchange.reimbursement.pricing.terms import AdminRule, Terms


class Meal(StrEnum):
    BREAKFAST = "breakfast"
    LUNCH = "lunch"
    DINNER = "dinner"


INCIDENTALS = Decimal("5.00")
TRAVEL_DAY_SHARE = Decimal("0.75")
SHORTEST_TRIP_HOURS = 12

# GSA's split of each daily rate into breakfast, lunch and dinner.
_MEALS_AT = {
    59: (13, 15, 26),
    68: (16, 19, 28),
    74: (18, 20, 31),
    80: (20, 22, 33),
    86: (22, 23, 36),
    92: (23, 26, 38),
}
_STANDARD_SPLIT = _MEALS_AT[68]

# Each tier's lower bound and percentage, as in 44 CFR 208.41.
_ADMIN_TIERS = ((1_000_000, 1), (100_000, 2), (0, 3))


def meal_allowance(daily_rate: Decimal, *, travel_day: bool, furnished: Decimal = ZERO) -> Decimal:
    """Return one day's meals and incidentals.

    Furnished meals are deducted at full value, but the incidentals are always left.
    """
    due = to_cents(daily_rate * TRAVEL_DAY_SHARE if travel_day else daily_rate)
    return max(due - furnished, min(due, INCIDENTALS))


def value_of_meals(daily_rate: Decimal, meals: Collection[str]) -> Decimal:
    """Return what these meals are worth. A rate that GSA does not split is split like the standard one."""
    split = next((parts for rate, parts in _MEALS_AT.items() if rate == daily_rate), _STANDARD_SPLIT)
    food = max(daily_rate - INCIDENTALS, ZERO)
    return total(
        to_cents(food * part / sum(split)) for meal, part in zip(Meal, split, strict=True) if meal in meals
    )


def admin_allowance(costs: Decimal, terms: Terms) -> Decimal:
    if not terms.paid or terms.admin_rule is AdminRule.NONE or costs <= 0:
        return ZERO
    if terms.admin_rule is AdminRule.FLAT:
        return to_cents(costs * terms.admin_percent / 100)
    allowance = ZERO
    for floor, percent in _ADMIN_TIERS:
        allowance += max(costs - floor, ZERO) * percent / 100
        costs = min(costs, Decimal(floor))
    return to_cents(allowance)


def federal_share(cash: Decimal, donated: Decimal, percent: Decimal) -> Decimal:
    """Return the federal share. Donations offset the local share, but it never exceeds the cash spent."""
    return min(cash, to_cents((cash + donated) * percent / 100))
