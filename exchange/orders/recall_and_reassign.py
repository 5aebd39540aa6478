"""What a mission's later life does to orders. The caller has checked who may take the step."""

from datetime import datetime

from exchange.core import clock
from exchange.core.access import Actor
from exchange.core.database import lock
from exchange.core.errors import Conflict
from exchange.orders import fit, offer_holds, offers, orders
from exchange.orders.models import Line, Offer


def reopen_line(offer: Offer, actor: Actor, reason: str) -> None:
    """A unit is recalled, so its line is short again. It stays held until it is home."""
    lock(offer.line.order)
    offers.OFFER_LIFECYCLE.follow(offer, "recall", actor, note=reason)
    offer.reason, offer.passed_over = reason, True
    orders.update_filled_state(offer.line.order, actor)


def reinstate(offer: Offer, actor: Actor, reason: str) -> None:
    """A recall never happened, so the unit has its place on the line again. The order is locked."""
    offers.OFFER_LIFECYCLE.follow(offer, "reinstate", actor, note=reason)
    offer.reason, offer.passed_over = "", False
    offers.withdraw_surplus(offer.line, actor)
    orders.update_filled_state(offer.line.order, actor)


def accept_for_next_line(previous: Offer, line: Line, actor: Actor, at: datetime | None = None) -> Offer:
    """Commit a unit that is out to another incident's line, without its going home."""
    orders.lock_open_line(line, previous.quantity)
    if line.order.incident.exercise != previous.line.order.incident.exercise:
        raise Conflict("A unit cannot move between an exercise and a real incident.", field="line_id")
    offer = offers.new_offer(line, previous.resource, previous.quantity)
    offer.previous = previous
    offer_holds.carry_over(offer, previous, at or clock.now())
    offer.deviations = fit.deviations(offer)
    offers.record_offer(offer, actor)
    return offers.record_acceptance(offer, actor)
