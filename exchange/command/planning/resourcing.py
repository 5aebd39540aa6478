"""Ordering what the worksheet needs, and placing units on its assignment lists."""

from collections import Counter
from collections.abc import Sequence
from datetime import datetime, timedelta

from sqlalchemy import delete

from exchange.command.facts import Facts
from exchange.command.planning import periods
from exchange.command.planning.models import Period, Posting
from exchange.command.planning.worksheet import Assignment
from exchange.core import clock, events
from exchange.core.access import Actor
from exchange.core.database import db, lock
from exchange.core.errors import Conflict, Invalid, NotFound
from exchange.core.words import count_of
from exchange.orders.models import Order
from exchange.orders.orders import place_order
from exchange.orders.vocabulary import Priority
from exchange.typing.catalogue import Typed

LEAST_NOTICE = timedelta(hours=1)


def order_needs(
    period: Period, actor: Actor, *, priority: Priority = Priority.ROUTINE, until: datetime | None = None
) -> Order:
    """Turn the worksheet's needs into one draft order. What is already on order is not ordered again."""
    command = period.command
    command.lock_and_check(actor)
    lock(command.incident)
    periods.require_unfinished(period)
    if until and until < period.ends_at:
        raise Invalid("They are needed at least until the period ends.", field="until")
    assignments = Facts.of_period(period, actor).worksheet.assignments
    short = [one for one in assignments if any(row.need for row in one.requirements)]
    if not short:
        raise Conflict("There is nothing to order: all that is required is on hand or already on order.")
    needs: Counter[tuple[Typed, datetime]] = Counter()
    for assignment in short:
        due = _due(assignment, period)
        needs.update({(row.typed, due): row.need for row in assignment.requirements if row.need})
    lines = [
        {**typed._asdict(), "quantity": quantity, "needed_by": due, "until": until or period.ends_at}
        for (typed, due), quantity in needs.items()
    ]
    order = place_order(
        command.as_ordering_point(actor),
        incident_id=command.id,
        lines=lines,
        priority=priority,
        draft=True,
        note=f"From the planning worksheet for {period}.",
        reporting_place=_reporting_place(short),
        contact=command.ordering_point,
    )
    summary = f"Drafted {order} for the {count_of(needs.total(), 'resource')} that {period} needs"
    events.record(period, "order", actor, summary, also=[command])
    return order


def post_units(
    period: Period, actor: Actor, *, card_ids: Sequence[int] = (), position_id: int | None = None
) -> Period:
    """Put units on one division's assignment list. With no division, the worksheet places them again."""
    periods.begin_amending(period, actor)
    facts = Facts.of_period(period, actor)
    if not card_ids:
        raise Invalid("Choose at least one unit.", field="card_ids")
    if not set(card_ids) <= {unit.card_id for unit in facts.units}:
        raise NotFound("One of those units is not serving on this incident.", field="card_ids")
    if position_id and position_id not in (one.position.id for one in facts.worksheet.assignments):
        raise NotFound("This plan has no such division or group.", field="position_id")
    db.session.execute(delete(Posting).where(Posting.period_id == period.id, Posting.card_id.in_(card_ids)))
    place = {"command_id": period.command_id, "period_id": period.id, "position_id": position_id}
    db.session.add_all(Posting(**place, card_id=one) for one in sorted(set(card_ids)) if position_id)
    events.record(period, "post", actor, f"Placed {count_of(len(set(card_ids)), 'unit')} for {period}")
    return period


def _due(assignment: Assignment, period: Period) -> datetime:
    """Return the requested arrival time. If that has passed, return an early time within the period."""
    asked, now = assignment.arrival_time or period.starts_at, clock.now()
    if now < asked < period.ends_at:
        return asked
    if now < period.starts_at:
        return period.starts_at
    return now + min(LEAST_NOTICE, (period.ends_at - now) / 2)


def _reporting_place(assignments: Sequence[Assignment]) -> str:
    """Return the assignments' reporting place, or a blank if they differ, since an order has only one."""
    places = {one.content.get("reporting_location", "") for one in assignments} - {""}
    return places.pop() if len(places) == 1 else ""
