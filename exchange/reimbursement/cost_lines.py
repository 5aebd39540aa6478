"""Building priced cost lines, which the caller saves, and changing many at once."""

import datetime as dt
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from sqlalchemy import update
from sqlalchemy.orm.attributes import set_committed_value

from exchange.core.database import db
from exchange.core.errors import Invalid
from exchange.core.id_lists import id_list
from exchange.core.money import ZERO, show_money
from exchange.missions.models import Mission
from exchange.reimbursement.models import Cost, CostKind, Origin
from exchange.reimbursement.pricing import price

LARGEST_LINE = Decimal("999999999.99")

_COPIED_TO_REVERSAL = (
    "kind",
    "date",
    "person",
    "position",
    "rate",
    "fringe_percent",
    "donated",
    "origin",
    "source",
)


def new_cost(mission: Mission, **facts: Any) -> Cost:
    return Cost(**cost_columns(mission, **facts))


def lump_sum(
    mission: Mission, kind: CostKind, date: dt.date, what: str, amount: Decimal, **facts: Any
) -> Cost:
    """Return a line for one amount that follows from the terms. A negative amount makes a credit."""
    facts |= {"kind": kind, "date": date, "description": what, "origin": Origin.TERMS}
    return new_cost(mission, quantity=Decimal(1).copy_sign(amount), rate=abs(amount), **facts)


def cost_columns(
    mission: Mission,
    *,
    quantity: Decimal,
    rate: Decimal,
    fringe_percent: Decimal | None = None,
    donated: bool = False,
    **facts: Any,
) -> dict[str, Any]:
    priced = price(quantity, rate, fringe_percent)
    if abs(priced.amount) > LARGEST_LINE:
        raise Invalid(f"One line can be at most {show_money(LARGEST_LINE)}. Check its figures.", field="rate")
    return {
        "mission_id": mission.id,
        "provider_id": mission.provider_id,
        **facts,
        "quantity": quantity,
        "rate": rate,
        "fringe_percent": fringe_percent,
        "fringe": ZERO if donated else priced.fringe,
        "amount": ZERO if donated else priced.amount,
        "donated": donated,
        "donated_value": priced.amount if donated else ZERO,
    }


def new_reversal(cost: Cost, **facts: Any) -> Cost:
    same = {name: getattr(cost, name) for name in _COPIED_TO_REVERSAL}
    description = f"Reversal of {cost.description}"
    return new_cost(
        cost.mission, quantity=-cost.quantity, description=description, reverses_id=cost.id, **same | facts
    )


def change_costs(costs: Sequence[Cost], **columns: Any) -> None:
    """Give stored costs the same values in one statement, where a flush would take one for each."""
    if costs:
        chosen = update(Cost).where(Cost.id.in_(id_list(cost.id for cost in costs)))
        db.session.execute(chosen.values(columns).execution_options(synchronize_session=False))
    for cost in costs:
        for name, value in columns.items():
            set_committed_value(cost, name, value)
