"""Updates and cancellations, in whatever order they arrive."""

from collections.abc import Callable

from sqlalchemy import Select, select

from exchange.core.database import db
from exchange.core.errors import Conflict, Invalid
from exchange.interop.edxl.messages import MessageKind as Kind
from exchange.interop.edxl.messages import Recall, RecallType
from exchange.interop.incoming import matching, releases, requests, responses
from exchange.interop.incoming.message import IncomingMessage
from exchange.interop.models import MessageState, ReceivedMessage
from exchange.interop.references import subject_of
from exchange.missions import commitment
from exchange.orders import closing
from exchange.orders.models import Line, Offer, OfferState, Order, OrderState
from exchange.sheets.problems import quoted

Handler = Callable[[IncomingMessage], None]

_ORDERING = (Kind.REQUEST, Kind.REQUEST_QUOTE, Kind.REQUISITION)
_OFFERING = (Kind.RESPONSE, Kind.COMMIT, Kind.UNSOLICITED_OFFER, Kind.REQUISITION)


def was_superseded(incoming: IncomingMessage) -> bool:
    """Return whether this message's update or cancellation arrived first, and if so mark it replaced."""
    stored = incoming.stored
    later = _from_sender(stored).filter_by(recalled_id=stored.message_id)
    if successor := db.session.scalar(later.order_by(ReceivedMessage.id).limit(1)):
        stored.state, stored.order, stored.successor = MessageState.REPLACED, successor.order, successor
        incoming.note(f"Message {quoted(successor.message_id)} had already replaced or cancelled it.")
    return successor is not None


def apply_recall(incoming: IncomingMessage, recalled: Recall, handle: Handler) -> None:
    """Update or cancel an earlier message from the same sender."""
    if recalled.message_id == incoming.message.id:
        raise Invalid("An update or a cancellation needs a MessageID of its own.")
    named = _recalled_message(incoming, recalled)
    order = subject_of(recalled.message_id, incoming.viewer)
    if named and named.kind is not incoming.message.kind:
        raise Invalid(f"It recalls a {named.kind}, so it must be a {named.kind} itself.")
    if isinstance(order, Order) and incoming.message.kind is Kind.REQUEST:
        _recall_order(incoming, recalled, order, {line.code: line for line in order.lines})
    elif named:
        _recall_received(incoming, recalled, named.latest, handle)
    elif recalled.type is RecallType.UPDATE:
        handle(incoming)
    else:
        incoming.stored.state = MessageState.CANCELLED
        incoming.note(
            f"Message {quoted(recalled.message_id)} has not arrived. If it does, it will do nothing."
        )


def _from_sender(stored: ReceivedMessage) -> Select[ReceivedMessage]:
    others = select(ReceivedMessage).where(ReceivedMessage.id != stored.id)
    return others.filter_by(organization_id=stored.organization_id, status=stored.status)


def _recalled_message(incoming: IncomingMessage, recalled: Recall) -> ReceivedMessage | None:
    """Return the recalled message or, if it never came, another update of it or the thread's request."""
    message, sent = incoming.message, _from_sender(incoming.stored).order_by(ReceivedMessage.id).limit(1)
    ways = [sent.filter_by(message_id=recalled.message_id), sent.filter_by(recalled_id=recalled.message_id)]
    if message.kind is Kind.REQUEST:
        ways.append(sent.filter_by(message_id=message.originating_id, kind_name=Kind.REQUEST))
    return next(filter(None, map(db.session.scalar, ways)), None)


def _recall_received(
    incoming: IncomingMessage, recalled: Recall, earlier: ReceivedMessage, handle: Handler
) -> None:
    stored, cancels = incoming.stored, recalled.type is RecallType.CANCEL
    is_stale = stored.sent_at and earlier.sent_at and stored.sent_at < earlier.sent_at and not cancels
    if earlier.state is MessageState.CANCELLED or is_stale:
        stored.order, stored.successor = earlier.order, earlier
        incoming.note("A cancellation or a later update had already arrived, so nothing was changed.")
        return
    linked = [link.offer for link in earlier.links if link.offer]
    if earlier.kind in _ORDERING and earlier.order and not linked:
        _recall_order(incoming, recalled, earlier.order, {link.item_id: link.line for link in earlier.links})
    elif cancels:
        _cancel_effects(incoming, earlier, linked)
    else:
        _apply_again(incoming, linked if earlier.kind in _OFFERING else [], handle)
    earlier.state = MessageState.CANCELLED if cancels else MessageState.REPLACED
    if cancels:
        stored.order = earlier.order
        incoming.applied(f"Cancelled message {quoted(earlier.message_id)}.")
    else:
        earlier.successor = stored


def _recall_order(incoming: IncomingMessage, recalled: Recall, order: Order, lines: dict[str, Line]) -> None:
    incoming.attach_to(order)
    if recalled.type is RecallType.UPDATE:
        requests.amend_order(incoming, order, lines)
    elif order.state is OrderState.CANCELLED:
        incoming.note(f"Order {order.number} is already cancelled.")
    else:
        cancelled = closing.cancel_order(order, incoming.actor, reason=incoming.reason())
        incoming.applied(f"Cancelled {cancelled}.")


def _cancel_effects(incoming: IncomingMessage, earlier: ReceivedMessage, linked: list[Offer]) -> None:
    if earlier.kind in _OFFERING:
        for offer in linked:
            responses.withdraw_or_cancel(incoming, offer, incoming.reason())
    elif earlier.kind is Kind.REQUEST_EXTENSION:
        for offer in linked:
            releases.withdraw_extension(incoming, commitment.mission_of(offer))
    elif earlier.state is MessageState.APPLIED:
        raise Conflict("What that message recorded cannot be taken back. Correct it on the mission's page.")


def _apply_again(incoming: IncomingMessage, linked: list[Offer], handle: Handler) -> None:
    """Withdraw the owner's open offers and whatever is no longer listed, then apply the update."""
    kind, items = incoming.message.kind, incoming.message.items
    for offer in linked:
        is_listed = any(matching.is_named(offer.resource, item) or not item.resource_id for item in items)
        if not is_listed or (offer.state is OfferState.OFFERED and kind is not Kind.REQUISITION):
            responses.withdraw_or_cancel(incoming, offer, "Its sender updated it.")
    handle(incoming)
