"""Finding the order, the line and the offer that a message means, among those that its sender may see."""

from collections.abc import Sequence

from sqlalchemy import select

from exchange.core.access import visible
from exchange.core.database import db
from exchange.core.errors import Invalid, NotFound
from exchange.interop.edxl.messages import Item
from exchange.interop.edxl.messages import MessageKind as Kind
from exchange.interop.incoming.delivery import IncomingMessage
from exchange.interop.models import ItemLink, ReceivedMessage
from exchange.interop.references import Subject, order_of, subject_of
from exchange.inventory.models import Resource
from exchange.orders import fit
from exchange.orders.models import Line, Order
from exchange.sheets.problems import quoted

_FROM_OWNERS = (Kind.RESPONSE, Kind.COMMIT, Kind.QUOTE, Kind.REQUEST_RETURN, Kind.EXTENSION_RESPONSE)


def thread_subject(delivery: IncomingMessage) -> Subject | None:
    """What the messages before this one were about, whether this exchange wrote them or received them."""
    for message_id in _earlier_ids(delivery):
        if subject := subject_of(message_id, delivery.viewer) or _order_named(delivery, message_id):
            return subject
    return None


def thread_order(delivery: IncomingMessage) -> Order | None:
    subject = thread_subject(delivery)
    if subject:
        delivery.concerns(order_of(subject))
    return order_of(subject) if subject else None


def required_order(delivery: IncomingMessage) -> Order:
    if order := thread_order(delivery):
        return order
    earlier = quoted(delivery.message.preceding_id or delivery.message.originating_id)
    raise NotFound(
        f"It answers {earlier}, which is not the message of any order shared with {delivery.sender}. "
        "If that request is still a draft, complete it first."
    )


def earlier_links(delivery: IncomingMessage, order: Order) -> list[ItemLink]:
    """What the items of the thread's earlier messages meant, with the preceding message's first."""
    ids = _earlier_ids(delivery)
    earlier = select(ReceivedMessage).filter_by(order_id=order.id).where(ReceivedMessage.message_id.in_(ids))
    ordered = sorted(db.session.scalars(earlier), key=lambda one: ids.index(one.message_id))
    return [link for one in ordered for link in one.links if link.line.order_id == order.id]


def line_for(delivery: IncomingMessage, order: Order, item: Item, resource: Resource | None = None) -> Line:
    """The line that an item answers: by number, by the item that asked, or as the only one that fits."""
    key = item.answers or item.id
    guesses = (
        [line for line in order.lines if line.number == item.facts.get("line")],
        [link.line for link in earlier_links(delivery, order) if link.item_id == item.answers][:1],
        [line for line in order.lines if line.code == item.answers],
        order.lines,
        [line for line in order.lines if any(one.resource is resource for one in line.offers)],
        [line for line in order.lines if resource and line.takes_offers and fit.fits(resource, line)],
        [line for line in order.lines if line.code == key],
    )
    if line := next((found[0] for found in guesses if len(found) == 1), None):
        return line
    raise Invalid(f"It does not say which line of {order} it answers. Give a PrecedingResourceInfoElementID.")


def names_resource(item: Item) -> bool:
    return bool(item.resource_id or item.name)


def is_named(resource: Resource, item: Item) -> bool:
    """By its owner's ID for it, or with no ID by its name; and by its owner, if the item gives one."""
    said, known = (item.resource_id, resource.code) if item.resource_id else (item.name, resource.name)
    owners = ("", resource.owner.code.casefold(), resource.owner.name.casefold())
    return said.casefold() == known.casefold() and item.owner.casefold() in owners


def resources_named(delivery: IncomingMessage, item: Item, *, own: bool) -> Sequence[Resource]:
    rows = visible(Resource, delivery.viewer)
    rows = rows.where(Resource.code == item.resource_id if item.resource_id else Resource.name == item.name)
    if own:
        return db.session.scalars(rows.where(Resource.owner_id == delivery.sender.id)).all()
    return [one for one in db.session.scalars(rows) if is_named(one, item)]


def one_resource(found: Sequence[Resource], item: Item, whose: str) -> Resource:
    named = quoted(item.resource_id or item.name)
    if not found:
        raise NotFound(f"No resource {named} is {whose}. Give its ID in the inventory as ResourceID.")
    if len(found) > 1:
        raise Invalid(f"Several resources are called {named}. Give a ResourceID and an Owner.")
    return found[0]


def _earlier_ids(delivery: IncomingMessage) -> list[str]:
    message = delivery.message
    return [one for one in (message.preceding_id, message.originating_id) if one not in ("", message.id)]


def _order_named(delivery: IncomingMessage, message_id: str) -> Order | None:
    """Two systems may use the same ID, so the side that sends this kind of message decides."""
    named = select(ReceivedMessage.order_id).filter_by(message_id=message_id)
    orders = db.session.scalars(visible(Order, delivery.viewer).where(Order.id.in_(named))).all()
    asks = delivery.message.kind not in _FROM_OWNERS
    orders = [one for one in orders if one.incident.exercise == delivery.is_exercise] or orders
    orders = [one for one in orders if (one.requester_id == delivery.sender.id) == asks] or orders
    if len(orders) > 1:
        raise Invalid(f"Several orders came from a message {quoted(message_id)}. Answer the exchange's own.")
    return orders[0] if orders else None
