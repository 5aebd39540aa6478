"""The ICS 215 worksheet of one period."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from exchange.command.organization.models import Position
from exchange.command.organization.titles import OPERATIONS, PositionKind
from exchange.command.planning.allocation import AssignableUnit, Want, allocate
from exchange.command.planning.models import Period, Posting
from exchange.typing.catalogue import Typed, title_of
from exchange.typing.definitions import current_catalogue


@dataclass
class Assignment:
    """One division's or group's part of the plan. `content` is what was written on its ICS 204."""

    position: Position
    content: Mapping[str, Any]
    wants: list[Want]
    units: list[AssignableUnit] = field(default_factory=list)

    @property
    def arrival_time(self) -> datetime | None:
        stored = self.content.get("arrival_time")
        return datetime.fromisoformat(stored) if stored else None

    @property
    def branch(self) -> Position | None:
        return next((one for one in self.position.line if one.kind is PositionKind.BRANCH), None)


@dataclass(frozen=True)
class Worksheet:
    """`surplus` is what no assignment calls for, and so might be released."""

    assignments: Sequence[Assignment] = ()
    surplus: Sequence[AssignableUnit] = ()

    @property
    def wants(self) -> list[Want]:
        return [want for assignment in self.assignments for want in assignment.wants]

    @property
    def need(self) -> int:
        return sum(want.need for want in self.wants)

    @property
    def totals(self) -> list[Want]:
        """The wants of each kind and type, summed over the whole plan."""
        totals: dict[Typed, Want] = {}
        for want in self.wants:
            total = totals.setdefault(want.typed, Want(0, "", want.typed, want.title, 0))
            total.required += want.required
            total.have += want.have
            total.on_order += want.on_order
        return list(totals.values())


def work_out(
    period: Period,
    chart: Sequence[Position],
    written: Mapping[int, Mapping[str, Any]],
    units: Sequence[AssignableUnit],
) -> Worksheet:
    """`written` holds each position's ICS 204."""
    assignments = {
        one.id: Assignment(one, written.get(one.id, {}), _wants(one, written.get(one.id, {})))
        for one in worksites(chart, written)
    }
    postings = Posting.of(period.command, period_id=period.id)
    chosen = {one.card_id: one.position_id for one in postings if one.position_id in assignments}
    wants = [want for assignment in assignments.values() for want in assignment.wants]
    allocation = allocate(wants, units, chosen, period.counted_at, period.ends_at)
    for unit in units:
        if unit.is_found and unit in allocation.posted:
            assignments[allocation.posted[unit]].units.append(unit)
    leading = {position.card_id for position in chart}
    idle = [unit for unit in allocation.spare if unit.card_id not in {None, *leading} and not unit.is_supply]
    return Worksheet(list(assignments.values()), idle if wants else [])


def worksites(chart: Sequence[Position], written: Collection[int] = ()) -> list[Position]:
    """The positions that get an ICS 204. Until there is a division or a group, Operations has the one."""
    kinds, parents = (
        (PositionKind.DIVISION, PositionKind.GROUP, PositionKind.STAGING_AREA),
        {one.parent_id for one in chart},
    )
    sites = [
        one
        for one in chart
        if one.kind in kinds or one.id in written or (one.incident_id and one.id not in parents)
    ]
    return sites or [one for one in chart if one.name == OPERATIONS]


def _wants(position: Position, content: Mapping[str, Any]) -> list[Want]:
    catalogue = current_catalogue()
    required: dict[Typed, int] = defaultdict(int)
    for row in content.get("requirements", ()):
        required[Typed(row["definition"], row["type"])] += row["quantity"]
    titles = {typed: title_of(catalogue.entries[typed.definition].name, typed.type) for typed in required}
    return [
        Want(position.id, position.name, typed, titles[typed], quantity, catalogue.substitutes_for(typed))
        for typed, quantity in required.items()
    ]
