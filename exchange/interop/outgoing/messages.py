"""The EDXL-RM messages that an order, an offer or a mission can be written as."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import flask

from exchange.core import clock
from exchange.core.access import Actor
from exchange.core.attachments import download
from exchange.core.database import db
from exchange.core.errors import Conflict
from exchange.core.places import point_at
from exchange.core.words import listed, spoken
from exchange.directory.models import Organization
from exchange.interop.edxl import messages as edxl
from exchange.interop.edxl.messages import Item, Message, Response, Schedule, ScheduleEntry
from exchange.interop.edxl.messages import MessageKind as Kind
from exchange.interop.edxl.writing import write
from exchange.interop.markup import XML_TYPE
from exchange.interop.references import Exportable, digest_of, order_of, reference_to
from exchange.inventory.models import Resource
from exchange.missions.changes.models import PENDING, ChangeState, Extension
from exchange.missions.models import Mission, MissionState
from exchange.missions.t_card_board.models import Card
from exchange.orders.models import Line, LineState, Offer, OfferState, Order, OrderState
from exchange.typing.capabilities import CAPABILITIES

_OFFER_KINDS = {
    OfferState.REQUESTED: [Kind.REQUISITION],
    OfferState.OFFERED: [Kind.RESPONSE, Kind.QUOTE],
    OfferState.ACCEPTED: [Kind.COMMIT, Kind.REQUISITION, Kind.RESPONSE, Kind.QUOTE],
}


def export(subject: Exportable, actor: Actor, *, message: Kind | None, envelope: bool) -> flask.Response:
    """Return one of a record's messages as a file, optionally in an envelope."""
    possible = messages_for(subject, actor)
    chosen = next((one for one in possible if message in (None, one.kind)), None)
    if chosen is None:
        kinds = listed((one.kind for one in possible), "or")
        raise Conflict(f"As it stands, {subject} can be written only as {kinds}.", field="message")
    if envelope:
        host = flask.request.host.partition(":")[0]
        sender = f"{db.session.get_one(Organization, actor.own_id).code}@{host}"
        wrapping = edxl.Envelope(id=chosen.id, sender=sender, sent_at=chosen.sent_at, status=chosen.status)
        chosen = replace(chosen, envelope=wrapping)
    return download(write(chosen), f"{subject.number} {chosen.kind}.xml", XML_TYPE)


def messages_for(subject: Exportable, actor: Actor) -> list[Message]:
    """Return the messages that are true of a record in its present state, with the usual one first."""
    if isinstance(subject, Order):
        return _order_messages(subject, actor)
    if isinstance(subject, Offer):
        return _offer_messages(subject, actor)
    return _mission_messages(subject, actor)


def compose(kind: Kind, subject: Exportable, actor: Actor, items: Sequence[Item], **more: Any) -> Message:
    """Build a message in its order's thread. Its ID changes only when its content does."""
    order = order_of(subject)
    marks = {"exercise": "yes"} if order.incident.exercise else {}
    message = Message(
        kind=kind,
        id=reference_to(subject),
        sent_at=clock.now(),
        originating_id=reference_to(order),
        preceding_id=reference_to(order),
        incident_id=order.incident.number,
        incident_name=order.incident.name,
        fund_code=order.funding_code if order.requester_id in actor.overseen else "",
        contacts=_contacts(subject),
        items=[replace(item, facts={**item.facts, **marks}) for item in items],
        **more,
    )
    if marks:
        message = replace(message, description=f"EXERCISE. {message.description}".strip())
    return replace(message, id=f"{message.id}:{digest_of(message)[:12]}")


def request_for(order: Order, actor: Actor) -> Message:
    """Return an order's first request or, once the order has changed, an update or a cancellation."""
    first = reference_to(order)
    how = edxl.RecallType.CANCEL if order.state is OrderState.CANCELLED else edxl.RecallType.UPDATE
    recall = edxl.Recall(first, how) if order.version > 1 or how is edxl.RecallType.CANCEL else None
    message = compose(Kind.REQUEST, order, actor, _wanted_items(order), description=order.note, recall=recall)
    return message if recall else replace(message, id=first)


def progress_of(order: Order, actor: Actor, kind: Kind = Kind.INFORMATION) -> Message:
    """Return a message that says how far each line has been filled."""
    items = [
        replace(
            _line_item(line),
            response=_line_response(line),
            reason=_line_progress(line),
            status=spoken(line.state),
        )
        for line in order.lines
    ]
    return compose(kind, order, actor, items, description=f"Order {order.number} is {order.state}.")


def offer_item(offer: Offer) -> Item:
    line, stands = offer.line, offer.state in _OFFER_KINDS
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
            Schedule.REPORT_TO: ScheduleEntry(place=_destination(line.order)),
        },
    )


def resource_item(resource: Resource, line: Line, quantity: int) -> Item:
    """Describe a resource that answers a line, leaving out what only its owner may see."""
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


def mission_item(mission: Mission) -> Item:
    line = mission.offer.line
    times = {
        Schedule.COMMITTED: mission.created_at,
        Schedule.ESTIMATED_DEPARTURE: mission.departs_at,
        Schedule.ACTUAL_DEPARTURE: mission.departed_at,
        Schedule.REQUESTED_ARRIVAL: mission.needed_by,
        Schedule.ESTIMATED_ARRIVAL: mission.eta,
        Schedule.ACTUAL_ARRIVAL: mission.checked_in_at,
        Schedule.REQUESTED_RETURN_DEPARTURE: mission.released_at,
        Schedule.ESTIMATED_RETURN_DEPARTURE: None if mission.released_at else mission.until,
        Schedule.ACTUAL_RETURN_DEPARTURE: mission.left_at,
        Schedule.ESTIMATED_RETURN_ARRIVAL: mission.home_eta,
        Schedule.ACTUAL_RETURN_ARRIVAL: mission.home_at,
    }
    stops = {schedule: ScheduleEntry(at=at) for schedule, at in times.items() if at}
    return replace(
        resource_item(mission.resource, line, mission.quantity),
        id=mission.number,
        order_id=mission.number,
        description=mission.title,
        status=spoken(mission.state),
        transport=mission.travel_method,
        instructions=line.order.reporting_position,
        schedule={
            **stops,
            Schedule.REPORT_TO: ScheduleEntry(place=_destination(line.order)),
            **_position(mission),
        },
    )


def extension_item(extension: Extension) -> Item:
    ended = Response.ACCEPT if extension.state is ChangeState.ACCEPTED else Response.DECLINE
    return replace(
        mission_item(extension.mission),
        response=Response.PROVISIONAL if extension.state in PENDING else ended,
        reason=f"The extension is {spoken(extension.state)}.",
        function=extension.reason,
        schedule={Schedule.REQUESTED_RETURN_DEPARTURE: ScheduleEntry(at=extension.until)},
    )


def _destination(order: Order) -> edxl.Location:
    incident = order.incident
    return edxl.Location(description=order.reporting_place, state=incident.state_code, point=incident.point)


def _contacts(subject: Exportable) -> list[edxl.Contact]:
    order = order_of(subject)
    named = {
        edxl.ContactRole.REQUESTER: order.requester.name,
        edxl.ContactRole.OWNER: "" if isinstance(subject, Order) else subject.provider.name,
        edxl.ContactRole.APPROVER: order.approved_by,
        edxl.ContactRole.EXPERT: order.contact,
    }
    return [edxl.Contact(role=role, name=name) for role, name in named.items() if name]


def _order_messages(order: Order, actor: Actor) -> list[Message]:
    question = f"What can you send for {order}, and when?"
    return [
        request_for(order, actor),
        compose(Kind.REQUEST_QUOTE, order, actor, _wanted_items(order), description=order.note),
        compose(Kind.REQUEST_INFORMATION, order, actor, _wanted_items(order), description=question),
        progress_of(order, actor),
    ]


def _wanted_items(order: Order) -> list[Item]:
    """Return an item for each line. A draft with no lines gets one item that holds its note."""
    lines = [line for line in order.lines if line.state is not LineState.CANCELLED] or order.lines
    return [*map(_line_item, lines)] or [Item(id="1", description=order.note)]


def _line_item(line: Line) -> Item:
    order, there = line.order, _destination(line.order)
    minimums = (
        f"{CAPABILITIES[key].label}: {CAPABILITIES[key].requirement(least)}"
        for key, least in line.minimums.items()
        if key in CAPABILITIES
    )
    return Item(
        id=line.code,
        name=line.definition.name if line.definition else line.capability,
        definition=line.definition.code if line.definition else "",
        type=line.type,
        requirements="; ".join(minimums),
        quantity=line.quantity,
        unit=line.definition.entry.unit if line.definition else "",
        function=line.capability,
        restrictions=order.safety_concerns,
        schedule={
            Schedule.REQUESTED_ARRIVAL: ScheduleEntry(at=line.needed_by, place=there),
            Schedule.ESTIMATED_RETURN_DEPARTURE: ScheduleEntry(at=line.until),
            Schedule.REPORT_TO: ScheduleEntry(place=there),
        },
        facts={
            "line": line.number,
            "priority": str(line.priority),
            "minimum": str(line.minimum),
            "substitutes": "yes" if line.substitutes else "no",
            **{f"capability.{key}": str(least) for key, least in line.minimums.items()},
        },
    )


def _line_response(line: Line) -> Response:
    if line.state is not LineState.OPEN or line.order.state is OrderState.CANCELLED:
        return Response.DECLINE
    return Response.PROVISIONAL if line.gap else Response.ACCEPT


def _line_progress(line: Line) -> str:
    counts = f"{line.offered:,} offered, {line.committed:,} committed and {line.on_scene:,} on scene"
    return f"Request {line.number} is for {line.quantity:,}: {counts}. {line.reason}".strip()


def _offer_messages(offer: Offer, actor: Actor) -> list[Message]:
    kinds = _OFFER_KINDS.get(offer.state, [Kind.RESPONSE])
    if offer.state is OfferState.OFFERED and offer.asked_quantity is None:
        kinds = [*kinds, Kind.UNSOLICITED_OFFER]
    return [compose(kind, offer, actor, [offer_item(offer)]) for kind in kinds]


def _mission_messages(mission: Mission, actor: Actor) -> list[Message]:
    item = mission_item(mission)
    items = {Kind.STATUS: item, Kind.REQUEST_STATUS: item, Kind.COMMIT: _commitment(mission, item)}
    if mission.recalled_at:
        items[Kind.REQUEST_RETURN] = item
        items[Kind.RETURN_RESPONSE] = replace(item, response=Response.ACCEPT)
    elif mission.released_at:
        items[Kind.RELEASE] = item
    if extensions := Extension.of(mission):
        items[Kind.REQUEST_EXTENSION] = items[Kind.EXTENSION_RESPONSE] = extension_item(extensions[-1])
    return [compose(kind, mission, actor, [one]) for kind, one in items.items()]


def _commitment(mission: Mission, item: Item) -> Item:
    if mission.state is MissionState.CANCELLED:
        return replace(item, response=Response.DECLINE, reason=mission.offer.reason)
    return replace(item, response=Response.ACCEPT)


def _position(mission: Mission) -> dict[Schedule, ScheduleEntry]:
    card = Card.of(mission)
    point = None if mission.ended_at else point_at(card.latitude, card.longitude)
    return (
        {Schedule.CURRENT: ScheduleEntry(at=card.located_at, place=edxl.Location(point=point))}
        if point
        else {}
    )
