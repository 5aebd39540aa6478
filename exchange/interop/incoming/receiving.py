"""Receiving a file of messages: each is kept, and carried out once."""

from functools import cache, partial
from typing import NamedTuple

from sqlalchemy import select

from exchange.core import events
from exchange.core.access import Actor, fetch
from exchange.core.attachments import Attachment, store
from exchange.core.database import add, db, lock
from exchange.core.errors import Conflict, Invalid
from exchange.core.roles import Role
from exchange.directory.models import Organization
from exchange.interop.edxl.messages import DistributionStatus, Message, RecallType
from exchange.interop.edxl.messages import MessageKind as Kind
from exchange.interop.edxl.reading import read_all
from exchange.interop.incoming import informing, offering, recalling, requesting, returning, tracking
from exchange.interop.incoming.delivery import IncomingMessage
from exchange.interop.incoming.senders import sender_of
from exchange.interop.models import ReceivedMessage
from exchange.interop.references import digest_of, order_of, subject_of
from exchange.sheets.problems import quoted

HANDLERS: dict[Kind, recalling.Handler] = {
    Kind.REQUEST: requesting.request,
    Kind.RESPONSE: offering.answer,
    Kind.REQUISITION: offering.requisition,
    Kind.COMMIT: offering.answer,
    Kind.REQUEST_INFORMATION: informing.ask,
    Kind.INFORMATION: informing.pass_on,
    Kind.UNSOLICITED_OFFER: offering.volunteer,
    Kind.RELEASE: returning.release,
    Kind.REQUEST_RETURN: returning.ask_back,
    Kind.RETURN_RESPONSE: returning.answer_return,
    Kind.REQUEST_QUOTE: requesting.request,
    Kind.QUOTE: informing.pass_on,
    Kind.REQUEST_STATUS: tracking.ask,
    Kind.STATUS: tracking.report,
    Kind.REQUEST_EXTENSION: returning.ask_extension,
    Kind.EXTENSION_RESPONSE: returning.answer_extension,
}
_MAY_BE_EMPTY = (Kind.REQUEST, Kind.REQUEST_QUOTE, Kind.REQUEST_INFORMATION, Kind.INFORMATION)


class ReceiveResult(NamedTuple):
    message: ReceivedMessage
    is_repeat: bool


def receive(
    actor: Actor, content: bytes, *, filename: str = "message.xml", organization_id: int | None = None
) -> list[ReceiveResult]:
    """Carry out every message in a file, or none. A time with no offset is in its sender's zone."""
    zone = fetch(Organization, organization_id or actor.own_id, actor, field="organization_id").timezone
    messages = read_all(content, zone)
    sender = sender_of(messages[0], actor, organization_id)
    if sender.timezone != zone:
        messages = read_all(content, sender.timezone)
    lock(sender)
    original, receipts = cache(partial(store, filename, content)), []
    for position, message in enumerate(messages):
        earlier = _already_received(message, sender)
        stored = earlier or _keep(message, actor, sender, original(), position)
        if not earlier:
            _carry_out(IncomingMessage(message, stored, actor))
            events.record(stored, "receive", actor, f"Received {stored}")
        receipts.append(ReceiveResult(stored, is_repeat=earlier is not None))
    return receipts


def _already_received(message: Message, sender: Organization) -> ReceivedMessage | None:
    same = select(ReceivedMessage).filter_by(message_id=message.id, status=message.status)
    earlier = db.session.scalar(same.filter_by(organization_id=sender.id))
    if earlier and earlier.digest != digest_of(message):
        raise Conflict(
            f"{sender} has already sent a different message with the ID {quoted(message.id)}. "
            "To change it, send an update under a new ID."
        )
    return earlier


def _keep(
    message: Message, actor: Actor, sender: Organization, original: Attachment, position: int
) -> ReceivedMessage:
    reaches_below = Role.COORDINATOR in actor.roles and bool(actor.overseen - {sender.id})
    stored = ReceivedMessage(
        organization=sender,
        message_id=message.id,
        kind_name=message.kind,
        status=message.status,
        sent_at=message.sent_at,
        received_by=actor.name,
        for_coordinators=reaches_below and sender.id == actor.organization_id,
        original=original,
        position=position,
        digest=digest_of(message),
        incident_reference=message.incident_id,
        recalled_id=message.recall and message.recall.message_id,
        warnings=[*map(str, message.warnings)],
    )
    return add(stored)


def _carry_out(delivery: IncomingMessage) -> None:
    message, handle = delivery.message, HANDLERS[delivery.message.kind]
    if message.status in (DistributionStatus.TEST, DistributionStatus.SYSTEM):
        delivery.noted(f"It is marked {message.status}, so it was read and nothing was changed.")
    elif not (message.items or message.kind in _MAY_BE_EMPTY or message.recalls(RecallType.CANCEL)):
        raise Invalid("The message names no resource: it has no ResourceInformation.")
    elif recalling.was_overtaken(delivery):
        return
    elif message.recall:
        recalling.recall(delivery, message.recall, handle)
    elif handle is requesting.request and (own := subject_of(message.id, delivery.viewer)):
        delivery.concerns(order_of(own))
        delivery.noted(f"This exchange wrote it for {own}, so nothing more was ordered.")
    else:
        handle(delivery)
