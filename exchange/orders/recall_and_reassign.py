"""How recalling or reassigning a mission changes orders. The caller must check the actor's permission."""

from datetime import datetime

from exchange.core import clock
from exchange.core.access import Actor
from exchange.core.database import lock
from exchange.core.errors import Conflict
from exchange.orders import fit, offer_holds, offers, orders
from exchange.orders.models import Line, Offer


def reopen_line(offer: Offer, actor: Actor, reason: str) -> None:
    """Make a line short again because its unit was recalled. The unit stays held until it is home."""
    lock(offer.line.order)
    offers.OFFER_LIFECYCLE.follow(offer, "recall", actor, note=reason)
    offer.reason, offer.passed_over = reason, True
    orders.update_filled_state(offer.line.order, actor)


def reinstate(offer: Offer, actor: Actor, reason: str) -> None:
    """Undo a recall, so that the unit counts towards its line again. The caller must lock the order."""
    offers.OFFER_LIFECYCLE.follow(offer, "reinstate", actor, note=reason)
    offer.reason, offer.passed_over = "", False
    offers.withdraw_surplus(offer.line, actor)
    orders.update_filled_state(offer.line.order, actor)


def accept_for_next_line(previous: Offer, line: Line, actor: Actor, at: datetime | None = None) -> Offer:
    """Commit a deployed unit to another incident's line, without sending it home first."""
    orders.lock_open_line(line, previous.quantity)
    if line.order.incident.exercise != previous.line.order.incident.exercise:
        raise Conflict("A unit cannot move between an exercise and a real incident.", field="line_id")
    offer = offers.new_offer(line, previous.resource, previous.quantity)
    offer.previous = previous
    offer_holds.carry_over(offer, previous, at or clock.now())
    offer.deviations = fit.deviations(offer)
    offers.record_offer(offer, actor)
    return offers.record_acceptance(offer, actor)
