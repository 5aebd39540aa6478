"""Asking chosen owners, broadcasting, and escalating to the state and beyond."""

from collections.abc import Sequence

from exchange.core import events
from exchange.core.access import Actor, fetch
from exchange.core.errors import Conflict, Forbidden
from exchange.core.roles import Permission
from exchange.core.words import count_of, listed
from exchange.directory.agreements import agreement_between
from exchange.directory.models import Organization
from exchange.directory.organizations import state_of
from exchange.orders import notices, offers, orders
from exchange.orders.events import LINE_BROADCAST, LINE_ESCALATED, OWNERS_CALLED
from exchange.orders.models import Line
from exchange.orders.planning.candidates import NextBest, best_of_each_owner, chosen_outside_lock
from exchange.orders.routing import calls
from exchange.orders.vocabulary import Tier


def ask_owners(line: Line, actor: Actor, *, owner_ids: Sequence[int]) -> Line:
    """Ask chosen owners for their best units or, where none fits, for offers."""
    _authorize_and_lock(line, actor)
    owners = [fetch(Organization, one, actor, field="owner_ids") for one in dict.fromkeys(owner_ids)]
    wanted, called = line.unasked or line.gap, []
    for owner in owners:
        agreement = agreement_between(line.order.requester, owner, declared=line.order.incident.declared)
        line.route_to(Tier.under(agreement.scope if agreement else None))
    best = chosen_outside_lock(line, lambda: best_of_each_owner(line, owner_ids, wanted))
    quantities: dict[int, int] = {}
    for owner in owners:
        if not (its := _up_to(wanted, [one for one in best if one.owner_id == owner.id])):
            called.append(owner)
        quantities |= its
    if quantities:
        offers.ask_for_all(line, actor, quantities)
    if called:
        calls.call_for_offers(line, [owner.id for owner in called])
        summary = f"Asked {listed(map(str, called))} for offers on {line}"
        events.record(line, OWNERS_CALLED, actor, summary, also=[line.order])
    return line


def send_requests(line: Line, actor: Actor, choices: Sequence[NextBest], wanted: int) -> int:
    """Request up to `wanted` units from these choices in order, and return how many were requested."""
    if quantities := _up_to(wanted, choices):
        offers.ask_for_all(line, actor, quantities)
    return sum(quantities.values())


def _up_to(wanted: int, choices: Sequence[NextBest]) -> dict[int, int]:
    quantities = {}
    for choice in choices:
        if quantity := min(choice.quantity, wanted):
            quantities[choice.resource_id], wanted = quantity, wanted - quantity
    return quantities


def broadcast(line: Line, actor: Actor, *, tier: Tier = Tier.STATE) -> Line:
    """Ask every partner out to a tier that shares something of the kind for offers."""
    _authorize_and_lock(line, actor)
    if tier is Tier.INTERSTATE:
        _check_interstate(line, actor)
    owners = calls.likely_owners(line, tier)
    if not owners:
        raise Conflict(
            f"Nobody within {tier.words} shares anything like this. Go further, or buy it.", field="tier"
        )
    line.route_to(tier)
    calls.call_for_offers(line, [owner.id for owner in owners])
    summary = f"Broadcast {line} to {count_of(len(owners), 'owner')} within {tier.words}"
    events.record(line, LINE_BROADCAST, actor, summary, also=[line.order])
    return line


def is_state_coordinator(line: Line, actor: Actor) -> bool:
    return actor.may(Permission.ROUTE, state_of(line.order.requester).id)


def escalation_for(line: Line, actor: Actor) -> Tier | None:
    """Return the tier to which the actor may escalate: the state for a county, and others for the state."""
    if not actor.may(Permission.ORDER, line.requester_id):
        return None
    if is_state_coordinator(line, actor):
        return None if line.tier is Tier.INTERSTATE and line.escalated else Tier.INTERSTATE
    return None if line.escalated or state_of(line.order.requester).id == line.requester_id else Tier.STATE


def escalate(line: Line, actor: Actor, *, note: str = "") -> Line:
    """Hand a line to the state or, as the state's coordinator, take it to other states."""
    _authorize_and_lock(line, actor)
    tier = escalation_for(line, actor)
    if tier is None:
        raise Conflict(f"Request {line.number} is already as far as you can send it.")
    if tier is Tier.INTERSTATE:
        _check_interstate(line, actor)
    record_escalation(line, actor, tier, note)
    return line


def record_escalation(line: Line, actor: Actor, tier: Tier, note: str) -> None:
    """Mark a line as escalated, and notify its state's coordinators or, if interstate, the other states'."""
    order = line.order
    line.route_to(tier)
    line.escalated, line.broadcast_at = True, None
    events.record(line, LINE_ESCALATED, actor, f"Escalated {line} to {tier.words}", note=note, also=[order])
    states = {state_of(order.requester)}
    if tier is Tier.INTERSTATE:
        states = {state_of(owner) for owner in calls.likely_owners(line, tier)} - states
    notices.line_escalated(line, sorted(state.id for state in states))


def _authorize_and_lock(line: Line, actor: Actor) -> None:
    actor.require(Permission.ORDER, line.requester_id)
    orders.lock_open_line(line)


def _check_interstate(line: Line, actor: Actor) -> None:
    state, incident = state_of(line.order.requester), line.order.incident
    if not is_state_coordinator(line, actor):
        raise Forbidden(f"Only a coordinator of {state} goes to other states. Escalate the line to them.")
    if Tier.INTERSTATE not in calls.tiers_of_partners(line).values():
        advice = "" if incident.declared else " Record the declaration first, if there is one."
        raise Conflict(f"No interstate agreement applies to {incident}.{advice}")
