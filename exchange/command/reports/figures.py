"""The counts, needs, costs, rates and activity logs that reports take from the records."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from datetime import datetime, timedelta
from decimal import Decimal
from statistics import median
from typing import Any, NamedTuple, TypeAlias, TypeVar

from sqlalchemy import select

from exchange.command.facts import Facts
from exchange.command.forms.layout import Copy, Values
from exchange.command.forms.sources import resource
from exchange.command.planning.models import Period
from exchange.command.planning.tracking import OrderedLine, lines_of
from exchange.command.reports.models import Activity
from exchange.core.database import db
from exchange.core.id_lists import id_list
from exchange.core.money import total
from exchange.core.times import show_span
from exchange.missions.models import Mission, MissionState
from exchange.missions.t_card_board.models import Card
from exchange.orders.models import LineState, Offer, OrderState
from exchange.orders.vocabulary import Priority

OUTLOOK_HOURS = (12, 24, 48, 72)

Item = TypeVar("Item")
FillTimes: TypeAlias = dict[int, list[tuple[datetime, datetime | None]]]


class LoggedResource(NamedTuple):
    name: str
    position: str
    agency: str


class LogSheet(NamedTuple):
    """One person's activities in one period, or outside any."""

    name: str = ""
    position: str = ""
    agency: str = ""
    starts_at: datetime | None = None
    ends_at: datetime | None = None
    resources: Sequence[LoggedResource] = ()
    activities: Sequence[Activity] = ()


def resource_summary(copy: Copy) -> list[Values]:
    return [
        resource(unit)
        | {"due_at": None if unit.is_here else unit.ready_at}
        | {"notes": unit.assignment if unit.is_found else "Not yet filled"}
        for unit in copy.facts.units
    ]


def commitment(copy: Copy, *keys: str) -> list[Values]:
    """Count the resources and people on scene, grouped by these attributes of a unit."""
    groups = _grouped(copy.facts.on_scene, lambda unit: tuple(getattr(unit, key) for key in keys))
    return [
        dict(zip(keys, names, strict=True))
        | {"resources": sum(unit.quantity for unit in units), "people": sum(unit.people for unit in units)}
        for names, units in groups
    ]


def unfilled(copy: Copy) -> list[Values]:
    """Return the lines that are still sought or could not be filled, the most pressing first."""

    def timeframe(line: OrderedLine) -> str:
        hours = (line.needed_by - copy.facts.now) / timedelta(hours=1)
        return next((f"{one} hours" for one in OUTLOOK_HOURS if hours <= one), "After 72 hours")

    live = (
        line for line in copy.facts.lines_not_met_by_offers if line.opened_at and line.until > copy.facts.now
    )
    short = [line for line in live if line.is_sought or (line.state is LineState.UNABLE_TO_FILL and line.gap)]
    short.sort(key=lambda line: (list(Priority).index(line.priority), line.needed_by))
    return [
        {"within": timeframe(line), "priority": line.priority.title(), "title": line.title}
        | {"quantity": line.gap, "needed_by": line.needed_by, "request": line.number}
        for line in short
    ]


def cost(copy: Copy, figure: str) -> Decimal:
    """Return the `to_date`, `forecast` or `estimate` figure, summed over the whole complex."""
    return total(getattr(spending, figure) for spending in copy.facts.spendings)


def costs_by_category(copy: Copy) -> list[Values]:
    shares = (share for spending in copy.facts.spendings for share in spending.by_category)
    rows = []
    for label, same in _grouped(shares, lambda share: share.label):
        estimate, to_date = total(one.estimate for one in same), total(one.to_date for one in same)
        difference = to_date - estimate
        rows.append({"category": label, "estimate": estimate, "cost": to_date, "difference": difference})
    return rows


def cost_shares(copy: Copy) -> list[Values]:
    shares = copy.facts.command.shares_of(cost(copy, "to_date")) if copy.facts.command else []
    return [{"member": one.organization.name, "percent": one.percent, "amount": part} for one, part in shares]


def fills(copy: Copy) -> list[Values]:
    """Return the fill rate and the median waits from the order, for each kind ordered and then for all."""
    incident_ids = [incident.id for incident in copy.facts.incidents]
    lines = [line for line in lines_of(incident_ids) if line.opened_at and _was_wanted(line)]
    moments = _fill_times(lines, incident_ids)
    kinds = [*_grouped(lines, lambda line: line.title), *_grouped(lines, _total_row_of)]
    rows = []
    for title, same in kinds:
        ordered = sum(one.quantity for one in same)
        filled = sum(min(one.committed, one.quantity) for one in same)
        waits = [(line.opened_at, *pair) for line in same for pair in moments[line.id]]
        rows.append(
            {"title": title, "ordered": ordered, "filled": filled}
            | {"fill_percent": round(100 * filled / ordered)}
            | {"time_to_fill": _median_wait((opened, filled_at) for opened, filled_at, _ in waits)}
            | {"time_to_arrive": _median_wait((opened, came_at) for opened, _, came_at in waits)}
        )
    return rows


def logs_of(facts: Facts, only: Period | None = None) -> list[Copy]:
    """Return a sheet per person and period, or for `only` that period. An empty log gets a blank one."""
    periods, entries = Period.of(facts.incident), defaultdict(list)
    for one in sorted(Activity.of(facts.incident), key=lambda one: one.at):
        period = next((period for period in periods if period.starts_at <= one.at < period.ends_at), None)
        if only in (None, period):
            entries[period, one.name, one.position, one.agency].append(one)
    sheets = [
        LogSheet(name, title, agency, *_span(period), _assigned(facts, period, title), activities)
        for (period, name, title, agency), activities in entries.items()
    ]
    return [Copy(facts, subject=log) for log in sheets or [LogSheet("", "", "", *_span(only))]]


def _total_row_of(line: OrderedLine) -> str:
    """Return the total that a line counts in. Supplies have their own, or they would swamp the units."""
    return "All supplies" if line.is_supply else "All resources"


def _was_wanted(line: OrderedLine) -> bool:
    return line.state is not LineState.CANCELLED and line.order_state is not OrderState.CANCELLED


def _fill_times(lines: Sequence[OrderedLine], incident_ids: Sequence[int]) -> FillTimes:
    """Return when each unit was committed and when it checked in, by line ID."""
    moments: FillTimes = defaultdict(list)
    missions = select(Offer.line_id, Mission.created_at, Mission.checked_in_at).join(Mission.offer)
    missions = missions.where(Mission.incident_id.in_(incident_ids), Mission.state != MissionState.CANCELLED)
    for line_id, committed_at, checked_in_at in db.session.execute(missions):
        moments[line_id].append((committed_at, checked_in_at))
    for line in lines:
        moments[line.id] += [(one.created_at, None) for one in line.fills]
    return moments


def _median_wait(spans: Iterable[tuple[datetime | None, datetime | None]]) -> str:
    seconds = [max(0, (end - start).total_seconds()) for start, end in spans if start and end]
    return show_span(timedelta(seconds=median(seconds))) if seconds else ""


def _grouped(items: Iterable[Item], key: Callable[[Item], Any]) -> list[tuple[Any, list[Item]]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return sorted(groups.items())


def _span(period: Period | None) -> tuple[datetime | None, datetime | None]:
    return (period.starts_at, period.ends_at) if period else (None, None)


def _assigned(facts: Facts, period: Period | None, title: str) -> list[LoggedResource]:
    """Return those who report to a position, and the units that the approved plan gave it.

    Staff are left out once the period has ended, because the chart shows only the present.
    """
    own = next((one for one in facts.positions if one.title == title), None)
    if own is None or period is None:
        return []
    below = [one for one in facts.positions if one.parent_id == own.id and one.holder]
    staff = [LoggedResource(one.holder, one.title, one.agency) for one in below if period.phase != "ended"]
    card_ids = [int(card) for card, site in period.assignments.items() if site == own.name]
    units = (
        select(Card.name, Card.title, Card.agency).where(Card.id.in_(id_list(card_ids))).order_by(Card.name)
    )
    return [*staff, *(LoggedResource(*row) for row in db.session.execute(units))]
