"""Requests: each becomes an order, amends one, or waits as a draft for someone to complete."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from exchange.core.errors import Invalid
from exchange.incidents.incidents import open_incident
from exchange.incidents.models import Incident
from exchange.interop.edxl.messages import ContactRole, Item, Message
from exchange.interop.edxl.messages import MessageKind as Kind
from exchange.interop.incoming import locating, quoting
from exchange.interop.incoming.delivery import IncomingMessage
from exchange.interop.incoming.needs import StatedNeed, need_of
from exchange.interop.models import MessageState
from exchange.interop.outgoing.orders import progress_of
from exchange.orders import lines, orders
from exchange.orders.models import Line, LineState, Order, OrderState
from exchange.orders.vocabulary import Priority
from exchange.sheets.problems import quoted

MOST_LINES = 200


def request(delivery: IncomingMessage) -> None:
    """Order what a message asks for, if it says what, how many, when and where."""
    needs = needs_of(delivery.message)
    incident = locating.known_incident(delivery)
    where = {} if incident else locating.new_incident(delivery)
    gaps = [gap for need in needs for gap in need.gaps] if needs else ["It names no resource."]
    if not incident and "latitude" not in where:
        gaps.append("It names no open incident, and no place that is known.")
    if gaps:
        delivery.stored.state, delivery.stored.outcomes = MessageState.DRAFT, gaps
        delivery.tell_coordinator(f"It must be completed before it can be ordered. {' '.join(gaps)}")
        return
    wanted = [{"item_id": need.item.id, **need.stated} for need in needs]
    details = order_details(delivery.message)
    place(delivery, incident or open_for(delivery, where), wanted, priority=priority_of(needs), **details)


def needs_of(message: Message) -> list[StatedNeed]:
    if len(message.items) > MOST_LINES:
        raise Invalid(f"An order has at most {MOST_LINES} lines, and this asks for {len(message.items)}.")
    return [need_of(item) for item in message.items]


def priority_of(needs: Sequence[StatedNeed]) -> Priority:
    stated = (need.stated.get("priority", Priority.ROUTINE) for need in needs)
    return min(stated, key=list(Priority).index, default=Priority.ROUTINE)


def order_details(message: Message) -> dict[str, str]:
    contact = message.contact(ContactRole.EXPERT) or next(iter(message.contacts), None)
    details = {
        "note": message.description[:4000],
        "reporting_place": str(locating.place_named(message) or "")[:500],
        "contact": contact.name[:200] if contact else "",
        "safety_concerns": " ".join(dict.fromkeys(item.restrictions for item in message.items)).strip()[
            :4000
        ],
        "funding_code": message.fund_code[:100],
    }
    return {name: value for name, value in details.items() if value}


def open_for(delivery: IncomingMessage, where: dict[str, Any]) -> Incident:
    requester_id, exercise = delivery.sender.id, delivery.is_exercise
    incident = open_incident(delivery.actor, requester_id=requester_id, exercise=exercise, **where)
    delivery.did(f"Opened the incident {incident}.")
    return incident


def place(
    delivery: IncomingMessage, incident: Incident, wanted: Sequence[dict[str, Any]], **details: Any
) -> Order:
    """A request for a quote orders nothing yet, so its order stays a draft."""
    item_ids = [line.pop("item_id", "") for line in wanted]
    draft = delivery.message.kind is Kind.REQUEST_QUOTE
    delivery.check_reality(incident)
    order = orders.place_order(delivery.actor, incident_id=incident.id, lines=wanted, draft=draft, **details)
    for item_id, line in zip(item_ids, order.lines, strict=True):
        delivery.link(item_id or line.code, line)
    waits = order.state is OrderState.DRAFT
    delivery.did(f"Drafted {order}, for an authorizer to approve." if waits else f"Opened {order}.")
    _acknowledge(delivery, order)
    return order


def amend(delivery: IncomingMessage, order: Order, earlier: dict[str, Line]) -> None:
    """Make an order say what an update says. `earlier` has its lines, by the items that asked for them."""
    ids = [item.id for item in delivery.message.items]
    if not ids or len(set(ids)) < len(ids):
        raise Invalid("An update must list every resource still wanted, each under its own element ID.")
    delivery.concerns(order)
    orders.amend_order(order, delivery.actor, **order_details(delivery.message))  # type: ignore[arg-type]
    needs = {need.item.id: need for need in needs_of(delivery.message)}
    delivery.each_item(lambda _, item: _amend_line(delivery, order, needs[item.id], earlier.get(item.id)))
    for item_id, line in earlier.items():
        if item_id not in ids and line.state is not LineState.CANCELLED:
            lines.cancel_line(line, delivery.actor, reason=delivery.reason())
            delivery.did(f"Cancelled {line}.")
    delivery.did(f"Amended {order}.")
    _acknowledge(delivery, order)


def _amend_line(delivery: IncomingMessage, order: Order, need: StatedNeed, line: Line | None) -> None:
    if line is None and need.gaps:
        raise Invalid(need.gaps[0])
    if line and need.entry and "definition" not in need.stated and need.item.type not in (None, line.type):
        raise Invalid(need.gaps[0])
    if line and need.entry is None and need.item.label:
        delivery.noted(f"{quoted(need.item.label)} is not a known definition, so it stays {line.title}.")
    if line:
        lines.amend_line(line, delivery.actor, **need.stated)
    delivery.link(need.item.id, line or lines.add_line(order, delivery.actor, **need.stated))


def _acknowledge(delivery: IncomingMessage, order: Order) -> None:
    if delivery.message.kind is Kind.REQUEST_QUOTE:
        quoting.quote(delivery, order)
        return
    asked_as = {link.line.code: link.item_id for link in delivery.stored.links}
    progress = progress_of(order, delivery.viewer, Kind.RESPONSE)
    items: list[Item] = [
        replace(one, answers=asked_as[one.id]) for one in progress.items if one.id in asked_as
    ]
    delivery.reply(progress, items)
