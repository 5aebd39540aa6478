"""Updates and cancellations, in whatever order they arrive."""

from collections.abc import Callable

from sqlalchemy import Select, select

from exchange.core.database import db
from exchange.core.errors import Conflict, Invalid
from exchange.interop.edxl.messages import MessageKind as Kind
from exchange.interop.edxl.messages import Recall, RecallType
from exchange.interop.incoming import offering, requesting, returning, threads
from exchange.interop.incoming.delivery import IncomingMessage
from exchange.interop.models import MessageState, ReceivedMessage
from exchange.interop.references import subject_of
from exchange.missions import commitment
from exchange.orders import closing
from exchange.orders.models import Line, Offer, OfferState, Order, OrderState
from exchange.sheets.problems import quoted

Handler = Callable[[IncomingMessage], None]

_ORDERING = (Kind.REQUEST, Kind.REQUEST_QUOTE, Kind.REQUISITION)
_OFFERING = (Kind.RESPONSE, Kind.COMMIT, Kind.UNSOLICITED_OFFER, Kind.REQUISITION)


def was_overtaken(delivery: IncomingMessage) -> bool:
    """Whether its own update or cancellation got here first, in which case it does nothing."""
    stored = delivery.stored
    later = _from_sender(stored).filter_by(recalled_id=stored.message_id)
    if successor := db.session.scalar(later.order_by(ReceivedMessage.id).limit(1)):
        stored.state, stored.order, stored.successor = MessageState.REPLACED, successor.order, successor
        delivery.noted(f"Message {quoted(successor.message_id)} had already replaced or cancelled it.")
    return successor is not None


def recall(delivery: IncomingMessage, recalled: Recall, handle: Handler) -> None:
    """Only its own sender can recall a message."""
    if recalled.message_id == delivery.message.id:
        raise Invalid("An update or a cancellation needs a MessageID of its own.")
    named = _recalled_message(delivery, recalled)
    order = subject_of(recalled.message_id, delivery.viewer)
    if named and named.kind is not delivery.message.kind:
        raise Invalid(f"It recalls a {named.kind}, so it must be a {named.kind} itself.")
    if isinstance(order, Order) and delivery.message.kind is Kind.REQUEST:
        _recall_order(delivery, recalled, order, {line.code: line for line in order.lines})
    elif named:
        _recall_received(delivery, recalled, named.latest, handle)
    elif recalled.type is RecallType.UPDATE:
        handle(delivery)
    else:
        delivery.stored.state = MessageState.CANCELLED
        delivery.noted(
            f"Message {quoted(recalled.message_id)} has not arrived. If it does, it will do nothing."
        )


def _from_sender(stored: ReceivedMessage) -> Select[ReceivedMessage]:
    others = select(ReceivedMessage).where(ReceivedMessage.id != stored.id)
    return others.filter_by(organization_id=stored.organization_id, status=stored.status)


def _recalled_message(delivery: IncomingMessage, recalled: Recall) -> ReceivedMessage | None:
    """Where the one that is named never came, another update of it or the thread's request stands for it."""
    message, sent = delivery.message, _from_sender(delivery.stored).order_by(ReceivedMessage.id).limit(1)
    ways = [sent.filter_by(message_id=recalled.message_id), sent.filter_by(recalled_id=recalled.message_id)]
    if message.kind is Kind.REQUEST:
        ways.append(sent.filter_by(message_id=message.originating_id, kind_name=Kind.REQUEST))
    return next(filter(None, map(db.session.scalar, ways)), None)


def _recall_received(
    delivery: IncomingMessage, recalled: Recall, earlier: ReceivedMessage, handle: Handler
) -> None:
    stored, cancels = delivery.stored, recalled.type is RecallType.CANCEL
    is_stale = stored.sent_at and earlier.sent_at and stored.sent_at < earlier.sent_at and not cancels
    if earlier.state is MessageState.CANCELLED or is_stale:
        stored.order, stored.successor = earlier.order, earlier
        delivery.noted("A cancellation or a later update had already arrived, so nothing was changed.")
        return
    linked = [link.offer for link in earlier.links if link.offer]
    if earlier.kind in _ORDERING and earlier.order and not linked:
        _recall_order(delivery, recalled, earlier.order, {link.item_id: link.line for link in earlier.links})
    elif cancels:
        _undo(delivery, earlier, linked)
    else:
        _redo(delivery, linked if earlier.kind in _OFFERING else [], handle)
    earlier.state = MessageState.CANCELLED if cancels else MessageState.REPLACED
    if cancels:
        stored.order = earlier.order
        delivery.did(f"Cancelled message {quoted(earlier.message_id)}.")
    else:
        earlier.successor = stored


def _recall_order(delivery: IncomingMessage, recalled: Recall, order: Order, lines: dict[str, Line]) -> None:
    delivery.concerns(order)
    if recalled.type is RecallType.UPDATE:
        requesting.amend(delivery, order, lines)
    elif order.state is OrderState.CANCELLED:
        delivery.noted(f"Order {order.number} is already cancelled.")
    else:
        delivery.did(f"Cancelled {closing.cancel_order(order, delivery.actor, reason=delivery.reason())}.")


def _undo(delivery: IncomingMessage, earlier: ReceivedMessage, linked: list[Offer]) -> None:
    if earlier.kind in _OFFERING:
        for offer in linked:
            offering.take_back(delivery, offer, delivery.reason())
    elif earlier.kind is Kind.REQUEST_EXTENSION:
        for offer in linked:
            returning.withdraw_extension(delivery, commitment.mission_of(offer))
    elif earlier.state is MessageState.APPLIED:
        raise Conflict("What that message recorded cannot be taken back. Correct it on the mission's page.")


def _redo(delivery: IncomingMessage, linked: list[Offer], handle: Handler) -> None:
    """An owner's offers are made afresh, and whatever the update no longer lists is taken back."""
    message = delivery.message
    for offer in linked:
        is_listed = any(
            threads.is_named(offer.resource, item) or not item.resource_id for item in message.items
        )
        if not is_listed or (offer.state is OfferState.OFFERED and message.kind is not Kind.REQUISITION):
            offering.take_back(delivery, offer, "Its sender updated it.")
    handle(delivery)
