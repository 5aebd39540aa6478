"""The counts, needs, costs and rates that reports take from the records."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from datetime import datetime, timedelta
from decimal import Decimal
from statistics import median
from typing import Any, TypeVar

from sqlalchemy import select

from exchange.command.forms.layout import Copy, Values
from exchange.command.forms.sources import resource
from exchange.command.planning.allocation import AssignableUnit
from exchange.command.planning.tracking import is_sought
from exchange.core.database import db
from exchange.core.money import total
from exchange.core.times import show_span
from exchange.missions.models import Mission, MissionState
from exchange.orders.models import FillState, Line, LineState, Offer, OrderState
from exchange.orders.vocabulary import Priority

HORIZONS = (12, 24, 48, 72)

Item = TypeVar("Item")


def resource_summary(copy: Copy) -> list[Values]:
    def row(unit: AssignableUnit) -> Values:
        due = None if unit.is_here else unit.ready_at
        return resource(unit) | {
            "due_at": due,
            "notes": unit.assignment if unit.is_found else "Not yet filled",
        }

    return [*map(row, copy.facts.units)]


def commitment(copy: Copy, *keys: str) -> list[Values]:
    """The resources and people on scene, counted by these attributes of a unit."""
    groups = _grouped(copy.facts.on_scene, lambda unit: tuple(getattr(unit, key) for key in keys))
    return [
        dict(zip(keys, names, strict=True))
        | {"resources": sum(unit.quantity for unit in units), "people": sum(unit.people for unit in units)}
        for names, units in groups
    ]


def unfilled(copy: Copy) -> list[Values]:
    """What is still sought or could not be found, the most pressing first."""

    def horizon(line: Line) -> str:
        hours = (line.needed_by - copy.facts.now) / timedelta(hours=1)
        return next((f"{one} hours" for one in HORIZONS if hours <= one), "After 72 hours")

    live = (line for line in copy.facts.lines if line.order.opened_at and line.until > copy.facts.now)
    short = [
        line for line in live if is_sought(line) or (line.state is LineState.UNABLE_TO_FILL and line.gap)
    ]
    short.sort(key=lambda line: (list(Priority).index(line.priority), line.needed_by))
    return [
        {"within": horizon(line), "priority": line.priority.title(), "title": line.title}
        | {"quantity": line.gap, "needed_by": line.needed_by, "request": line.number}
        for line in short
    ]


def cost(copy: Copy, figure: str) -> Decimal:
    """`to_date`, `forecast` or `estimate`, over the whole complex."""
    return total(getattr(spending, figure) for spending in copy.facts.spendings)


def costs_by_category(copy: Copy) -> list[Values]:
    shares = (share for spending in copy.facts.spendings for share in spending.by_category)
    rows = []
    for label, same in _grouped(shares, lambda share: share.label):
        estimate, to_date = total(one.estimate for one in same), total(one.to_date for one in same)
        rows.append(
            {"category": label, "estimate": estimate, "cost": to_date, "difference": to_date - estimate}
        )
    return rows


def cost_shares(copy: Copy) -> list[Values]:
    shares = copy.facts.command.shares_of(cost(copy, "to_date")) if copy.facts.command else []
    return [{"member": one.organization.name, "percent": one.percent, "amount": part} for one, part in shares]


def fills(copy: Copy) -> list[Values]:
    """For each kind ordered, and then for all: how much was filled, and the median waits from the order."""
    lines = [line for line in copy.facts.lines if line.order.opened_at and _was_wanted(line)]
    moments = _moments_of(lines, [incident.id for incident in copy.facts.incidents])
    kinds = [*_grouped(lines, lambda line: line.title), *_grouped(lines, _class_of)]
    rows = []
    for title, same in kinds:
        ordered, filled = (
            sum(one.quantity for one in same),
            sum(min(one.committed, one.quantity) for one in same),
        )
        waits = [(line.order.opened_at, *pair) for line in same for pair in moments[line.id]]
        rows.append(
            {
                "title": title,
                "ordered": ordered,
                "filled": filled,
                "fill_percent": round(100 * filled / ordered),
            }
            | {"time_to_fill": _median_wait((opened, filled_at) for opened, filled_at, _ in waits)}
            | {"time_to_arrive": _median_wait((opened, came_at) for opened, _, came_at in waits)}
        )
    return rows


def _class_of(line: Line) -> str:
    """Supplies are totalled apart, or a thousand cots would outweigh every engine."""
    return "All supplies" if line.definition and line.definition.unit else "All resources"


def _was_wanted(line: Line) -> bool:
    return line.state is not LineState.CANCELLED and line.order.state is not OrderState.CANCELLED


def _moments_of(
    lines: Sequence[Line], incident_ids: Sequence[int]
) -> dict[int, list[tuple[datetime, datetime | None]]]:
    """By line, when each unit was committed and when it checked in."""
    moments: dict[int, list[tuple[datetime, datetime | None]]] = defaultdict(list)
    missions = select(Offer.line_id, Mission.created_at, Mission.checked_in_at).join(Mission.offer)
    missions = missions.where(Mission.incident_id.in_(incident_ids), Mission.state != MissionState.CANCELLED)
    for line_id, committed_at, checked_in_at in db.session.execute(missions):
        moments[line_id].append((committed_at, checked_in_at))
    for line in lines:
        moments[line.id] += [
            (one.created_at, None) for one in line.fills if one.state is not FillState.CANCELLED
        ]
    return moments


def _median_wait(spans: Iterable[tuple[datetime | None, datetime | None]]) -> str:
    seconds = [max(0, (end - start).total_seconds()) for start, end in spans if start and end]
    return show_span(timedelta(seconds=median(seconds))) if seconds else ""


def _grouped(items: Iterable[Item], key: Callable[[Item], Any]) -> list[tuple[Any, list[Item]]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return sorted(groups.items())
