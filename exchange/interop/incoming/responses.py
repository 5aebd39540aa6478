"""Responses, commitments and unsolicited offers from owners, and requisitions from requesters."""

from dataclasses import replace

from exchange.core import clock
from exchange.core.access import visible
from exchange.core.database import db
from exchange.core.errors import Invalid
from exchange.core.roles import Permission
from exchange.interop.edxl.messages import Item, MessageKind, Response, Schedule
from exchange.interop.incoming import incidents, matching, notices, reports, requests
from exchange.interop.incoming.message import LONGEST_REASON, IncomingMessage
from exchange.interop.outgoing.messages import compose, offer_item
from exchange.inventory.models import Resource
from exchange.missions import commitment
from exchange.missions.models import MissionState
from exchange.orders import fit, offers, orders
from exchange.orders.models import PENDING_STATES, Line, Offer, OfferState, Order, OrderState
from exchange.orders.vocabulary import Priority

_LIVE = (*PENDING_STATES, OfferState.ACCEPTED)


def apply_response(incoming: IncomingMessage) -> None:
    """Offer and hold each resource that its owner accepts. Only the requester can make it a mission."""
    order = matching.required_order(incoming)
    orders.lock_order(order)
    incoming.for_each_item(lambda item: _apply_response_item(incoming, order, item))


def apply_unsolicited_offer(incoming: IncomingMessage) -> None:
    """Offer each resource on the most pressing line that it fits, or else tell the coordinator of it."""
    order, incident = matching.thread_order(incoming), incidents.known_incident(incoming, own=False)
    short = visible(Line, incoming.viewer).join(Line.order).where(Line.is_short(), Line.until > clock.now())
    short = short.where(Order.id == order.id if order else Order.incident_id == (incident and incident.id))
    rank = list(Priority).index
    lines = sorted(db.session.scalars(short), key=lambda one: (rank(one.priority), one.needed_by))
    incoming.for_each_item(lambda item: _offer_unsolicited(incoming, lines, item))


def apply_requisition(incoming: IncomingMessage) -> None:
    """Accept what was offered, and ask for what was not. With no earlier order, treat it as a request."""
    if not (order := matching.thread_order(incoming)):
        requests.apply_request(incoming)
        return
    incoming.actor.require(Permission.ORDER, order.requester_id)
    if order.state is OrderState.DRAFT:
        orders.approve_order(order, incoming.actor)
        incoming.applied(f"Approved {order}.")
    orders.lock_order(order)
    incoming.for_each_item(lambda item: _apply_requisition_item(incoming, order, item))
    items = [_commitment_item(link.offer, link.item_id) for link in incoming.stored.links if link.offer]
    if items:
        incoming.reply(compose(MessageKind.COMMIT, order, incoming.viewer, items))


def withdraw_or_cancel(incoming: IncomingMessage, offer: Offer, reason: str) -> None:
    """Withdraw an open offer or request, or cancel an accepted one's mission if it has not departed."""
    if offer.state in PENDING_STATES:
        offers.withdraw(offer, incoming.actor, reason=reason)
        incoming.applied(f"Withdrew {offer}.")
    elif offer.state is OfferState.ACCEPTED:
        mission = commitment.cancel(commitment.mission_of(offer), incoming.actor, reason=reason)
        incoming.applied(f"Cancelled {mission}.")


def _apply_response_item(incoming: IncomingMessage, order: Order, item: Item) -> None:
    if item.response is None:
        raise Invalid("It has no ResponseType of Accept, Decline or Provisional.")
    if item.response is Response.PROVISIONAL:
        notices.forward_item(incoming, order.requester, order, item)
        return
    found = matching.own_resources_named(incoming, item)
    is_required = found or (item.resource_id and item.response is Response.ACCEPT)
    resource = matching.one_resource(found, item, f"listed by {incoming.sender}") if is_required else None
    line = matching.line_for(incoming, order, item, resource)
    ours = [one for one in line.offers if one.provider_id == incoming.sender.id and one.state in _LIVE]
    if item.response is Response.DECLINE:
        meant = [one for one in ours if one.resource is resource]
        asked = [one for one in ours if one.state is OfferState.REQUESTED and not item.resource_id]
        _decline(incoming, line, item, meant if resource else asked)
    elif resource or len(ours) == 1:
        _offer(incoming, line, item, resource or ours[0].resource)
    else:
        raise Invalid(
            "It does not say which resource is offered. Give its ID in the inventory as ResourceID."
        )


def _quantity(item: Item) -> int | None:
    if item.quantity == 0:
        raise Invalid("Its quantity is 0. Give at least 1, or leave the resource out.")
    return item.quantity


def _decline(incoming: IncomingMessage, line: Line, item: Item, declined: list[Offer]) -> None:
    for offer in declined:
        if offer.state is OfferState.REQUESTED:
            offers.decline(offer, incoming.actor, reason=incoming.reason(item))
            incoming.applied(f"Declined the request for {offer.resource}.")
        else:
            withdraw_or_cancel(incoming, offer, incoming.reason(item))
        incoming.link(item.id, line, offer)
    if not declined:
        notices.forward_item(incoming, line.order.requester, line.order, item)


def _offer(incoming: IncomingMessage, line: Line, item: Item, resource: Resource) -> None:
    incoming.attach_to(line.order)
    made = (one for one in line.offers if one.state in (OfferState.OFFERED, OfferState.ACCEPTED))
    if offer := next((one for one in made if one.resource is resource), None):
        incoming.note(f"{resource} is already {offer.state} on {line}.")
        mission = commitment.mission_of(offer) if offer.state is OfferState.ACCEPTED else None
        if mission and mission.state is not MissionState.CANCELLED:
            reports.record_progress(incoming, mission, item)
    else:
        offer = offers.make_offer(
            incoming.actor,
            line_id=line.id,
            resource_id=resource.id,
            quantity=_quantity(item),
            difference=(item.restrictions or item.reason)[:LONGEST_REASON],
            arrives_at=at if (at := item.time(Schedule.ESTIMATED_ARRIVAL)) and at > clock.now() else None,
        )
        incoming.applied(f"Offered {resource} on {line}, for the requester to accept.")
    incoming.link(item.id, line, offer)


def _offer_unsolicited(incoming: IncomingMessage, lines: list[Line], item: Item) -> None:
    found = matching.own_resources_named(incoming, item)
    begins, ends = item.time(Schedule.BEGIN_AVAILABLE), item.time(Schedule.END_AVAILABLE)
    for line in lines if len(found) == 1 else ():
        in_time = (begins or line.needed_by) <= line.needed_by and (ends or line.until) >= line.until
        if in_time and line.typed and line.takes_offers and fit.fits(found[0], line):
            _offer(incoming, line, replace(item, quantity=min(_quantity(item) or 1, line.gap)), found[0])
            return
    notices.notify_coordinator(incoming, notices.in_words(incoming, [item]))
    why = "fits no open line of the incident named" if found else "is not in the inventory"
    incoming.note(f"{item.label or 'The resource'} {why}, so it was passed on to the coordinator.")


def _apply_requisition_item(incoming: IncomingMessage, order: Order, item: Item) -> None:
    if not matching.names_resource(item):
        raise Invalid("It does not say which resource is wanted. Give its ResourceID and its Owner.")
    live = [one for line in order.lines for one in line.offers if one.state in _LIVE]
    named = [one for one in live if matching.is_named(one.resource, item)]
    found = [*dict.fromkeys(one.resource for one in named)] or matching.resources_named(incoming, item)
    resource = matching.one_resource(found, item, f"shared with {incoming.sender}")
    line = named[0].line if len(named) == 1 else matching.line_for(incoming, order, item, resource)
    offer = next((one for one in named if one.line is line), None)
    if offer is None:
        quantity = _quantity(item) or 1
        offer = offers.ask(incoming.actor, line_id=line.id, resource_id=resource.id, quantity=quantity)
        incoming.applied(f"Asked {resource.owner} for {resource}.")
    elif item.quantity not in (None, offer.quantity):
        raise Invalid(f"It is for {item.quantity:,}, but {offer} is for {offer.quantity:,}.")
    elif offer.state is OfferState.OFFERED:
        accepted = offers.accept(offer, incoming.actor)
        incoming.applied(f"Accepted {accepted}, as {commitment.mission_of(offer)}.")
    else:
        incoming.note(f"{resource} is already {offer.state} on {line}.")
    incoming.link(item.id, line, offer)


def _commitment_item(offer: Offer, asked_as: str) -> Item:
    item = replace(offer_item(offer), answers=asked_as)
    if offer.state is OfferState.ACCEPTED:
        return replace(item, order_id=commitment.mission_of(offer).number)
    return replace(item, response=Response.PROVISIONAL, reason="Its owner has been asked.")
