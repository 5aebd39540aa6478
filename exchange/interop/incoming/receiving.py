"""Receiving a file of messages. Each is stored, and applied once."""

from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple

from sqlalchemy import select

from exchange.core import events
from exchange.core.access import Actor, fetch
from exchange.core.attachments import Attachment, store
from exchange.core.database import add, db, lock
from exchange.core.errors import Conflict, Invalid
from exchange.core.heavy_work import outside_lock
from exchange.core.roles import Role
from exchange.directory.models import Organization
from exchange.interop.edxl.messages import DistributionStatus, Item, Message, RecallType
from exchange.interop.edxl.messages import MessageKind as Kind
from exchange.interop.edxl.reading import read_all
from exchange.interop.incoming import releases, reports, requests, responses, updates
from exchange.interop.incoming.message import IncomingMessage
from exchange.interop.incoming.senders import sender_of
from exchange.interop.models import ReceivedMessage
from exchange.interop.references import digest_of, order_of, subject_of
from exchange.sheets.problems import quoted


def _each_item(apply: Callable[[IncomingMessage, Item], None]) -> updates.Handler:
    return lambda incoming: incoming.for_each_item(partial(apply, incoming))


HANDLERS: dict[Kind, updates.Handler] = {
    Kind.REQUEST: requests.apply_request,
    Kind.RESPONSE: responses.apply_response,
    Kind.REQUISITION: responses.apply_requisition,
    Kind.COMMIT: responses.apply_response,
    Kind.REQUEST_INFORMATION: reports.apply_question,
    Kind.INFORMATION: reports.forward_information,
    Kind.UNSOLICITED_OFFER: responses.apply_unsolicited_offer,
    Kind.RELEASE: _each_item(releases.apply_release),
    Kind.REQUEST_RETURN: releases.apply_return_request,
    Kind.RETURN_RESPONSE: _each_item(releases.apply_return_response),
    Kind.REQUEST_QUOTE: requests.apply_request,
    Kind.QUOTE: reports.forward_information,
    Kind.REQUEST_STATUS: reports.apply_status_request,
    Kind.STATUS: _each_item(reports.apply_status_report),
    Kind.REQUEST_EXTENSION: releases.apply_extension_request,
    Kind.EXTENSION_RESPONSE: _each_item(releases.apply_extension_response),
}
_MAY_BE_EMPTY = (Kind.REQUEST, Kind.REQUEST_QUOTE, Kind.REQUEST_INFORMATION, Kind.INFORMATION)


class ReceiveResult(NamedTuple):
    message: ReceivedMessage
    is_repeat: bool


def receive(
    actor: Actor, content: bytes, *, filename: str = "message.xml", organization_id: int | None = None
) -> list[ReceiveResult]:
    """Apply every message in a file, or none. A time with no offset is in its sender's zone."""
    zone = fetch(Organization, organization_id or actor.own_id, actor, field="organization_id").timezone
    messages = _read(content, zone)
    sender = sender_of(messages[0], actor, organization_id)
    if sender.timezone != zone:
        messages = _read(content, sender.timezone)
    lock(sender)
    original, receipts = cache(partial(store, filename, content)), []
    for position, message in enumerate(messages):
        earlier = _already_received(message, sender)
        stored = earlier or _store(message, actor, sender, original(), position)
        if not earlier:
            _apply(IncomingMessage(message, stored, actor))
            events.record(stored, "receive", actor, f"Received {stored}")
        receipts.append(ReceiveResult(stored, is_repeat=earlier is not None))
    return receipts


def _read(content: bytes, zone: str) -> list[Message]:
    return outside_lock(("EDXL", content, zone), partial(read_all, content, zone))


def _already_received(message: Message, sender: Organization) -> ReceivedMessage | None:
    same = select(ReceivedMessage).filter_by(message_id=message.id, status=message.status)
    earlier = db.session.scalar(same.filter_by(organization_id=sender.id))
    if earlier and earlier.digest != digest_of(message):
        raise Conflict(
            f"{sender} has already sent a different message with the ID {quoted(message.id)}. "
            "To change it, send an update under a new ID."
        )
    return earlier


def _store(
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


def _apply(incoming: IncomingMessage) -> None:
    message, handle = incoming.message, HANDLERS[incoming.message.kind]
    if message.status in (DistributionStatus.TEST, DistributionStatus.SYSTEM):
        incoming.note(f"It is marked {message.status}, so it was read and nothing was changed.")
    elif not (message.items or message.kind in _MAY_BE_EMPTY or message.recalls(RecallType.CANCEL)):
        raise Invalid("The message names no resource: it has no ResourceInformation.")
    elif updates.was_superseded(incoming):
        return
    elif message.recall:
        updates.apply_recall(incoming, message.recall, handle)
    elif handle is requests.apply_request and (own := subject_of(message.id, incoming.viewer)):
        incoming.attach_to(order_of(own))
        incoming.note(f"This exchange wrote it for {own}, so nothing more was ordered.")
    else:
        handle(incoming)
