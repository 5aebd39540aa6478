"""The arithmetic of one cost line."""

import datetime as dt
from decimal import Decimal
from typing import NamedTuple

from exchange.core.money import ZERO, show_money, to_cents
from exchange.reimbursement.pricing.kinds import CostKind


class Price(NamedTuple):
    base: Decimal
    fringe: Decimal

    @property
    def amount(self) -> Decimal:
        return self.base + self.fringe


class Charge(NamedTuple):
    """A calculated line. If its `rate` is None, it names something that could not be priced."""

    kind: CostKind
    date: dt.date
    description: str
    quantity: Decimal
    rate: Decimal | None
    fringe_percent: Decimal | None = None
    person: str = ""
    position: str = ""
    source: str = ""

    @property
    def amount(self) -> Decimal:
        return ZERO if self.rate is None else price(self.quantity, self.rate, self.fringe_percent).amount


def price(quantity: Decimal, rate: Decimal, fringe_percent: Decimal | None = None) -> Price:
    """Return quantity times rate, rounded once. Fringe is a percentage of that rounded amount."""
    base = to_cents(quantity * rate)
    return Price(base, to_cents(base * fringe_percent / 100) if fringe_percent else ZERO)


def arithmetic(kind: CostKind, quantity: Decimal, rate: Decimal, fringe_percent: Decimal | None) -> str:
    """Return the calculation as text that a reader can check by hand, fringe included."""
    priced = price(quantity, rate, fringe_percent)
    product = f"{show_number(quantity)} {kind.unit}".rstrip() + f" × {show_money(rate)}"
    if not fringe_percent:
        return product
    fringe = f"{show_number(fringe_percent)}% fringe {show_money(priced.fringe)}"
    return f"{product} = {show_money(priced.base)}, plus {fringe}"


def show_number(number: Decimal) -> str:
    return f"{number.normalize():,f}"
