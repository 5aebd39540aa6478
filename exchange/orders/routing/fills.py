"""Filling a line from a vendor or a donor."""

from datetime import datetime
from decimal import Decimal

from exchange.core import events
from exchange.core.access import Actor
from exchange.core.database import add
from exchange.core.lifecycle import Lifecycle, Move
from exchange.core.roles import Permission
from exchange.orders import offers, orders
from exchange.orders.models import Fill, Line
from exchange.orders.models import FillState as State
from exchange.orders.vocabulary import Source

_ORDER, _REQUESTER = Permission.ORDER, ["requester_id"]

FILL_LIFECYCLE = Lifecycle[Fill](
    Move("deliver", [State.COMMITTED], State.DELIVERED, _ORDER, _REQUESTER, "It has arrived", "Received"),
    Move("cancel", [State.COMMITTED], State.CANCELLED, _ORDER, _REQUESTER, "Cancel", "Cancelled"),
    also=lambda fill: [fill.line.order],
)


def record_fill(
    line: Line,
    actor: Actor,
    *,
    source: Source,
    quantity: int,
    cost: Decimal | None = None,
    arrives_at: datetime | None = None,
    **supplier: str,
) -> Fill:
    """Record that a vendor or a donor fills some of a line.

    `supplier` holds the supplier's name, as `supplier`, and optionally a `contact` and a `reference`.
    """
    actor.require(Permission.ORDER, line.requester_id)
    orders.lock_open_line(line, quantity)
    facts = {"source": source, "quantity": quantity, "cost": cost, "arrives_at": arrives_at}
    fill = add(Fill(line=line, requester_id=line.requester_id, **facts, **supplier))
    summary = f"Filled {quantity:,} of {line} from {fill.supplier}, a {source}"
    events.record(fill, "record", actor, summary, also=[line.order])
    offers.withdraw_surplus(line, actor)
    orders.update_filled_state(line.order, actor)
    return fill


def receive_fill(fill: Fill, actor: Actor) -> Fill:
    """Record that a fill has arrived."""
    orders.lock_order(fill.line.order)
    FILL_LIFECYCLE.move(fill, "deliver", actor)
    return fill


def cancel_fill(fill: Fill, actor: Actor, *, reason: str) -> Fill:
    """Cancel a fill that has not arrived. Its line is short again."""
    orders.lock_order(fill.line.order)
    FILL_LIFECYCLE.move(fill, "cancel", actor, note=reason)
    orders.update_filled_state(fill.line.order, actor)
    return fill
