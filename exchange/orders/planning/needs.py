"""Converting stored lines into the broker's needs."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

from sqlalchemy import Select, bindparam, func, select
from sqlalchemy.orm import contains_eager, selectinload

from exchange.core import clock
from exchange.core.places import point_at
from exchange.directory.models import Organization
from exchange.incidents.models import Incident
from exchange.orders.broker.records import Need
from exchange.orders.models import (
    PENDING_STATES,
    Fill,
    FillState,
    Line,
    LineState,
    Offer,
    OfferState,
    Order,
    OrderState,
)
from exchange.orders.planning.statements import Query, in_list, rows_by_ids
from exchange.typing.catalogue import Typed
from exchange.typing.models import Definition

_OF_LINE = ("priority", "needed_by", "until", "substitutes", "minimums")
_OF_INCIDENT = ("state_code", "timezone", "declared", "rank")
_CODES = select(Organization.id, Organization.code).where(in_list(Organization.id))


class StoredNeed(NamedTuple):
    need: Need
    incident_id: int
    exercise_id: int | None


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


def is_wanted(line: Line) -> bool:
    """Return whether a line has units for the broker to find. One with no definition has none."""
    return bool(line.typed and line.unasked and line.until > clock.now())


def needs_of(lines: Iterable[Line]) -> list[Need]:
    """Return a need for each line's unasked units."""
    wanted = [line for line in lines if is_wanted(line)]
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


def stored_needs(line_ids: Iterable[int]) -> list[StoredNeed]:
    """Return the equivalent of `needs_of` from plain columns, for lines that are too many to load."""
    lines, asked, passed_over = {}, Counter[int](), defaultdict(set)
    for row in rows_by_ids(_lines_with_offers(), line_ids, now=clock.now()):
        line_id, resource_id, state, quantity, is_passed_over = row[:5]
        lines[line_id] = row
        if state in PENDING_STATES or state is OfferState.ACCEPTED:
            asked[line_id] += quantity
        if state in PENDING_STATES or is_passed_over:
            passed_over[line_id].add(resource_id)
    described = {key: row._asdict() for key, row in sorted(lines.items())}
    codes = codes_of({one for line in described.values() for one in line["preferred_source_ids"]})
    return [
        _stored_need(line, unasked, passed_over[key], codes)
        for key, line in described.items()
        if (unasked := line["quantity"] - line["filled"] - asked[key]) > 0
    ]


def codes_of(organization_ids: Iterable[int]) -> dict[int, str]:
    return dict(rows_by_ids(_CODES, organization_ids))


def _stored_need(
    line: Mapping[str, Any], unasked: int, passed_over: set[int], codes: Mapping[int, str]
) -> StoredNeed:
    need = Need(
        key=line["id"],
        typed=Typed(line["definition"], line["type"]),
        quantity=unasked,
        minimum=max(1, line["minimum"] - (line["quantity"] - unasked)),
        preferred=frozenset(codes[one] for one in line["preferred_source_ids"] if one in codes),
        passed_over=frozenset(passed_over),
        point=point_at(line["latitude"], line["longitude"]),
        **{name: line[name] for name in ("order", "line", "requester", *_OF_LINE, *_OF_INCIDENT)},
    )
    return StoredNeed(need, line["incident_id"], line["incident_id"] if line["exercise"] else None)


@cache
def _lines_with_offers() -> Query:
    """Select a row for each offer on a line, or one for a line that has none."""
    filled = select(func.coalesce(func.sum(Fill.quantity), 0)).where(
        Fill.line_id == Line.id, Fill.state != FillState.CANCELLED
    )
    return (
        select(Line.id, Offer.resource_id, Offer.state, Offer.quantity.label("offered"), Offer.passed_over)
        .add_columns(Line.type, Line.quantity, Line.minimum, Line.preferred_source_ids, Order.incident_id)
        .add_columns(Incident.latitude, Incident.longitude, Incident.exercise)
        .add_columns(Order.number.label("order"), Line.code.label("line"), filled.label("filled"))
        .add_columns(Organization.code.label("requester"), Definition.code.label("definition"))
        .add_columns(*(getattr(Line, name) for name in _OF_LINE))
        .add_columns(*(getattr(Incident, name) for name in _OF_INCIDENT))
        .join_from(Line, Line.order)
        .join(Order.incident)
        .join(Incident.requester)
        .join(Line.definition)
        .outerjoin(Line.offers)
        .where(in_list(Line.id), Line.state == LineState.OPEN, Line.until > bindparam("now"))
    )
