"""What happens when nobody acts: offers expire, and unanswered requests pass to the next owner."""

from sqlalchemy import select

from exchange.core import clock
from exchange.core.access import SYSTEM
from exchange.core.batches import for_each
from exchange.core.database import db
from exchange.directory.organizations import state_of
from exchange.orders import deadlines, notices, offers, orders
from exchange.orders.events import OFFER_EXPIRED
from exchange.orders.models import PENDING_STATES, Line, Offer, OfferState, Order, OrderState
from exchange.orders.planning.candidates import NextBest, chosen_outside_lock, next_best
from exchange.orders.routing import escalation
from exchange.orders.vocabulary import Tier

UNANSWERED, UNACCEPTED = "It was not answered in time.", "It was not accepted in time."


def expire_offers() -> None:
    """Expire what is overdue, in one short transaction per line so that a backlog blocks nobody."""
    failed = for_each(Line, _lines_due(), expire_and_reroute, job=expire_offers)
    for_each(Line, sorted(failed), _expire_and_hand_over, job=expire_offers, part="without rerouting")


def expire_and_reroute(line: Line) -> None:
    """Expire a line's overdue requests and offers, and look elsewhere for what went unanswered."""
    if wanted := _expire_overdue(line):
        _ask_next_owners(line, wanted)
    _end_stale_broadcast(line)


def _expire_and_hand_over(line: Line) -> None:
    """Expire what is overdue on a line that could not be rerouted, and leave the rest to people."""
    if _expire_overdue(line):
        _notify_and_escalate(line, "A request went unanswered, and the exchange could not pass it on.")
    _end_stale_broadcast(line)


def _expire_overdue(line: Line) -> int:
    """Return how many units went unanswered and must now be found elsewhere."""
    orders.lock_order(line.order)
    pending = (one for one in line.offers if one.state in PENDING_STATES)
    due = [one for one in pending if one.expires_at and one.expires_at <= clock.now()]
    unanswered = sum(one.quantity for one in due if one.state is OfferState.REQUESTED)
    for offer in due:
        _expire(offer)
    return min(unanswered, line.unasked) if _is_ours_to_fill(line) else 0


def _end_stale_broadcast(line: Line) -> None:
    if _broadcast_is_stale(line):
        line.broadcast_at = None
        if _is_ours_to_fill(line) and line.unasked:
            _notify_and_escalate(line, "Too few owners answered the call for offers.")


def _is_ours_to_fill(line: Line) -> bool:
    """A peer exchange's line is routed by that exchange."""
    return line.takes_offers and line.until > clock.now() and not line.order.requester.peer_id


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
    silent = {one.provider_id for one in line.offers if one.reason == UNANSWERED}
    choices = chosen_outside_lock(line, lambda: _nearest_first(line, wanted, silent))
    if escalation.send_requests(line, SYSTEM, choices, wanted) < wanted:
        _notify_and_escalate(line, "A request went unanswered, and there is nobody else to ask.")
    else:
        notices.request_passed_on(line, UNANSWERED)


def _nearest_first(line: Line, wanted: int, silent: set[int]) -> list[NextBest]:
    """Choose tier by tier. Other states are asked only if the line was already routed there."""
    chosen: list[NextBest] = []
    for tier in Tier:
        left = wanted - sum(one.quantity for one in chosen)
        if left and (tier is not Tier.INTERSTATE or line.tier is Tier.INTERSTATE):
            spent = silent | {one.owner_id for one in chosen}
            chosen += next_best(line, tier=tier, without_owners=spent, limit=left)
    return chosen


def _notify_and_escalate(line: Line, why: str) -> None:
    notices.line_still_short(line, why)
    if not line.escalated and state_of(line.order.requester).id != line.requester_id:
        escalation.record_escalation(line, SYSTEM, Tier.STATE, why)
