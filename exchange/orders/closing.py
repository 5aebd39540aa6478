"""Closing and cancelling orders, which withdraws their open requests and offers."""

from sqlalchemy import select

from exchange.core import events
from exchange.core.access import Actor
from exchange.core.database import db
from exchange.core.related import load_related
from exchange.core.workflow import EventKind
from exchange.incidents.models import Incident
from exchange.orders import offers
from exchange.orders.events import ORDER_CANCELLED, ORDER_CLOSED
from exchange.orders.models import Order, OrderState
from exchange.orders.orders import ACTIVE_STATES, ORDER_LIFECYCLE, lock_order


def close_order(order: Order, actor: Actor) -> Order:
    """Ask for nothing more. What was accepted carries on."""
    lock_order(order)
    ORDER_LIFECYCLE.check(order, ORDER_CLOSED, actor)
    return _end(order, ORDER_CLOSED, actor, "")


def cancel_order(order: Order, actor: Actor, *, reason: str) -> Order:
    """Cancel an order, and call off what has not yet left home."""
    lock_order(order)
    ORDER_LIFECYCLE.check(order, ORDER_CANCELLED, actor)
    return _end(order, ORDER_CANCELLED, actor, reason)


def end_orders_of_incident(incident: Incident, actor: Actor, _: events.Event) -> None:
    """End every order of an incident that has closed, so that no unit stays held for it."""
    states = (OrderState.DRAFT, *ACTIVE_STATES)
    of_incident = select(Order).where(Order.incident_id == incident.id, Order.state.in_(states))
    unfinished = db.session.scalars(of_incident.order_by(Order.id)).all()
    for order in unfinished:
        lock_order(order)
    load_related(unfinished, "lines")
    for order in unfinished:
        if order.state in states:
            move = ORDER_CANCELLED if order.state is OrderState.DRAFT else ORDER_CLOSED
            _end(order, move, actor, "The incident was closed.")


def _end(order: Order, move: EventKind[Order], actor: Actor, note: str) -> Order:
    def retract_offers() -> None:
        for line in order.lines:
            offers.retract_pending(line, actor, f"The order is {order.state}.")

    ORDER_LIFECYCLE.follow(order, move, actor, note=note, own_effects=retract_offers)
    return order
