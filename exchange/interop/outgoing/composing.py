"""What every message about an order has in common."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from exchange.core import clock
from exchange.core.access import Actor
from exchange.interop.edxl.messages import Contact, ContactRole, Item, Location, Message, MessageKind
from exchange.interop.references import Subject, digest_of, order_of, reference_to
from exchange.orders.models import Order


def compose(kind: MessageKind, subject: Subject, actor: Actor, items: Sequence[Item], **more: Any) -> Message:
    """A message in its order's thread. Its ID changes only when what it says does."""
    order = order_of(subject)
    marks = {"exercise": "yes"} if order.incident.exercise else {}
    message = Message(
        kind=kind,
        id=reference_to(subject),
        sent_at=clock.now(),
        originating_id=reference_to(order),
        preceding_id=reference_to(order),
        incident_id=order.incident.number,
        incident_name=order.incident.name,
        fund_code=order.funding_code if order.requester_id in actor.overseen else "",
        contacts=_contacts(subject),
        items=[replace(item, facts={**item.facts, **marks}) for item in items],
        **more,
    )
    if marks:
        message = replace(message, description=f"EXERCISE. {message.description}".strip())
    return replace(message, id=f"{message.id}:{digest_of(message)[:12]}")


def destination(order: Order) -> Location:
    incident = order.incident
    return Location(description=order.reporting_place, state=incident.state_code, point=incident.point)


def _contacts(subject: Subject) -> list[Contact]:
    order = order_of(subject)
    named = {
        ContactRole.REQUESTER: order.requester.name,
        ContactRole.OWNER: "" if isinstance(subject, Order) else subject.provider.name,
        ContactRole.APPROVER: order.approved_by,
        ContactRole.EXPERT: order.contact,
    }
    return [Contact(role=role, name=name) for role, name in named.items() if name]
