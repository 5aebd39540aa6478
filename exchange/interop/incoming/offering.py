"""Responses, commitments and unsolicited offers from owners, and requisitions from requesters."""

from dataclasses import replace

from exchange.core import clock
from exchange.core.access import visible
from exchange.core.database import db
from exchange.core.errors import Invalid
from exchange.core.roles import Permission
from exchange.interop.edxl.messages import Item, MessageKind, Response, Schedule
from exchange.interop.incoming import informing, locating, requesting, threads, tracking
from exchange.interop.incoming.delivery import LONGEST_REASON, IncomingMessage
from exchange.interop.outgoing.composing import compose
from exchange.interop.outgoing.offers import offer_item
from exchange.inventory.models import Resource
from exchange.missions import commitment
from exchange.missions.models import MissionState
from exchange.orders import fit, offers, orders
from exchange.orders.models import PENDING_STATES, Line, Offer, OfferState, Order, OrderState
from exchange.orders.vocabulary import Priority

_LIVE = (*PENDING_STATES, OfferState.ACCEPTED)


def answer(delivery: IncomingMessage) -> None:
    """An owner's Accept offers a resource and holds it. Only the requester can then make it a mission."""
    order = threads.required_order(delivery)
    orders.lock_order(order)
    delivery.each_item(lambda _, item: _answer(delivery, order, item))


def volunteer(delivery: IncomingMessage) -> None:
    """Offer each resource on the most pressing line that it fits, or else tell the coordinator of it."""
    order, incident = threads.thread_order(delivery), locating.known_incident(delivery, own=False)
    short = visible(Line, delivery.viewer).join(Line.order).where(Line.is_short(), Line.until > clock.now())
    short = short.where(Order.id == order.id if order else Order.incident_id == (incident and incident.id))
    lines = sorted(
        db.session.scalars(short), key=lambda one: (list(Priority).index(one.priority), one.needed_by)
    )
    delivery.each_item(lambda _, item: _volunteer(delivery, lines, item))


def requisition(delivery: IncomingMessage) -> None:
    """Accept what was offered, and ask for what was not. With no order before it, it is a request."""
    if not (order := threads.thread_order(delivery)):
        requesting.request(delivery)
        return
    delivery.actor.require(Permission.ORDER, order.requester_id)
    if order.state is OrderState.DRAFT:
        orders.approve_order(order, delivery.actor)
        delivery.did(f"Approved {order}.")
    orders.lock_order(order)
    delivery.each_item(lambda _, item: _requisition(delivery, order, item))
    items = [_commitment(link.offer, link.item_id) for link in delivery.stored.links if link.offer]
    if items:
        delivery.reply(compose(MessageKind.COMMIT, order, delivery.viewer, items))


def take_back(delivery: IncomingMessage, offer: Offer, reason: str) -> None:
    """End an offer or a request that stands, or the mission of one that has not left home."""
    if offer.state in PENDING_STATES:
        offers.withdraw(offer, delivery.actor, reason=reason)
        delivery.did(f"Withdrew {offer}.")
    elif offer.state is OfferState.ACCEPTED:
        mission = commitment.cancel(commitment.mission_of(offer), delivery.actor, reason=reason)
        delivery.did(f"Cancelled {mission}.")


def _answer(delivery: IncomingMessage, order: Order, item: Item) -> None:
    if item.response is None:
        raise Invalid("It has no ResponseType of Accept, Decline or Provisional.")
    if item.response is Response.PROVISIONAL:
        delivery.tell(order.requester, order, informing.in_words(delivery, [item]))
        return
    found = threads.resources_named(delivery, item, own=True) if threads.names_resource(item) else []
    resource = (
        _own(delivery, item) if found or (item.resource_id and item.response is Response.ACCEPT) else None
    )
    line = threads.line_for(delivery, order, item, resource)
    ours = [one for one in line.offers if one.provider_id == delivery.sender.id and one.state in _LIVE]
    if item.response is Response.DECLINE:
        meant = [one for one in ours if one.resource is resource]
        asked = [one for one in ours if one.state is OfferState.REQUESTED and not item.resource_id]
        _decline(delivery, line, item, meant if resource else asked)
    elif resource or len(ours) == 1:
        _offer(delivery, line, item, resource or ours[0].resource)
    else:
        raise Invalid(
            "It does not say which resource is offered. Give its ID in the inventory as ResourceID."
        )


def _quantity(item: Item) -> int | None:
    if item.quantity == 0:
        raise Invalid("Its quantity is 0. Give at least 1, or leave the resource out.")
    return item.quantity


def _own(delivery: IncomingMessage, item: Item) -> Resource:
    found = threads.resources_named(delivery, item, own=True)
    return threads.one_resource(found, item, f"listed by {delivery.sender}")


def _decline(delivery: IncomingMessage, line: Line, item: Item, declined: list[Offer]) -> None:
    for offer in declined:
        if offer.state is OfferState.REQUESTED:
            offers.decline(offer, delivery.actor, reason=delivery.reason(item))
            delivery.did(f"Declined the request for {offer.resource}.")
        else:
            take_back(delivery, offer, delivery.reason(item))
        delivery.link(item.id, line, offer)
    if not declined:
        delivery.tell(line.order.requester, line.order, informing.in_words(delivery, [item]))


def _offer(delivery: IncomingMessage, line: Line, item: Item, resource: Resource) -> None:
    delivery.concerns(line.order)
    made = (one for one in line.offers if one.state in (OfferState.OFFERED, OfferState.ACCEPTED))
    if offer := next((one for one in made if one.resource is resource), None):
        delivery.noted(f"{resource} is already {offer.state} on {line}.")
        mission = commitment.mission_of(offer) if offer.state is OfferState.ACCEPTED else None
        if mission and mission.state is not MissionState.CANCELLED:
            tracking.follow_progress(delivery, mission, item)
    else:
        offer = offers.make_offer(
            delivery.actor,
            line_id=line.id,
            resource_id=resource.id,
            quantity=_quantity(item),
            difference=(item.restrictions or item.reason)[:LONGEST_REASON],
            arrives_at=at if (at := item.time(Schedule.ESTIMATED_ARRIVAL)) and at > clock.now() else None,
        )
        delivery.did(f"Offered {resource} on {line}, for the requester to accept.")
    delivery.link(item.id, line, offer)


def _volunteer(delivery: IncomingMessage, lines: list[Line], item: Item) -> None:
    found = threads.resources_named(delivery, item, own=True) if threads.names_resource(item) else []
    begins, ends = item.time(Schedule.BEGIN_AVAILABLE), item.time(Schedule.END_AVAILABLE)
    for line in lines if len(found) == 1 else ():
        in_time = (begins or line.needed_by) <= line.needed_by and (ends or line.until) >= line.until
        if in_time and line.typed and line.takes_offers and fit.fits(found[0], line):
            _offer(delivery, line, replace(item, quantity=min(_quantity(item) or 1, line.gap)), found[0])
            return
    delivery.tell_coordinator(informing.in_words(delivery, [item]))
    why = "fits no open line of the incident named" if found else "is not in the inventory"
    delivery.noted(f"{item.label or 'The resource'} {why}, so it was passed on to the coordinator.")


def _requisition(delivery: IncomingMessage, order: Order, item: Item) -> None:
    if not threads.names_resource(item):
        raise Invalid("It does not say which resource is wanted. Give its ResourceID and its Owner.")
    live = [one for line in order.lines for one in line.offers if one.state in _LIVE]
    named = [one for one in live if threads.is_named(one.resource, item)]
    found = [*dict.fromkeys(one.resource for one in named)] or threads.resources_named(
        delivery, item, own=False
    )
    resource = threads.one_resource(found, item, f"shared with {delivery.sender}")
    line = named[0].line if len(named) == 1 else threads.line_for(delivery, order, item, resource)
    offer = next((one for one in named if one.line is line), None)
    if offer is None:
        offer = offers.ask(
            delivery.actor, line_id=line.id, resource_id=resource.id, quantity=_quantity(item) or 1
        )
        delivery.did(f"Asked {resource.owner} for {resource}.")
    elif item.quantity not in (None, offer.quantity):
        raise Invalid(f"It is for {item.quantity:,}, but {offer} is for {offer.quantity:,}.")
    elif offer.state is OfferState.OFFERED:
        delivery.did(f"Accepted {offers.accept(offer, delivery.actor)}, as {commitment.mission_of(offer)}.")
    else:
        delivery.noted(f"{resource} is already {offer.state} on {line}.")
    delivery.link(item.id, line, offer)


def _commitment(offer: Offer, asked_as: str) -> Item:
    item = replace(offer_item(offer), answers=asked_as)
    if offer.state is OfferState.ACCEPTED:
        return replace(item, order_id=commitment.mission_of(offer).number)
    return replace(item, response=Response.PROVISIONAL, reason="Its owner has been asked.")
