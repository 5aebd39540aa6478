"""The messages that an order can be written as."""

from dataclasses import replace

from exchange.core.access import Actor
from exchange.core.words import spoken
from exchange.interop.edxl.messages import (
    Item,
    Message,
    Recall,
    RecallType,
    Response,
    Schedule,
    ScheduleEntry,
)
from exchange.interop.edxl.messages import MessageKind as Kind
from exchange.interop.outgoing.composing import compose, destination
from exchange.interop.references import reference_to
from exchange.orders.models import Line, LineState, Order, OrderState
from exchange.typing.capabilities import CAPABILITIES


def messages_for(order: Order, actor: Actor) -> list[Message]:
    question = f"What can you send for {order}, and when?"
    return [
        request_for(order, actor),
        compose(Kind.REQUEST_QUOTE, order, actor, _wanted(order), description=order.note),
        compose(Kind.REQUEST_INFORMATION, order, actor, _wanted(order), description=question),
        progress_of(order, actor),
    ]


def request_for(order: Order, actor: Actor) -> Message:
    """The first message of an order's thread or, once the order has changed, an update or a cancellation."""
    first = reference_to(order)
    how = RecallType.CANCEL if order.state is OrderState.CANCELLED else RecallType.UPDATE
    recall = Recall(first, how) if order.version > 1 or how is RecallType.CANCEL else None
    message = compose(Kind.REQUEST, order, actor, _wanted(order), description=order.note, recall=recall)
    return message if recall else replace(message, id=first)


def progress_of(order: Order, actor: Actor, kind: Kind = Kind.INFORMATION) -> Message:
    """How far each line has been filled."""
    items = [
        replace(_item(line), response=_response(line), reason=_progress(line), status=spoken(line.state))
        for line in order.lines
    ]
    return compose(kind, order, actor, items, description=f"Order {order.number} is {order.state}.")


def _wanted(order: Order) -> list[Item]:
    """A draft that has only a note still asks for something."""
    lines = [line for line in order.lines if line.state is not LineState.CANCELLED] or order.lines
    return [*map(_item, lines)] or [Item(id="1", description=order.note)]


def _item(line: Line) -> Item:
    order, there = line.order, destination(line.order)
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


def _response(line: Line) -> Response:
    if line.state is not LineState.OPEN or line.order.state is OrderState.CANCELLED:
        return Response.DECLINE
    return Response.PROVISIONAL if line.gap else Response.ACCEPT


def _progress(line: Line) -> str:
    counts = f"{line.offered:,} offered, {line.committed:,} committed and {line.on_scene:,} on scene"
    return f"Request {line.number} is for {line.quantity:,}: {counts}. {line.reason}".strip()
