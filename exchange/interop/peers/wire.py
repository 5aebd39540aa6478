"""Encoding and decoding a step: as EDXL-RM in an envelope where that has a message for it, or else as JSON.

EDXL-RM's own elements say what any system can read. The step's exact facts go with them, since the schemas
have no place for many, and those are what a peer applies.
"""

import json
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from marshmallow import EXCLUDE, ValidationError, fields

from exchange.core import fields as f
from exchange.core.errors import Invalid
from exchange.interop.edxl import messages as edxl
from exchange.interop.edxl.messages import DistributionStatus, MessageKind, Schedule, ScheduleEntry
from exchange.interop.edxl.reading import read
from exchange.interop.edxl.writing import write
from exchange.interop.peers import keys
from exchange.interop.peers.fields import key, text
from exchange.interop.peers.models import PeerMessage
from exchange.orders.models import Line, Offer

XML, JSON = "application/xml", "application/json"

_ANSWERS = (MessageKind.RESPONSE, MessageKind.COMMIT, MessageKind.EXTENSION_RESPONSE)
_REFUSALS = ("decline", "withdraw", "expire", "cancel", "decline_extension")
_RECALLS = {
    "update": edxl.RecallType.UPDATE,
    "withdraw": edxl.RecallType.CANCEL,
    "trim": edxl.RecallType.UPDATE,
    "withdraw_extension": edxl.RecallType.CANCEL,
}
_TIMES = {
    "depart": Schedule.ACTUAL_DEPARTURE,
    "check_in": Schedule.ACTUAL_ARRIVAL,
    "head_home": Schedule.ACTUAL_RETURN_DEPARTURE,
    "return": Schedule.ACTUAL_RETURN_ARRIVAL,
}


@dataclass(frozen=True)
class WireMessage:
    """A message in either encoding. `applied` counts the recipient's messages that its author had applied."""

    id: str
    step: str
    status: DistributionStatus
    sent_at: datetime
    author: str
    facts: dict[str, Any]
    thread: str = ""
    applied: int = 0

    @property
    def columns(self) -> dict[str, str]:
        """The values that a stored message has in columns of its own."""
        return {"step": self.step, "message_id": self.id, "thread": self.thread}


class WireMessageSchema(f.Schema):
    id = key()
    step = key()
    status = f.Choice(DistributionStatus, required=True)
    sent_at = f.Moment(required=True)
    author = text()
    facts = fields.Dict(required=True)
    thread = f.Text(load_default="")
    applied = f.Count(0, load_default=0)


def as_json(content: WireMessage) -> bytes:
    return json.dumps(WireMessageSchema().dump(content), separators=(",", ":")).encode()


def as_edxl(content: WireMessage, kind: MessageKind, about: Line | Offer, preceding_id: str) -> bytes:
    incident = (about if isinstance(about, Line) else about.line).order.incident
    recalls = _RECALLS.get(content.step)
    sender = f"{keys.own_key()}@exchange.invalid"
    envelope = edxl.Envelope(id=content.id, sender=sender, sent_at=content.sent_at, status=content.status)
    return write(
        edxl.Message(
            kind=kind,
            id=content.id,
            sent_at=content.sent_at,
            originating_id=content.thread,
            preceding_id=preceding_id,
            recall=edxl.Recall(preceding_id, recalls) if recalls and preceding_id else None,
            incident_id=incident.number,
            incident_name=incident.name,
            contacts=[edxl.Contact(role=edxl.ContactRole.SENDER, name=content.author)],
            items=[_item(content, kind, about)],
            envelope=envelope,
        )
    )


def parse(body: bytes, content_type: str) -> WireMessage:
    """Read a message, or refuse it with the cause."""
    if content_type not in (XML, JSON):
        raise Invalid(f"Send {XML} or {JSON}.")
    try:
        parts = _from_edxl(body) if content_type == XML else json.loads(body)
        return WireMessage(**WireMessageSchema().load(parts, unknown=EXCLUDE))
    except ValidationError as error:
        raise Invalid.in_fields(error.messages) from None
    except (ValueError, RecursionError) as error:
        raise Invalid(f"The message does not hold valid JSON: {error}.") from None


def parse_stored(message: PeerMessage) -> WireMessage:
    return parse(message.body, message.content_type)


def _from_edxl(body: bytes) -> dict[str, Any]:
    message = read(body)
    if message.envelope is None or len(message.items) != 1 or "step" not in message.items[0].facts:
        raise Invalid("A peer's message is in an envelope, and has one resource that names its step.")
    facts, sender = message.items[0].facts, message.contact(edxl.ContactRole.SENDER)
    return {
        "id": message.id,
        "step": facts["step"],
        "status": message.status,
        "sent_at": message.sent_at and message.sent_at.isoformat(),
        "author": sender.name if sender else "",
        "facts": json.loads(facts.get("facts", "{}")),
        "thread": message.originating_id,
        "applied": facts.get("applied", 0),
    }


def _item(content: WireMessage, kind: MessageKind, about: Line | Offer) -> edxl.Item:
    line, offer = (about, None) if isinstance(about, Line) else (about.line, about)
    typed = offer.resource.typed if offer else line.typed
    response = edxl.Response.DECLINE if content.step in _REFUSALS else edxl.Response.ACCEPT
    return edxl.Item(
        id="1",
        answers="1" if kind in _ANSWERS else "",
        response=response if kind in _ANSWERS else None,
        reason=(content.facts.get("note") or content.step) if response is edxl.Response.DECLINE else "",
        resource_id=offer.resource.code if offer else "",
        name=offer.resource.name if offer else line.title,
        definition=typed.definition if typed else "",
        type=typed.type if typed else None,
        owner=offer.provider.name if offer else "",
        quantity=about.quantity,
        price=offer.estimate if offer else None,
        status=content.step if kind is MessageKind.STATUS else "",
        schedule=_schedule(content, line, offer),
        facts={
            "step": content.step,
            "applied": str(content.applied),
            "facts": json.dumps(content.facts, separators=(",", ":")),
        },
    )


def _schedule(content: WireMessage, line: Line, offer: Offer | None) -> dict[Schedule, ScheduleEntry]:
    place = edxl.Location(description=line.order.reporting_place, point=line.order.incident.point)
    until = datetime.fromisoformat(content.facts["until"]) if content.facts.get("until") else line.until
    stops = {
        Schedule.REQUESTED_ARRIVAL: ScheduleEntry(at=line.needed_by, place=place),
        Schedule.ESTIMATED_RETURN_DEPARTURE: ScheduleEntry(at=until),
    }
    if offer and offer.arrives_at:
        stops[Schedule.ESTIMATED_ARRIVAL] = ScheduleEntry(at=offer.arrives_at)
    if content.step in _TIMES:
        stops[_TIMES[content.step]] = ScheduleEntry(at=datetime.fromisoformat(content.facts["at"]))
    return stops
