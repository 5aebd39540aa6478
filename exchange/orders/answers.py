"""The ways of answering a request: as asked, in part, with something else, all together, or by phone."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

from sqlalchemy import Select

from exchange.core.access import Actor, fetch_all, visible
from exchange.core.database import lock
from exchange.core.errors import Conflict, Forbidden, Invalid
from exchange.core.roles import Permission
from exchange.inventory import holds
from exchange.orders import offers, orders
from exchange.orders.events import DECLINED_BY_OWNER, OFFER_MADE
from exchange.orders.models import Line, Offer, OfferState, Order
from exchange.orders.offers import OFFER_LIFECYCLE


def unanswered(order: Order, actor: Actor) -> Select[Offer]:
    """Select the order's requests that wait for an answer from the actor's organization."""
    asked = visible(Offer, actor).filter_by(provider_id=actor.own_id, state=OfferState.REQUESTED)
    return asked.join(Offer.line).where(Line.order_id == order.id).order_by(Offer.id)


def answer(request: Offer, actor: Actor, *, resource_id: int | None = None, **terms: Any) -> Offer:
    """Answer a request with an offer: as asked, in part, or of another resource instead."""
    orders.lock_order(request.line.order)
    OFFER_LIFECYCLE.check(request, OFFER_MADE, actor)
    resource_id = resource_id or request.resource_id
    offer = offers.make_offer(actor, line_id=request.line_id, resource_id=resource_id, **terms)
    if offer is not request:
        offers.end(request, DECLINED_BY_OWNER, actor, f"Offered {offer.resource} instead.")
    return offer


def answer_together(
    order: Order,
    actor: Actor,
    *,
    offer_ids: Sequence[int] = (),
    decline_ids: Sequence[int] = (),
    reason: str = "",
    keep_back_override: str = "",
) -> list[Offer]:
    """Answer several of an order's requests, all or none."""
    to_offer, to_decline = (fetch_all(Offer, ids, actor) for ids in (offer_ids, decline_ids))
    requests = [*to_offer, *to_decline]
    if not requests:
        raise Invalid("Choose an answer for at least one request.")
    if len(set(requests)) < len(requests) or any(one.line.order_id != order.id for one in requests):
        raise Invalid(f"Give each request one answer, and only requests on {order}.")
    if to_decline and not reason:
        raise Invalid("Say why you decline. The requester sees this.", field="reason")
    orders.lock_order(order)
    offers.load_for_bulk_step(requests)
    _lock_resources(to_offer)
    for request in to_decline:
        OFFER_LIFECYCLE.check(request, DECLINED_BY_OWNER, actor)
        offers.end(request, DECLINED_BY_OWNER, actor, reason)
    for request in to_offer:
        answer(request, actor, keep_back_override=keep_back_override)
    return requests


def may_record_answer(request: Offer, actor: Actor) -> bool:
    sides = (request.requester_id, request.provider_id)
    is_open = request.state is OfferState.REQUESTED and not request.provider.peer_id
    return is_open and any(actor.may(Permission.ROUTE, one) for one in sides)


def record_phone_answer(
    request: Offer,
    actor: Actor,
    *,
    answered_by: str,
    offered: bool,
    quantity: int | None = None,
    arrives_at: datetime | None = None,
    note: str = "",
) -> Offer:
    """Record an answer that the owner gave by phone.

    A coordinator does this. The owner is notified, and may withdraw it.
    """
    actor.require(Permission.ROUTE)
    orders.lock_order(request.line.order)
    if request.state is not OfferState.REQUESTED:
        raise Conflict(f"The request for {request.resource} is already {request.state}.")
    if request.provider.peer_id:
        raise Conflict(f"{request.provider} is on another exchange, and must answer there.")
    if not may_record_answer(request, actor):
        raise Forbidden("Only a coordinator of the requester or of the owner may record its answer.")
    if (quantity or 0) > request.quantity:
        raise Invalid(f"The request is for {request.quantity:,}, so that is the most.", field="quantity")
    request.answered_by = answered_by
    if not offered:
        return offers.end(request, DECLINED_BY_OWNER, actor, f"By phone, from {answered_by}. {note}".strip())
    orders.lock_open_line(request.line, quantity or request.quantity)
    request.quantity, request.difference = quantity or request.quantity, note
    return offers.hold_and_offer(request, actor, arrives_at=arrives_at)


def _lock_resources(requests: Sequence[Offer]) -> None:
    """Lock all the resources at once in ID order, as one hold would, so that two batches cannot deadlock."""
    wanted = {one for request in requests for one in (request.resource, *holds.everyone_in(request.resource))}
    for resource in sorted(wanted, key=lambda resource: resource.id):
        lock(resource)
