"""What happens when nobody acts: offers expire, and unanswered requests pass to the next owner."""

from sqlalchemy import select

from exchange.core import clock
from exchange.core.access import SYSTEM
from exchange.core.database import db, transaction
from exchange.directory.organizations import state_of
from exchange.orders import deadlines, notices, offers, orders
from exchange.orders.events import OFFER_EXPIRED
from exchange.orders.models import PENDING_STATES, Line, Offer, OfferState, Order, OrderState
from exchange.orders.planning.candidates import next_best
from exchange.orders.routing import escalation
from exchange.orders.vocabulary import Tier

UNANSWERED, UNACCEPTED = "It was not answered in time.", "It was not accepted in time."


def expire_offers() -> None:
    """Expire what is overdue, in one short transaction per line so that a backlog blocks nobody."""
    for line_id in _lines_due():
        with transaction():
            expire_and_reroute(db.session.get_one(Line, line_id))


def expire_and_reroute(line: Line) -> None:
    """Expire a line's overdue requests and offers, and look elsewhere for what went unanswered."""
    orders.lock_order(line.order)
    pending = (one for one in line.offers if one.state in PENDING_STATES)
    due = [one for one in pending if one.expires_at and one.expires_at <= clock.now()]
    unanswered = sum(one.quantity for one in due if one.state is OfferState.REQUESTED)
    for offer in due:
        _expire(offer)
    # A peer exchange's line is routed by that exchange.
    is_wanted = line.takes_offers and line.until > clock.now() and not line.order.requester.peer_id
    if unanswered and is_wanted:
        _ask_next_owners(line, min(unanswered, line.unasked))
    if _broadcast_is_stale(line):
        line.broadcast_at = None
        if is_wanted and line.unasked:
            _notify_and_escalate(line, "Too few owners answered the call for offers.")


def _lines_due() -> list[int]:
    expiring = select(Offer.line_id).where(Offer.state.in_(PENDING_STATES), Offer.expires_at <= clock.now())
    calling = (
        select(Line).join(Line.order).where(Line.broadcast_at.is_not(None), Order.state == OrderState.OPEN)
    )
    stale = {line.id for line in db.session.scalars(calling) if _broadcast_is_stale(line)}
    return sorted(stale.union(db.session.scalars(expiring)))


def _broadcast_is_stale(line: Line) -> bool:
    return line.broadcast_at is not None and line.broadcast_at + deadlines.time_to_answer(line) <= clock.now()


def _expire(offer: Offer) -> None:
    offer.passed_over = was_request = offer.state is OfferState.REQUESTED
    offers.end(offer, OFFER_EXPIRED, SYSTEM, UNANSWERED if was_request else UNACCEPTED)
    if not was_request:
        notices.offer_expired(offer, UNACCEPTED)


def _ask_next_owners(line: Line, wanted: int) -> None:
    """Ask tier by tier, nearest first. Other states are asked only if the line was already routed there."""
    silent = {one.provider_id for one in line.offers if one.reason == UNANSWERED}
    tiers = [tier for tier in Tier if tier is not Tier.INTERSTATE or line.tier is Tier.INTERSTATE]
    left = wanted
    for tier in tiers:
        if left:
            choices = next_best(line, tier=tier, without_owners=silent, limit=left)
            left -= escalation.send_requests(line, SYSTEM, choices, left)
    if left:
        _notify_and_escalate(line, "A request went unanswered, and there is nobody else to ask.")
    elif wanted:
        notices.request_passed_on(line, UNANSWERED)


def _notify_and_escalate(line: Line, why: str) -> None:
    notices.line_still_short(line, why)
    if not line.escalated and state_of(line.order.requester).id != line.requester_id:
        escalation.record_escalation(line, SYSTEM, Tier.STATE, why)
