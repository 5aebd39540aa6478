"""The ICS 215 worksheet of one period."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from exchange.command.organization.models import Position
from exchange.command.organization.titles import OPERATIONS, PositionKind
from exchange.command.planning.allocation import AssignableUnit, Requirement, allocate
from exchange.command.planning.models import Period, Posting
from exchange.typing.catalogue import Typed, title_of
from exchange.typing.definitions import current_catalogue


@dataclass
class Assignment:
    """One division's or group's part of the plan. `content` is what was written on its ICS 204."""

    position: Position
    content: Mapping[str, Any]
    requirements: list[Requirement]
    units: list[AssignableUnit] = field(default_factory=list)

    @property
    def arrival_time(self) -> datetime | None:
        stored = self.content.get("arrival_time")
        return datetime.fromisoformat(stored) if stored else None

    @property
    def branch(self) -> Position | None:
        return next((one for one in self.position.chain if one.kind is PositionKind.BRANCH), None)


@dataclass(frozen=True)
class Worksheet:
    """A period's assignments. `surplus` holds the units that none calls for, which might be released."""

    assignments: Sequence[Assignment] = ()
    surplus: Sequence[AssignableUnit] = ()

    @property
    def requirements(self) -> list[Requirement]:
        return [row for assignment in self.assignments for row in assignment.requirements]

    @property
    def need(self) -> int:
        return sum(row.need for row in self.requirements)

    @property
    def totals(self) -> list[Requirement]:
        """The requirements of each kind and type, summed over the whole plan."""
        totals: dict[Typed, Requirement] = {}
        for row in self.requirements:
            total = totals.setdefault(row.typed, Requirement(0, "", row.typed, row.title, 0))
            total.required += row.required
            total.have += row.have
            total.on_order += row.on_order
        return list(totals.values())


def build_worksheet(
    period: Period,
    chart: Sequence[Position],
    written: Mapping[int, Mapping[str, Any]],
    units: Sequence[AssignableUnit],
) -> Worksheet:
    """Work out a period's worksheet. `written` holds the content of each ICS 204, by position ID."""
    assignments = {
        one.id: Assignment(one, written.get(one.id, {}), _requirements(one, written.get(one.id, {})))
        for one in worksites(chart, written)
    }
    postings = Posting.of(period.command, period_id=period.id)
    chosen = {one.card_id: one.position_id for one in postings if one.position_id in assignments}
    requirements = [row for assignment in assignments.values() for row in assignment.requirements]
    allocation = allocate(requirements, units, chosen, period.counted_at, period.ends_at)
    for unit in units:
        if unit.is_found and unit in allocation.posted:
            assignments[allocation.posted[unit]].units.append(unit)
    leading = {position.card_id for position in chart}
    idle = [unit for unit in allocation.spare if unit.card_id not in {None, *leading} and not unit.is_supply]
    return Worksheet(list(assignments.values()), idle if requirements else [])


def worksites(chart: Sequence[Position], written: Collection[int] = ()) -> list[Position]:
    """Return the positions that get an ICS 204. With no division or group, that is the Operations Section."""
    kinds = (PositionKind.DIVISION, PositionKind.GROUP, PositionKind.STAGING_AREA)
    parents = {one.parent_id for one in chart}
    sites = [
        one
        for one in chart
        if one.kind in kinds or one.id in written or (one.incident_id and one.id not in parents)
    ]
    return sites or [one for one in chart if one.name == OPERATIONS]


def _requirements(position: Position, content: Mapping[str, Any]) -> list[Requirement]:
    catalogue = current_catalogue()
    required: dict[Typed, int] = defaultdict(int)
    for row in content.get("requirements", ()):
        required[Typed(row["definition"], row["type"])] += row["quantity"]
    titles = {typed: title_of(catalogue.entries[typed.definition].name, typed.type) for typed in required}
    return [
        Requirement(
            position.id, position.name, typed, titles[typed], quantity, catalogue.substitutes_for(typed)
        )
        for typed, quantity in required.items()
    ]
