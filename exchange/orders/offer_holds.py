"""The hold behind an offer. An exercise places no holds, so its offers conflict only with each other."""

from datetime import datetime, timedelta

from sqlalchemy import select

from exchange.core import clock, events
from exchange.core.access import Actor
from exchange.core.database import db, lock
from exchange.core.errors import Conflict, Invalid
from exchange.inventory import holds
from exchange.inventory.travel import Trip, trip_between
from exchange.inventory.trips import current_rules, trip_of
from exchange.inventory.windows import Taken, most_taken
from exchange.orders import at_home, line_details
from exchange.orders.models import Line, Offer, OfferState, Order

_HOUR = timedelta(hours=1)


def place_hold(offer: Offer, actor: Actor, arrives_at: datetime | None, keep_back_override: str) -> None:
    """Work out the trip, and hold the units from their departure until they would be home."""
    line, now = offer.line, clock.now()
    trip = _trip(offer, actor, arrives_at)
    offer.miles, offer.arrives_at = trip.miles, arrives_at or now + trip.hours * _HOUR
    offer.hours_to_arrive = None if arrives_at else trip.hours
    overrides = bool(keep_back_override) and any(pool.is_short for pool in at_home.after_lending([offer]))
    window = trip.window(now, min(line.needed_by, arrives_at or line.needed_by), line.until)
    _take(offer, *window, override_keep_back=overrides)
    if overrides and offer.hold:
        offer.keep_back_override = keep_back_override
        summary = f"Overrode the keep-back to offer {offer.resource} on {line.order}"
        events.record(
            offer.provider,
            "override_keep_back",
            actor,
            summary,
            note=keep_back_override,
            also=[offer.resource],
        )


def carry_over(offer: Offer, previous: Offer, at: datetime) -> None:
    """Move a unit's hold from one incident to the next. Keep-back does not apply, as it is already away."""
    start, end = previous.line.order.incident.point, offer.line.order.incident.point
    onward = trip_between(start, end, 0, current_rules()) if start and end else Trip(0, 0, 0)
    home = trip_of(offer.resource, end)
    if onward is None or home is None:
        raise Conflict(f"No road leads there, so {offer.resource} must be offered with its own arrival time.")
    offer.miles, offer.arrives_at = onward.miles, at + onward.hours * _HOUR
    release(previous)
    _take(offer, at, offer.line.until + home.road_hours * _HOUR, override_keep_back=True)


def confirm(offer: Offer) -> None:
    if offer.hold:
        holds.confirm(offer.hold)


def release(offer: Offer) -> None:
    if offer.hold:
        holds.release(offer.hold)


def shrink(offer: Offer) -> None:
    """Reduce the hold to the offer's quantity."""
    if offer.hold:
        offer.hold.quantity = offer.quantity


def _trip(offer: Offer, actor: Actor, arrives_at: datetime | None) -> Trip:
    place = offer.line.order.incident.point
    trip = trip_of(offer.resource, place)
    if arrives_at:
        line_details.check_not_past(arrives_at, "arrives_at", actor)
        if arrives_at >= offer.line.until:
            raise Invalid("That is after the work ends.", field="arrives_at")
        trip = trip or trip_of(offer.resource, place, road_hours=max(0, (arrives_at - clock.now()) / _HOUR))
    if trip is None:
        raise Invalid(
            f"No road leads there from {offer.resource}. Say when it would arrive.", field="arrives_at"
        )
    return trip


def _take(offer: Offer, start: datetime, end: datetime, *, override_keep_back: bool) -> None:
    if offer.line.order.incident.exercise:
        _check_free_in_exercise(offer)
        return
    leaves_home = offer.provider_id != offer.requester_id
    offer.hold = holds.place(
        offer.resource,
        offer.quantity,
        start,
        end,
        leaves_home=leaves_home,
        override_keep_back=override_keep_back,
    )


def _check_free_in_exercise(offer: Offer) -> None:
    resource, line = offer.resource, offer.line
    lock(resource)
    others = (
        select(Line.needed_by, Line.until, Offer.quantity)
        .join(Line.offers)
        .join(Line.order)
        .where(Order.incident_id == line.order.incident_id, Offer.resource_id == resource.id)
        .where(Offer.state.in_([OfferState.OFFERED, OfferState.ACCEPTED]))
    )
    taken = most_taken((Taken(*row) for row in db.session.execute(others)), line.needed_by, line.until)
    if taken + offer.quantity > resource.quantity:
        free = max(0, resource.quantity - taken)
        raise Conflict(
            f"{resource} has {free:,} free in this exercise, not {offer.quantity:,}.", field="resource_id"
        )
