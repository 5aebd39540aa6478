"""Asking an owner, the owner's answer, and the requester's acceptance."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

from sqlalchemy import bindparam, select

from exchange.core import clock, events
from exchange.core.access import Actor, fetch, fetch_all
from exchange.core.database import add, db, lock
from exchange.core.errors import Conflict, Refusal
from exchange.core.hooks import Hook
from exchange.core.hot_queries import HotQuery
from exchange.core.id_lists import id_list
from exchange.core.lifecycle import Lifecycle, Move
from exchange.core.related import load_related
from exchange.core.roles import Permission
from exchange.core.times import show_time
from exchange.core.workflow import EventKind
from exchange.inventory.availability import load_members
from exchange.inventory.models import Resource
from exchange.orders import deadlines, fit, notices, offer_holds, orders
from exchange.orders.emac import signing
from exchange.orders.events import (
    DECLINED_BY_OWNER,
    DECLINED_BY_REQUESTER,
    OFFER_ACCEPTED,
    OFFER_MADE,
    OFFER_REQUESTED,
    OFFER_TRIMMED,
    REQUEST_TRIMMED,
    WITHDRAWN_BY_OWNER,
    WITHDRAWN_BY_REQUESTER,
)
from exchange.orders.models import PENDING_STATES, Line, Offer
from exchange.orders.models import OfferState as State
from exchange.orders.vocabulary import Tier

_PROVIDER, _REQUESTER = ["provider_id"], ["requester_id"]

OFFER_LIFECYCLE = Lifecycle[Offer](
    Move("offer", [State.REQUESTED], State.OFFERED, Permission.OFFER, _PROVIDER, "Offer", "Made"),
    Move("accept", [State.OFFERED], State.ACCEPTED, Permission.SIGN, _REQUESTER, "Accept", "Accepted"),
    Move("decline", [State.REQUESTED], State.DECLINED, Permission.OFFER, _PROVIDER, "Decline", "Declined"),
    Move("turn_down", [State.OFFERED], State.DECLINED, Permission.ORDER, _REQUESTER, "Decline", "Declined"),
    Move("withdraw", [State.OFFERED], State.WITHDRAWN, Permission.OFFER, _PROVIDER, "Withdraw", "Withdrew"),
    Move("retract", PENDING_STATES, State.WITHDRAWN, Permission.ORDER, _REQUESTER, "Withdraw", "Withdrew"),
    Move("expire", PENDING_STATES, State.EXPIRED, Permission.ORDER, [], "Expire", "Expired"),
    Move("recall", [State.ACCEPTED], State.WITHDRAWN, Permission.OFFER, [], "Recall", "Recalled"),
    Move("reinstate", [State.WITHDRAWN], State.ACCEPTED, Permission.OFFER, [], "Reinstate", "Reinstated"),
    Move("undo", [State.ACCEPTED], State.WITHDRAWN, Permission.ORDER, [], "Undo", "Called off"),
    also=lambda offer: [offer.line.order],
)
_ON_LINE = select(Offer).where(Offer.line_id == bindparam("line_id")).order_by(Offer.id)
_OF_RESOURCE = HotQuery(_ON_LINE.where(Offer.resource_id == bindparam("resource_id")), Offer)
_PENDING = HotQuery(
    _ON_LINE.where(Offer.state.in_(PENDING_STATES), Offer.quantity > bindparam("units")),
    Offer.state,
    Offer.quantity,
    usually_empty=True,
)

# Called with offers that are about to be accepted one after another, so that records are made in bulk.
accepting_together = Hook[[Sequence[Offer]], None]()


def ask(actor: Actor, *, line_id: int, resource_id: int, quantity: int = 1, again: bool = False) -> Offer:
    """Ask an owner for a resource, without holding it. Asking for one that was declined takes `again`."""
    line = fetch(Line, line_id, actor, field="line_id")
    actor.require(Permission.ORDER, line.requester_id)
    resource = fetch(Resource, resource_id, actor, field="resource_id")
    orders.lock_open_line(line, quantity)
    _check_not_asked(resource, _OF_RESOURCE.all(line_id=line.id, resource_id=resource.id), again=again)
    return _request(line, resource, quantity, actor)


def ask_for_all(line: Line, actor: Actor, quantities: Mapping[int, int]) -> None:
    """Do as `ask` does for each of these resources, given by ID, but read and store them together."""
    actor.require(Permission.ORDER, line.requester_id)
    orders.lock_open_line(line, max(quantities.values()))
    resources = fetch_all(Resource, list(quantities), actor, field="resource_id")
    load_members(resources)
    earlier = defaultdict(list)
    for offer in db.session.scalars(
        _ON_LINE.where(Offer.resource_id.in_(id_list(quantities))), {"line_id": line.id}
    ):
        earlier[offer.resource_id].append(offer)
    for resource in resources:
        _check_not_asked(resource, earlier[resource.id], again=False)
        _check_listed(resource, quantities[resource.id])
    agreements = fit.lending_agreements(resources, line)
    requests = [
        _unsaved_offer(line, one, quantity=quantities[one.id], agreement=agreement)
        for one, agreement in zip(resources, agreements, strict=True)
    ]
    db.session.add_all(requests)
    _record_requests(requests, actor)


def make_offer(
    actor: Actor,
    *,
    line_id: int,
    resource_id: int,
    quantity: int | None = None,
    difference: str = "",
    arrives_at: datetime | None = None,
    keep_back_override: str = "",
) -> Offer:
    """Offer a resource and hold it. The quantity defaults to what was requested, or else to one."""
    line = fetch(Line, line_id, actor, field="line_id")
    resource = fetch(Resource, resource_id, actor, field="resource_id")
    actor.require(Permission.OFFER, resource.owner_id)
    orders.lock_order_of(line)
    load_related([resource], "owner", "definition")
    if asked := _latest(line, resource, State.REQUESTED):
        lock(asked)
    quantity = quantity or (asked.quantity if asked else 1)
    orders.lock_open_line(line, quantity)
    if not asked:
        fit.require_difference(resource, line, difference)
    agreement = fit.lending_agreement(resource, line)
    db.session.add(offer := asked or _unsaved_offer(line, resource))
    offer.quantity, offer.difference, offer.agreement = quantity, difference, agreement
    return _hold_and_offer(offer, actor, arrives_at, keep_back_override)


def hold_and_offer(
    offer: Offer, actor: Actor, *, arrives_at: datetime | None = None, keep_back_override: str = ""
) -> Offer:
    """Hold what an owner agreed to lend, and offer it to the requester. The caller must lock the order."""
    offer.agreement = fit.lending_agreement(offer.resource, offer.line)
    return _hold_and_offer(offer, actor, arrives_at, keep_back_override)


def _hold_and_offer(
    offer: Offer, actor: Actor, arrives_at: datetime | None, keep_back_override: str
) -> Offer:
    offer_holds.place_hold(offer, actor, arrives_at, keep_back_override)
    offer.deviations, offer.expires_at = fit.deviations(offer), deadlines.for_offer(offer.line)
    by_phone = f"By phone, from {offer.answered_by}. " if offer.answered_by else ""
    record_offer(offer, actor, (by_phone + offer.difference).strip())
    return offer


def record_offer(offer: Offer, actor: Actor, note: str = "") -> None:
    """Record that an offer is made, and send it to the requester and to any states that must sign."""
    OFFER_LIFECYCLE.follow(offer, OFFER_MADE, actor, note=note)
    notices.offer_made(offer, actor, note)
    signing.draw_up(offer, actor)


def accept(offer: Offer, actor: Actor) -> Offer:
    """Bind both sides to an offer. The workflow's step for `OFFER_ACCEPTED` then creates its mission."""
    orders.lock_order_of(offer)
    _prepare_to_accept([offer], actor)
    return record_acceptance(offer, actor)


def accept_all(actor: Actor, *, offer_ids: Sequence[int]) -> list[Offer]:
    """Accept several offers, or none of them. Each line is counted, and each order updated, only once."""
    chosen = fetch_all(Offer, list(dict.fromkeys(offer_ids)), actor, field="offer_ids")
    their_orders = sorted({offer.line.order for offer in chosen}, key=lambda order: order.id)
    for order in their_orders:
        orders.lock_order(order)
    load_for_bulk_step(chosen)
    units = Counter[Line]()
    for offer in chosen:
        units[offer.line] += offer.quantity if offer.state is State.OFFERED else 0
    for line, count in units.items():
        if count > line.gap:
            raise Conflict(f"Request {line.number} needs only {line.gap:,} more, and you chose {count:,}.")
    _prepare_to_accept(chosen, actor)
    for offer in chosen:
        offer_holds.confirm(offer)
    accepting_together(chosen)
    for offer in chosen:
        _commit(offer, actor)
    for line in units:
        withdraw_surplus(line, actor)
    for order in their_orders:
        orders.update_filled_state(order, actor)
    return chosen


def load_for_bulk_step(offers: Sequence[Offer]) -> None:
    """Load in a few statements what a step on each of these offers would read. Lock their orders first."""
    load_related(
        offers, "line", "provider", "agreement", "resource.owner", "resource.definition", "hold.parts"
    )
    load_members(offer.resource for offer in offers)


def _prepare_to_accept(chosen: Sequence[Offer], actor: Actor) -> None:
    for offer in chosen:
        OFFER_LIFECYCLE.check(offer, OFFER_ACCEPTED, actor)
        orders.lock_open_line(offer.line, offer.quantity)
        if offer.expires_at and offer.expires_at <= clock.now():
            lapsed = show_time(offer.expires_at, offer.line.order.incident.timezone)
            raise Conflict(f"The offer of {offer.resource} expired at {lapsed}. Ask its owner again.")
    fit.check_still_lendable(*chosen)
    for offer in chosen:
        offer.deviations, offer.arrives_at = offer.cautions, offer.expected_at


def _commit(offer: Offer, actor: Actor) -> None:
    OFFER_LIFECYCLE.follow(offer, OFFER_ACCEPTED, actor)
    notices.offer_accepted(offer)


def record_acceptance(offer: Offer, actor: Actor) -> Offer:
    """Commit an offer to which both sides have consented. The caller must lock the order."""
    offer_holds.confirm(offer)
    _commit(offer, actor)
    withdraw_surplus(offer.line, actor)
    orders.update_filled_state(offer.line.order, actor)
    return offer


def decline(offer: Offer, actor: Actor, *, reason: str) -> Offer:
    """Refuse a request as its owner, or an offer as its requester."""
    return _end_as_party(offer, actor, reason, DECLINED_BY_OWNER, DECLINED_BY_REQUESTER)


def withdraw(offer: Offer, actor: Actor, *, reason: str) -> Offer:
    """Take back an offer as its owner, or a request as its requester."""
    return _end_as_party(offer, actor, reason, WITHDRAWN_BY_OWNER, WITHDRAWN_BY_REQUESTER)


def end(offer: Offer, move: EventKind[Offer], actor: Actor, reason: str) -> Offer:
    """End a pending request or offer, and release its hold. The caller must lock the order."""
    by_provider = move in (DECLINED_BY_OWNER, WITHDRAWN_BY_OWNER)
    offer.reason, offer.passed_over = (
        reason,
        by_provider or move is DECLINED_BY_REQUESTER or offer.passed_over,
    )
    offer_holds.release(offer)
    event = OFFER_LIFECYCLE.follow(offer, move, actor, note=reason)
    signing.void_for_offer(offer, actor, reason)
    if by_provider:
        notices.offer_ended_by_provider(offer, actor, reason)
    else:
        notices.offer_no_longer_needed(offer, reason or event.summary)
    return offer


def undo_acceptance(offer: Offer, actor: Actor, reason: str) -> None:
    """Withdraw an accepted offer whose mission will not happen, which makes its line short again."""
    offer.reason, offer.passed_over = reason, True
    OFFER_LIFECYCLE.follow(offer, "undo", actor, note=reason)
    signing.void_for_offer(offer, actor, reason)
    orders.update_filled_state(offer.line.order, actor)


def withdraw_surplus(line: Line, actor: Actor) -> None:
    """Withdraw the pending offers of a filled line, or trim those that are larger than its gap."""
    if not line.gap:
        line.broadcast_at = None
        retract_pending(line, actor, "The line is filled.")
        return
    for offer in _pending(line, larger_than=line.gap):
        trim(offer, line.gap, actor)


def retract_pending(line: Line, actor: Actor, reason: str) -> None:
    load_for_bulk_step(pending := _pending(line))
    for offer in pending:
        end(offer, WITHDRAWN_BY_REQUESTER, actor, reason)


def ask_again(line: Line, actor: Actor) -> None:
    """Retract an amended line's pending requests and offers, and ask again for those that still fit."""
    for offer in _pending(line):
        end(offer, WITHDRAWN_BY_REQUESTER, actor, "The request was amended.")
        if fit.fits(offer.resource, line) and _may_be_asked(offer):
            _request(line, offer.resource, offer.quantity, actor)


def new_offer(line: Line, resource: Resource, quantity: int) -> Offer:
    agreement = fit.lending_agreement(resource, line)
    return add(_unsaved_offer(line, resource, quantity=quantity, agreement=agreement))


def _unsaved_offer(line: Line, resource: Resource, **details: Any) -> Offer:
    parties = {"requester_id": line.requester_id, "provider_id": resource.owner_id}
    return Offer(line=line, resource=resource, **parties, **details)


def _request(line: Line, resource: Resource, quantity: int, actor: Actor) -> Offer:
    _check_listed(resource, quantity)
    offer = new_offer(line, resource, quantity)
    _record_requests([offer], actor)
    return offer


def _record_requests(requests: Sequence[Offer], actor: Actor) -> None:
    for offer in requests:
        offer.asked_quantity, offer.expires_at = offer.quantity, deadlines.for_request(offer.line)
        offer.line.route_to(Tier.under(offer.agreement.scope if offer.agreement else None))
    for offer in requests:
        summary = f"Asked {offer.resource.owner} for {offer.resource}"
        events.record(offer, OFFER_REQUESTED, actor, summary, also=[offer.line.order])
        notices.offer_requested(offer)


def _check_listed(resource: Resource, quantity: int) -> None:
    if quantity > resource.quantity:
        raise Conflict(f"{resource.owner} lists only {resource.quantity:,} of {resource}.", field="quantity")


def _check_not_asked(resource: Resource, earlier: Sequence[Offer], *, again: bool) -> None:
    """Refuse if the line's earlier offers of the resource include a pending one, or else a declined one."""
    if pending := [one for one in earlier if one.state in PENDING_STATES]:
        raise Conflict(f"{resource} is already {pending[-1].state} for this line.", field="resource_id")
    if not again and (declined := [one for one in earlier if one.state is State.DECLINED]):
        raise Conflict(f"{resource} was declined for this line: {declined[-1].reason}", field="again")


def _may_be_asked(offer: Offer) -> bool:
    try:
        fit.lending_agreement(offer.resource, offer.line)
    except Refusal:
        return False
    return offer.quantity <= offer.resource.quantity


def trim(offer: Offer, quantity: int, actor: Actor) -> None:
    """Reduce the quantity of a pending request or offer. The caller must lock the order."""
    summary = f"Cut {offer} from {offer.quantity:,} to the {quantity:,} still needed"
    offer.quantity, offer.asked_quantity = quantity, offer.asked_quantity and quantity
    if offer.state is State.REQUESTED:
        events.record(offer, REQUEST_TRIMMED, actor, summary, also=[offer.line.order])
        return
    offer_holds.shrink(offer)
    offer.deviations = fit.deviations(offer)
    events.record(offer, OFFER_TRIMMED, actor, summary, also=[offer.line.order])
    notices.offer_no_longer_needed(offer, summary)
    signing.amend_after_trim(offer, actor)


def _end_as_party(
    offer: Offer, actor: Actor, reason: str, by_provider: EventKind[Offer], by_requester: EventKind[Offer]
) -> Offer:
    """End an offer by the owner's move or the requester's, according to who is acting."""
    orders.lock_order_of(offer)
    is_provider = OFFER_LIFECYCLE.allows(offer, by_provider, actor)
    move = by_requester if not is_provider and offer.requester_id in actor.overseen else by_provider
    OFFER_LIFECYCLE.check(offer, move, actor)
    return end(offer, move, actor, reason)


def _pending(line: Line, larger_than: int = 0) -> list[Offer]:
    return _PENDING.all(line_id=line.id, units=larger_than)


def _latest(line: Line, resource: Resource, *states: State) -> Offer | None:
    found = [one for one in _OF_RESOURCE.all(line_id=line.id, resource_id=resource.id) if one.state in states]
    return found[-1] if found else None
