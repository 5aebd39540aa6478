"""A step as bytes and back: EDXL-RM in an envelope where that has a message for it, and else JSON.

EDXL-RM's own elements say what any system can read. The step's exact facts go with them, since the
schemas have no place for many, and those are what a peer applies.
"""

import json
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from marshmallow import EXCLUDE, ValidationError, fields

from exchange.core import fields as f
from exchange.core.errors import Invalid
from exchange.interop.edxl.messages import (
    Contact,
    ContactRole,
    DistributionStatus,
    Envelope,
    Item,
    Location,
    Message,
    MessageKind,
    Recall,
    RecallType,
    Response,
    Schedule,
    ScheduleEntry,
)
from exchange.interop.edxl.reading import read
from exchange.interop.edxl.writing import write
from exchange.interop.peers import keys
from exchange.interop.peers.fields import key, words
from exchange.interop.peers.models import PeerMessage
from exchange.orders.models import Line, Offer

XML, JSON = "application/xml", "application/json"

_ANSWERS = (MessageKind.RESPONSE, MessageKind.COMMIT, MessageKind.EXTENSION_RESPONSE)
_REFUSALS = ("decline", "withdraw", "expire", "cancel", "decline_extension")
_RECALLS = {
    "update": RecallType.UPDATE,
    "withdraw": RecallType.CANCEL,
    "trim": RecallType.UPDATE,
    "withdraw_extension": RecallType.CANCEL,
}
_TIMES = {
    "depart": Schedule.ACTUAL_DEPARTURE,
    "check_in": Schedule.ACTUAL_ARRIVAL,
    "head_home": Schedule.ACTUAL_RETURN_DEPARTURE,
    "return": Schedule.ACTUAL_RETURN_ARRIVAL,
}


@dataclass(frozen=True)
class WireMessage:
    """A message, whichever way it is written. Its author had `applied` that many of its recipient's."""

    id: str
    step: str
    status: DistributionStatus
    sent_at: datetime
    author: str
    facts: dict[str, Any]
    thread: str = ""
    applied: int = 0

    @property
    def particulars(self) -> dict[str, str]:
        """What a stored message has in columns of its own."""
        return {"step": self.step, "message_id": self.id, "thread": self.thread}


class PeerLetter(f.Schema):
    id = key()
    step = key()
    status = f.Choice(DistributionStatus, required=True)
    sent_at = f.Moment(required=True)
    author = words()
    facts = fields.Dict(required=True)
    thread = f.Text(load_default="")
    applied = f.Count(0, load_default=0)


def as_json(letter: WireMessage) -> bytes:
    return json.dumps(PeerLetter().dump(letter), separators=(",", ":")).encode()


def as_edxl(letter: WireMessage, kind: MessageKind, about: Line | Offer, preceding_id: str) -> bytes:
    incident = (about if isinstance(about, Line) else about.line).order.incident
    recalls = _RECALLS.get(letter.step)
    envelope = Envelope(
        id=letter.id,
        sender=f"{keys.own_key()}@exchange.invalid",
        sent_at=letter.sent_at,
        status=letter.status,
    )
    return write(
        Message(
            kind=kind,
            id=letter.id,
            sent_at=letter.sent_at,
            originating_id=letter.thread,
            preceding_id=preceding_id,
            recall=Recall(message_id=preceding_id, type=recalls) if recalls and preceding_id else None,
            incident_id=incident.number,
            incident_name=incident.name,
            contacts=[Contact(role=ContactRole.SENDER, name=letter.author)],
            items=[_item(letter, kind, about)],
            envelope=envelope,
        )
    )


def opened(body: bytes, content_type: str) -> WireMessage:
    """Read a message, or refuse it with the cause."""
    if content_type not in (XML, JSON):
        raise Invalid(f"Send {XML} or {JSON}.")
    try:
        parts = _from_edxl(body) if content_type == XML else json.loads(body)
        return WireMessage(**PeerLetter().load(parts, unknown=EXCLUDE))
    except ValidationError as error:
        raise Invalid.in_fields(error.messages) from None
    except (ValueError, RecursionError) as error:
        raise Invalid(f"The message does not hold valid JSON: {error}.") from None


def letter_in(message: PeerMessage) -> WireMessage:
    return opened(message.body, message.content_type)


def _from_edxl(body: bytes) -> dict[str, Any]:
    message = read(body)
    if message.envelope is None or len(message.items) != 1 or "step" not in message.items[0].facts:
        raise Invalid("A peer's message is in an envelope, and has one resource that names its step.")
    said, sender = message.items[0].facts, message.contact(ContactRole.SENDER)
    return {
        "id": message.id,
        "step": said["step"],
        "status": message.status,
        "sent_at": message.sent_at and message.sent_at.isoformat(),
        "author": sender.name if sender else "",
        "facts": json.loads(said.get("facts", "{}")),
        "thread": message.originating_id,
        "applied": said.get("applied", 0),
    }


def _item(letter: WireMessage, kind: MessageKind, about: Line | Offer) -> Item:
    line, offer = (about, None) if isinstance(about, Line) else (about.line, about)
    typed = offer.resource.typed if offer else line.typed
    response = Response.DECLINE if letter.step in _REFUSALS else Response.ACCEPT
    return Item(
        id="1",
        answers="1" if kind in _ANSWERS else "",
        response=response if kind in _ANSWERS else None,
        reason=(letter.facts.get("note") or letter.step) if response is Response.DECLINE else "",
        resource_id=offer.resource.code if offer else "",
        name=offer.resource.name if offer else line.title,
        definition=typed.definition if typed else "",
        type=typed.type if typed else None,
        owner=offer.provider.name if offer else "",
        quantity=about.quantity,
        price=offer.estimate if offer else None,
        status=letter.step if kind is MessageKind.STATUS else "",
        schedule=_schedule(letter, line, offer),
        facts={
            "step": letter.step,
            "applied": str(letter.applied),
            "facts": json.dumps(letter.facts, separators=(",", ":")),
        },
    )


def _schedule(letter: WireMessage, line: Line, offer: Offer | None) -> dict[Schedule, ScheduleEntry]:
    place = Location(description=line.order.reporting_place, point=line.order.incident.point)
    until = datetime.fromisoformat(letter.facts["until"]) if letter.facts.get("until") else line.until
    stops = {
        Schedule.REQUESTED_ARRIVAL: ScheduleEntry(at=line.needed_by, place=place),
        Schedule.ESTIMATED_RETURN_DEPARTURE: ScheduleEntry(at=until),
    }
    if offer and offer.arrives_at:
        stops[Schedule.ESTIMATED_ARRIVAL] = ScheduleEntry(at=offer.arrives_at)
    if letter.step in _TIMES:
        stops[_TIMES[letter.step]] = ScheduleEntry(at=datetime.fromisoformat(letter.facts["at"]))
    return stops
