"""Matching a message to the orders, lines, resources and missions that its sender may see."""

from collections.abc import Sequence

from sqlalchemy import Select, func, select

from exchange.core.access import visible
from exchange.core.database import db
from exchange.core.errors import Invalid, NotFound
from exchange.interop.edxl.messages import Item
from exchange.interop.edxl.messages import MessageKind as Kind
from exchange.interop.incoming.message import IncomingMessage
from exchange.interop.models import ItemLink, ReceivedMessage
from exchange.interop.references import Exportable, order_of, subject_of
from exchange.inventory.models import Resource
from exchange.missions.models import UNFINISHED, Mission
from exchange.orders import fit
from exchange.orders.models import Line, Offer, Order
from exchange.sheets.problems import quoted

_FROM_OWNERS = (Kind.RESPONSE, Kind.COMMIT, Kind.QUOTE, Kind.REQUEST_RETURN, Kind.EXTENSION_RESPONSE)


def thread_subject(incoming: IncomingMessage) -> Exportable | None:
    """Return the record that the thread's earlier messages, sent or received, were about."""
    for message_id in _earlier_ids(incoming):
        if subject := subject_of(message_id, incoming.viewer) or _order_named(incoming, message_id):
            return subject
    return None


def thread_order(incoming: IncomingMessage) -> Order | None:
    if subject := thread_subject(incoming):
        incoming.attach_to(order_of(subject))
    return order_of(subject) if subject else None


def required_order(incoming: IncomingMessage) -> Order:
    if order := thread_order(incoming):
        return order
    earlier = quoted(incoming.message.preceding_id or incoming.message.originating_id)
    raise NotFound(
        f"It answers {earlier}, which is not the message of any order shared with {incoming.sender}. "
        "If that request is still a draft, complete it first."
    )


def earlier_links(incoming: IncomingMessage, order: Order) -> list[ItemLink]:
    """Return the item links of the thread's earlier messages, starting with the preceding message's."""
    ids = _earlier_ids(incoming)
    earlier = select(ReceivedMessage).filter_by(order_id=order.id).where(ReceivedMessage.message_id.in_(ids))
    ordered = sorted(db.session.scalars(earlier), key=lambda one: ids.index(one.message_id))
    return [link for one in ordered for link in one.links if link.line.order_id == order.id]


def line_for(incoming: IncomingMessage, order: Order, item: Item, resource: Resource | None = None) -> Line:
    """Return the line that an item answers: by number, by the item that asked, or as the only fit."""
    key = item.answers or item.id
    guesses = (
        [line for line in order.lines if line.number == item.facts.get("line")],
        [link.line for link in earlier_links(incoming, order) if link.item_id == item.answers][:1],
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
    """Return whether the item gives this resource's ID, or failing that its name, and no other owner."""
    said, known = (item.resource_id, resource.code) if item.resource_id else (item.name, resource.name)
    owners = ("", resource.owner.code.casefold(), resource.owner.name.casefold())
    return said.casefold() == known.casefold() and item.owner.casefold() in owners


def resources_named(incoming: IncomingMessage, item: Item) -> Sequence[Resource]:
    return [one for one in db.session.scalars(_named_resources(incoming, item)) if is_named(one, item)]


def own_resources_named(incoming: IncomingMessage, item: Item) -> Sequence[Resource]:
    rows = _named_resources(incoming, item).where(Resource.owner_id == incoming.sender.id)
    return db.session.scalars(rows).all() if names_resource(item) else []


def one_resource(found: Sequence[Resource], item: Item, whose: str) -> Resource:
    named = quoted(item.resource_id or item.name)
    if not found:
        raise NotFound(f"No resource {named} is {whose}. Give its ID in the inventory as ResourceID.")
    if len(found) > 1:
        raise Invalid(f"Several resources are called {named}. Give a ResourceID and an Owner.")
    return found[0]


def missions_for(incoming: IncomingMessage, item: Item) -> list[Mission]:
    """Return an item's missions, by number or else by thread and resource, preferring unfinished ones."""
    found = _missions_by_number(incoming, item) or _missions_in_thread(incoming, item)
    found = [one for one in found if one.incident.exercise == incoming.is_exercise] or found
    found = [one for one in found if one.state in UNFINISHED] or found[-1:]
    if not found:
        named = quoted(item.order_id or item.resource_id or item.name or item.id)
        raise NotFound(f"{incoming.sender} has no mission for {named}. Give the mission's number as OrderID.")
    return found


def mission_for(incoming: IncomingMessage, item: Item) -> Mission:
    """Return the one mission that an item acts on, and link the item to it."""
    mission, *others = missions_for(incoming, item)
    if others:
        raise Invalid(
            f"It could mean any of {len(others) + 1} missions. Give the mission's number as OrderID."
        )
    incoming.link(item.id, mission.offer.line, mission.offer)
    return mission


def _named_resources(incoming: IncomingMessage, item: Item) -> Select[Resource]:
    rows = visible(Resource, incoming.viewer)
    return rows.where(Resource.code == item.resource_id if item.resource_id else Resource.name == item.name)


def _earlier_ids(incoming: IncomingMessage) -> list[str]:
    message = incoming.message
    return [one for one in (message.preceding_id, message.originating_id) if one not in ("", message.id)]


def _order_named(incoming: IncomingMessage, message_id: str) -> Order | None:
    """Return the order made from a message. If systems share an ID, the sender's usual side decides."""
    named = select(ReceivedMessage.order_id).filter_by(message_id=message_id)
    orders = db.session.scalars(visible(Order, incoming.viewer).where(Order.id.in_(named))).all()
    asks = incoming.message.kind not in _FROM_OWNERS
    orders = [one for one in orders if one.incident.exercise == incoming.is_exercise] or orders
    orders = [one for one in orders if (one.requester_id == incoming.sender.id) == asks] or orders
    if len(orders) > 1:
        raise Invalid(f"Several orders came from a message {quoted(message_id)}. Answer the exchange's own.")
    return orders[0] if orders else None


def _missions_by_number(incoming: IncomingMessage, item: Item) -> list[Mission]:
    """Match by OrderID. Another system's number may look like ours, so any ResourceID must agree."""
    rows = visible(Mission, incoming.viewer).where(Mission.number == item.order_id)
    found = db.session.scalars(rows) if item.order_id else ()
    return [one for one in found if not item.resource_id or is_named(one.resource, item)]


def _missions_in_thread(incoming: IncomingMessage, item: Item) -> list[Mission]:
    subject, rows = thread_subject(incoming), visible(Mission, incoming.viewer).order_by(Mission.id)
    if isinstance(subject, Order):
        rows = rows.join(Mission.offer).join(Offer.line).where(Line.order_id == subject.id)
    elif subject:
        offer_id = subject.offer_id if isinstance(subject, Mission) else subject.id
        rows = rows.where(Mission.offer_id == offer_id)
    elif names_resource(item):
        column = Resource.code if item.resource_id else Resource.name
        named = (item.resource_id or item.name).lower()
        rows = rows.join(Mission.resource).where(func.lower(column) == named)
    else:
        return []
    found = db.session.scalars(rows).all()
    if names_resource(item):
        return [one for one in found if is_named(one.resource, item)]
    links = earlier_links(incoming, subject) if isinstance(subject, Order) else []
    linked = {link.offer_id for link in links if link.offer_id and link.item_id == item.answers}
    return [one for one in found if not linked or one.offer_id in linked]
