"""Converting stored lines into the broker's needs."""

from collections.abc import Iterable, Sequence

from sqlalchemy import Select, select
from sqlalchemy.orm import contains_eager, selectinload

from exchange.core import clock
from exchange.core.database import db
from exchange.directory.models import Organization
from exchange.incidents.models import Incident
from exchange.orders.broker.records import Need
from exchange.orders.models import PENDING_STATES, Line, Order, OrderState


def exercise_of(incident: Incident) -> int | None:
    """Return the ID of an exercise, or None if it is real. Only lines with the same value compete."""
    return incident.id if incident.exercise else None


def open_lines() -> Select[Line]:
    """Select the short, unexpired lines of open orders, loading everything that planning reads."""
    return (
        select(Line)
        .join(Line.order)
        .join(Order.incident)
        .where(Order.state == OrderState.OPEN, Line.is_short(), Line.until > clock.now())
        .options(contains_eager(Line.order).contains_eager(Order.incident), selectinload(Line.offers))
    )


def needs_of(lines: Iterable[Line]) -> list[Need]:
    """Return a need for each line's unasked units. A line with no definition, or an expired one, has none."""
    wanted = [line for line in lines if line.typed and line.unasked and line.until > clock.now()]
    codes = codes_of({one for line in wanted for one in line.preferred_source_ids})
    return [
        need_of(line, [codes[one] for one in line.preferred_source_ids if one in codes]) for line in wanted
    ]


def need_of(line: Line, preferred: Sequence[str] = ()) -> Need:
    assert line.typed
    incident = line.order.incident
    asked = {one.resource_id for one in line.offers if one.state in PENDING_STATES}
    return Need(
        key=line.id,
        order=line.order.number,
        line=line.code,
        requester=incident.requester.code,
        typed=line.typed,
        quantity=line.unasked,
        minimum=max(1, line.minimum - (line.quantity - line.unasked)),
        priority=line.priority,
        needed_by=line.needed_by,
        until=line.until,
        substitutes=line.substitutes,
        minimums=line.minimums,
        preferred=frozenset(preferred),
        passed_over=frozenset(line.passed_over | asked),
        point=incident.point,
        state_code=incident.state_code,
        timezone=incident.timezone,
        declared=incident.declared,
        rank=incident.rank,
    )


def codes_of(organization_ids: Iterable[int]) -> dict[int, str]:
    if not (ids := sorted(organization_ids)):
        return {}
    codes = select(Organization.id, Organization.code).where(Organization.id.in_(ids))
    return dict(db.session.execute(codes).all())
