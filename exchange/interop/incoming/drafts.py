"""Completing or dismissing a request that said too little to be ordered."""

from collections.abc import Sequence
from typing import Any

from exchange.core import events
from exchange.core.access import Actor, fetch
from exchange.core.database import lock
from exchange.core.errors import Conflict, Invalid
from exchange.core.roles import Permission
from exchange.incidents.models import Incident
from exchange.interop.incoming import incidents, requests
from exchange.interop.incoming.message import IncomingMessage
from exchange.interop.models import MessageState, ReceivedMessage
from exchange.orders.models import Order

NEW_INCIDENT = ("name", "state_code", "place", "latitude", "longitude")


def suggestions(stored: ReceivedMessage, actor: Actor) -> dict[str, Any]:
    """Return a whole order for a person to check, with the definitions that each unknown name may mean."""
    _check_draft(stored)
    incoming = IncomingMessage(stored.reread(), stored, actor)
    needs, incident = requests.needs_of(incoming.message), incidents.known_incident(incoming)
    order = {
        **({"incident_id": incident.id} if incident else incidents.suggested_place(incoming)),
        **requests.order_details(incoming.message),
        "priority": requests.priority_of(needs),
        "lines": [need.suggested() for need in needs],
    }
    unknown = [need for need in needs if need.entry is None]
    meanings = [{"name": need.item.label, "definitions": need.candidates()} for need in unknown]
    return {"order": order, "meanings": meanings}


def complete(
    stored: ReceivedMessage,
    actor: Actor,
    *,
    lines: Sequence[dict[str, Any]],
    incident_id: int | None = None,
    **details: Any,
) -> Order:
    """Order what a draft asked for, as a person has now stated it."""
    _lock_draft(stored, actor)
    stored.outcomes = [f"Completed by {actor.name}."]
    incoming = IncomingMessage(stored.reread(), stored, actor)
    where = {name: details.pop(name, None) for name in NEW_INCIDENT}
    order = requests.place_order(incoming, _incident(incoming, incident_id, where), lines, **details)
    events.record(stored, "complete", actor, f"Completed {stored} as {order}")
    return order


def dismiss(stored: ReceivedMessage, actor: Actor, *, reason: str) -> ReceivedMessage:
    """Set a draft aside without ordering anything."""
    _lock_draft(stored, actor)
    stored.state, stored.outcomes = MessageState.DISMISSED, [f"Dismissed by {actor.name}: {reason}"]
    events.record(stored, "dismiss", actor, f"Dismissed {stored}", note=reason)
    return stored


def _incident(incoming: IncomingMessage, incident_id: int | None, where: dict[str, Any]) -> Incident:
    if incident_id is None:
        if not where["name"]:
            raise Invalid("Choose an incident, or name a new one.", field="name")
        return requests.open_incident_for(incoming, where)
    incident = fetch(Incident, incident_id, incoming.actor, field="incident_id")
    if incident.requester_id != incoming.sender.id:
        raise Invalid(f"Choose an incident of {incoming.sender}, which sent this.", field="incident_id")
    return incident


def _lock_draft(stored: ReceivedMessage, actor: Actor) -> None:
    actor.require(Permission.ORDER, stored.organization_id)
    lock(stored.organization)
    lock(stored)
    _check_draft(stored)


def _check_draft(stored: ReceivedMessage) -> None:
    if stored.state is not MessageState.DRAFT:
        raise Conflict(f"This message is {stored.state}, and not a draft.")
