"""Answering a request for a quote with the broker's best choices and their estimates."""

from dataclasses import replace

from exchange.core.database import db
from exchange.core.words import count_of
from exchange.directory.agreements import agreement_between
from exchange.interop.edxl.messages import Item, MessageKind, Response, Schedule, ScheduleEntry
from exchange.interop.incoming.delivery import IncomingMessage
from exchange.interop.outgoing.composing import compose
from exchange.interop.outgoing.offers import resource_item
from exchange.inventory.models import Resource
from exchange.orders.estimates import Candidate, estimate
from exchange.orders.models import Line, Order
from exchange.orders.planning.candidates import next_best

MOST_QUOTED = 20


def quote(delivery: IncomingMessage, order: Order) -> None:
    items = [item for link in delivery.stored.links for item in _quotes(link.line, link.item_id)]
    quoted = sum(item.response is Response.PROVISIONAL for item in items)
    delivery.noted(f"Quoted {count_of(quoted, 'resource')}. Nothing is held.")
    delivery.reply(compose(MessageKind.QUOTE, order, delivery.viewer, items))


def _quotes(line: Line, asked_as: str) -> list[Item]:
    choices = next_best(line, limit=min(line.quantity, MOST_QUOTED)) if line.typed else []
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
