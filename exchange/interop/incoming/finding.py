"""Finding the missions that an item means."""

from sqlalchemy import func

from exchange.core.access import visible
from exchange.core.database import db
from exchange.core.errors import Invalid, NotFound
from exchange.interop.edxl.messages import Item
from exchange.interop.incoming import threads
from exchange.interop.incoming.delivery import IncomingMessage
from exchange.inventory.models import Resource
from exchange.missions.models import UNFINISHED, Mission
from exchange.orders.models import Line, Offer, Order
from exchange.sheets.problems import quoted


def missions_for(delivery: IncomingMessage, item: Item) -> list[Mission]:
    """By mission number, or else by thread and resource. Unfinished ones come before finished ones."""
    found = _numbered(delivery, item) or _in_thread(delivery, item)
    found = [one for one in found if one.incident.exercise == delivery.is_exercise] or found
    found = [one for one in found if one.state in UNFINISHED] or found[-1:]
    if not found:
        named = quoted(item.order_id or item.resource_id or item.name or item.id)
        raise NotFound(f"{delivery.sender} has no mission for {named}. Give the mission's number as OrderID.")
    return found


def mission_for(delivery: IncomingMessage, item: Item) -> Mission:
    """The one mission that an item acts on."""
    mission, *others = missions_for(delivery, item)
    if others:
        raise Invalid(
            f"It could mean any of {len(others) + 1} missions. Give the mission's number as OrderID."
        )
    delivery.link(item.id, mission.offer.line, mission.offer)
    return mission


def _numbered(delivery: IncomingMessage, item: Item) -> list[Mission]:
    """Another system's own order number may look like a mission's, so a ResourceID must agree."""
    rows = visible(Mission, delivery.viewer).where(Mission.number == item.order_id)
    found = db.session.scalars(rows) if item.order_id else ()
    return [one for one in found if not item.resource_id or threads.is_named(one.resource, item)]


def _in_thread(delivery: IncomingMessage, item: Item) -> list[Mission]:
    subject, rows = threads.thread_subject(delivery), visible(Mission, delivery.viewer).order_by(Mission.id)
    if isinstance(subject, Order):
        rows = rows.join(Mission.offer).join(Offer.line).where(Line.order_id == subject.id)
    elif subject:
        rows = rows.where(
            Mission.offer_id == (subject.offer_id if isinstance(subject, Mission) else subject.id)
        )
    elif threads.names_resource(item):
        column = Resource.code if item.resource_id else Resource.name
        rows = rows.join(Mission.resource).where(
            func.lower(column) == (item.resource_id or item.name).lower()
        )
    else:
        return []
    found = db.session.scalars(rows).all()
    if threads.names_resource(item):
        return [one for one in found if threads.is_named(one.resource, item)]
    links = threads.earlier_links(delivery, subject) if isinstance(subject, Order) else []
    linked = {link.offer_id for link in links if link.offer_id and link.item_id == item.answers}
    return [one for one in found if not linked or one.offer_id in linked]
