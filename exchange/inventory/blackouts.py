"""Withholding a resource for a time: for the owner's own reasons, or to recover from a mission."""

from datetime import datetime

from exchange.core import clock, events
from exchange.core.access import Actor
from exchange.core.database import add, db, lock
from exchange.core.errors import Conflict, Invalid
from exchange.core.roles import Permission
from exchange.core.times import show_time
from exchange.inventory.availability import active_holds, blackouts_of
from exchange.inventory.hold_models import Blackout, Hold
from exchange.inventory.models import Resource
from exchange.inventory.windows import most_taken


def black_out(
    resource: Resource, actor: Actor, *, starts_at: datetime, ends_at: datetime, reason: str = ""
) -> Blackout:
    """Withhold a resource for a time in which it is not promised."""
    actor.require(Permission.KEEP_INVENTORY, resource.owner_id)
    if ends_at <= max(starts_at, clock.now()):
        raise Invalid("A blackout must end after it starts, and in the future.", field="ends_at")
    lock(resource)
    held = [hold for hold in active_holds([resource.id]) if not hold.shipped]
    for hold in held:
        span = hold.taken._replace(start=hold.starts_at, end=hold.ends_at) if hold.consumes else hold.taken
        if most_taken([span], starts_at, ends_at):
            when = _span(resource, hold.starts_at, hold.ends_at)
            raise Conflict(f"{resource} is promised {when}. Withdraw that first.", field="starts_at")
    return _add(Blackout(resource=resource, starts_at=starts_at, ends_at=ends_at, reason=reason), actor)


def rehabilitate(hold: Hold, until: datetime, actor: Actor, *, reason: str = "") -> list[Blackout]:
    """Black out units that have come home, so that they can rest. A later hold does not prevent this."""
    if until <= clock.now():
        return []
    parts = [part for part in hold.parts if not part.relieved]
    resting = {one.resource: one.quantity for one in (hold, *parts) if not one.consumes}
    rest = {"starts_at": clock.now(), "ends_at": until, "reason": reason or "Rehabilitation"}
    return [_add(Blackout(resource=one, quantity=units, **rest), actor) for one, units in resting.items()]


def lift_blackout(blackout: Blackout, actor: Actor) -> None:
    """Lift a blackout."""
    actor.require(Permission.KEEP_INVENTORY, blackout.resource.owner_id)
    _remove(blackout, actor)


def call_off_rehabilitation(hold: Hold, actor: Actor, *, reason: str) -> None:
    """Lift what `rehabilitate` set for this reason, since the units are not home after all."""
    for blackout in blackouts_of([one.resource_id for one in (hold, *hold.parts)]):
        if blackout.reason == reason:
            _remove(blackout, actor)


def _remove(blackout: Blackout, actor: Actor) -> None:
    resource = blackout.resource
    summary = f"Lifted the blackout {_span(resource, blackout.starts_at, blackout.ends_at)}"
    db.session.delete(blackout)
    events.record(resource, "lift_blackout", actor, summary)


def _add(blackout: Blackout, actor: Actor) -> Blackout:
    summary = f"Blacked out {_span(blackout.resource, blackout.starts_at, blackout.ends_at)}"
    events.record(add(blackout).resource, "black_out", actor, summary, note=blackout.reason)
    return blackout


def _span(resource: Resource, start: datetime, end: datetime) -> str:
    zone = resource.owner.timezone
    return f"from {show_time(start, zone)} until {show_time(end, zone)}"
