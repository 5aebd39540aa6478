"""Requests and requests for quotes. Each makes an order, amends one, or waits as a draft to be completed."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from exchange.core.database import db
from exchange.core.errors import Invalid
from exchange.core.heavy_work import outside_lock
from exchange.core.words import count_of
from exchange.directory.agreements import agreement_between
from exchange.incidents.incidents import open_incident
from exchange.incidents.models import Incident
from exchange.interop.edxl.messages import ContactRole, Item, Message, Response, Schedule, ScheduleEntry
from exchange.interop.edxl.messages import MessageKind as Kind
from exchange.interop.incoming import incidents, notices
from exchange.interop.incoming.message import IncomingMessage
from exchange.interop.incoming.needs import StatedNeed, need_of
from exchange.interop.models import MessageState
from exchange.interop.outgoing.messages import compose, progress_of, resource_item
from exchange.inventory.models import Resource
from exchange.orders import lines, orders
from exchange.orders.estimates import Candidate, estimate
from exchange.orders.models import Line, LineState, Order, OrderState
from exchange.orders.planning.candidates import NextBest, best_for, need_for
from exchange.orders.planning.needs import exercise_of
from exchange.orders.vocabulary import Priority
from exchange.sheets.problems import quoted

MOST_LINES = 200
MOST_QUOTED = 20


def apply_request(incoming: IncomingMessage) -> None:
    """Order what a message asks for, if it says what, how many, when and where."""
    needs = needs_of(incoming.message)
    incident = incidents.known_incident(incoming)
    where = {} if incident else incidents.new_incident(incoming)
    gaps = [gap for need in needs for gap in need.gaps] if needs else ["It names no resource."]
    if not incident and "latitude" not in where:
        gaps.append("It names no open incident, and no place that is known.")
    if gaps:
        incoming.stored.state, incoming.stored.outcomes = MessageState.DRAFT, gaps
        words = f"It must be completed before it can be ordered. {' '.join(gaps)}"
        notices.notify_coordinator(incoming, words)
        return
    wanted = [{"item_id": need.item.id, **need.stated} for need in needs]
    incident = incident or open_incident_for(incoming, where)
    place_order(incoming, incident, wanted, priority=priority_of(needs), **order_details(incoming.message))


def needs_of(message: Message) -> list[StatedNeed]:
    if len(message.items) > MOST_LINES:
        raise Invalid(f"An order has at most {MOST_LINES} lines, and this asks for {len(message.items)}.")
    return [need_of(item) for item in message.items]


def priority_of(needs: Sequence[StatedNeed]) -> Priority:
    stated = (need.stated.get("priority", Priority.ROUTINE) for need in needs)
    return min(stated, key=list(Priority).index, default=Priority.ROUTINE)


def order_details(message: Message) -> dict[str, str]:
    contact = message.contact(ContactRole.EXPERT) or next(iter(message.contacts), None)
    restrictions = " ".join(dict.fromkeys(item.restrictions for item in message.items)).strip()
    details = {
        "note": message.description[:4000],
        "reporting_place": str(incidents.place_named(message) or "")[:500],
        "contact": contact.name[:200] if contact else "",
        "safety_concerns": restrictions[:4000],
        "funding_code": message.fund_code[:100],
    }
    return {name: value for name, value in details.items() if value}


def open_incident_for(incoming: IncomingMessage, where: dict[str, Any]) -> Incident:
    requester_id, exercise = incoming.sender.id, incoming.is_exercise
    incident = open_incident(incoming.actor, requester_id=requester_id, exercise=exercise, **where)
    incoming.applied(f"Opened the incident {incident}.")
    return incident


def place_order(
    incoming: IncomingMessage, incident: Incident, wanted: Sequence[dict[str, Any]], **details: Any
) -> Order:
    """Place the order and reply. For a request for a quote, the order stays a draft."""
    item_ids = [line.pop("item_id", "") for line in wanted]
    draft = incoming.message.kind is Kind.REQUEST_QUOTE
    incoming.check_exercise(incident)
    order = orders.place_order(incoming.actor, incident_id=incident.id, lines=wanted, draft=draft, **details)
    for item_id, line in zip(item_ids, order.lines, strict=True):
        incoming.link(item_id or line.code, line)
    waits = order.state is OrderState.DRAFT
    incoming.applied(f"Drafted {order}, for an authorizer to approve." if waits else f"Opened {order}.")
    _acknowledge(incoming, order)
    return order


def amend_order(incoming: IncomingMessage, order: Order, earlier: dict[str, Line]) -> None:
    """Amend an order to match an update. `earlier` maps the earlier items' IDs to their lines."""
    ids = [item.id for item in incoming.message.items]
    if not ids or len(set(ids)) < len(ids):
        raise Invalid("An update must list every resource still wanted, each under its own element ID.")
    incoming.attach_to(order)
    orders.amend_order(order, incoming.actor, **order_details(incoming.message))  # type: ignore[arg-type]
    needs = {need.item.id: need for need in needs_of(incoming.message)}
    incoming.for_each_item(lambda item: _amend_line(incoming, order, needs[item.id], earlier.get(item.id)))
    for item_id, line in earlier.items():
        if item_id not in ids and line.state is not LineState.CANCELLED:
            lines.cancel_line(line, incoming.actor, reason=incoming.reason())
            incoming.applied(f"Cancelled {line}.")
    incoming.applied(f"Amended {order}.")
    _acknowledge(incoming, order)


def _amend_line(incoming: IncomingMessage, order: Order, need: StatedNeed, line: Line | None) -> None:
    if line is None and need.gaps:
        raise Invalid(need.gaps[0])
    if line and need.entry and "definition" not in need.stated and need.item.type not in (None, line.type):
        raise Invalid(need.gaps[0])
    if line and need.entry is None and need.item.label:
        incoming.note(f"{quoted(need.item.label)} is not a known definition, so it stays {line.title}.")
    if line:
        lines.amend_line(line, incoming.actor, **need.stated)
    incoming.link(need.item.id, line or lines.add_line(order, incoming.actor, **need.stated))


def _acknowledge(incoming: IncomingMessage, order: Order) -> None:
    if incoming.message.kind is Kind.REQUEST_QUOTE:
        _reply_with_quotes(incoming, order)
        return
    asked_as = {link.line.code: link.item_id for link in incoming.stored.links}
    progress = progress_of(order, incoming.viewer, Kind.RESPONSE)
    items = [replace(one, answers=asked_as[one.id]) for one in progress.items if one.id in asked_as]
    incoming.reply(progress, items)


def _reply_with_quotes(incoming: IncomingMessage, order: Order) -> None:
    """Answer a request for a quote with the broker's best choices and their estimates."""
    links = incoming.stored.links
    best = _best_for_each(incoming, order, [link.line for link in links])
    items = [
        item for link in links for item in _quotes(link.line, link.item_id, best.get(link.line.code, []))
    ]
    count = sum(item.response is Response.PROVISIONAL for item in items)
    incoming.note(f"Quoted {count_of(count, 'resource')}. Nothing is held.")
    incoming.reply(compose(Kind.QUOTE, order, incoming.viewer, items))


def _best_for_each(
    incoming: IncomingMessage, order: Order, asked: Sequence[Line]
) -> dict[str, list[NextBest]]:
    """Plan each line by itself with no lock held. A quote holds nothing, so it needs no second check."""
    needs = [need_for(line, min(line.quantity, MOST_QUOTED)) for line in asked if line.typed]
    exercise_id, message = exercise_of(order.incident), incoming.message
    key = ("quotes", incoming.sender.id, message.id, message.status)
    return outside_lock(key, lambda: {need.line: best_for([need], exercise_id) for need in needs})


def _quotes(line: Line, asked_as: str, choices: Sequence[NextBest]) -> list[Item]:
    if not choices:
        reason = "Nothing that is shared with you can fill it in time."
        return [
            Item(id=line.code, answers=asked_as, name=line.title, response=Response.DECLINE, reason=reason)
        ]
    candidates = [_candidate(line, one.resource_id, one.quantity, one.miles) for one in choices]
    return [
        replace(
            resource_item(candidate.resource, line, candidate.quantity),
            answers=asked_as,
            response=Response.PROVISIONAL,
            reason="An estimate. Its owner has not yet been asked.",
            price=price,
            schedule={Schedule.ESTIMATED_ARRIVAL: ScheduleEntry(at=choice.arrives_at)},
        )
        for choice, candidate, price in zip(choices, candidates, estimate(candidates), strict=True)
    ]


def _candidate(line: Line, resource_id: int, quantity: int, miles: float) -> Candidate:
    resource, order = db.session.get_one(Resource, resource_id), line.order
    agreement = agreement_between(order.requester, resource.owner, declared=order.incident.declared)
    return Candidate(line, resource, quantity, agreement, miles)
