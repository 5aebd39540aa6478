"""The messages that an offer can be written as."""

from dataclasses import replace

from exchange.core.access import Actor
from exchange.interop.edxl.messages import Item, Message, Response, Schedule, ScheduleEntry
from exchange.interop.edxl.messages import MessageKind as Kind
from exchange.interop.outgoing.composing import compose, destination
from exchange.inventory.models import Resource
from exchange.orders.models import Line, Offer, OfferState

_KINDS = {
    OfferState.REQUESTED: [Kind.REQUISITION],
    OfferState.OFFERED: [Kind.RESPONSE, Kind.QUOTE],
    OfferState.ACCEPTED: [Kind.COMMIT, Kind.REQUISITION, Kind.RESPONSE, Kind.QUOTE],
}


def messages_for(offer: Offer, actor: Actor) -> list[Message]:
    kinds = _KINDS.get(offer.state, [Kind.RESPONSE])
    if offer.state is OfferState.OFFERED and offer.asked_quantity is None:
        kinds = [*kinds, Kind.UNSOLICITED_OFFER]
    return [compose(kind, offer, actor, [offer_item(offer)]) for kind in kinds]


def offer_item(offer: Offer) -> Item:
    line, stands = offer.line, offer.state in _KINDS
    return replace(
        resource_item(offer.resource, line, offer.quantity),
        id=offer.number,
        response=Response.ACCEPT if stands else Response.DECLINE,
        reason="" if stands else offer.reason or f"It was {offer.state}.",
        price=offer.estimate,
        restrictions=offer.difference,
        schedule={
            Schedule.REQUESTED_ARRIVAL: ScheduleEntry(at=line.needed_by),
            Schedule.ESTIMATED_ARRIVAL: ScheduleEntry(at=offer.arrives_at),
            Schedule.ESTIMATED_RETURN_DEPARTURE: ScheduleEntry(at=line.until),
            Schedule.END_AVAILABLE: ScheduleEntry(at=line.until),
            Schedule.REPORT_TO: ScheduleEntry(place=destination(line.order)),
        },
    )


def resource_item(resource: Resource, line: Line, quantity: int) -> Item:
    """A resource in answer to a line, with nothing that only its owner may see."""
    return Item(
        id=f"{line.code}.{resource.id}",
        answers=line.code,
        resource_id=resource.code,
        name=resource.name,
        definition=resource.definition.code if resource.definition else "",
        type=resource.type,
        description=resource.title,
        owner=resource.owner.name,
        quantity=quantity,
        unit=resource.unit,
        facts={"line": line.number},
    )
