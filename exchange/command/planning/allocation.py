"""The arithmetic of the ICS 215: required, less what is on hand and on order, is the need."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import TypeAlias

from exchange.typing.catalogue import Typed


@dataclass(eq=False, kw_only=True)
class AssignableUnit:
    """A resource that is on the incident, on its way, or ordered and not yet found.

    `serves_as` is the type that was ordered, then its own type. It can work from `ready_at` to `until`.
    A `ready_at` of None means that nobody knows when, and an `until` of None that no end is set.
    """

    title: str
    serves_as: tuple[Typed, ...]
    quantity: int
    ready_at: datetime | None
    until: datetime | None
    name: str = ""
    agency: str = ""
    leader: str = ""
    contact: str = ""
    people: int = 0
    assignment: str = ""
    card_id: int | None = None
    mission_id: int | None = None
    ordered_at: datetime | None = None
    needed_by: datetime | None = None
    is_found: bool = True
    is_here: bool = False
    is_supply: bool = False

    def lasts_past(self, moment: datetime) -> bool:
        return self.until is None or self.until > moment

    def is_ready(self, moment: datetime) -> bool:
        has_come = self.is_found and self.ready_at is not None and self.ready_at <= moment
        return has_come and self.lasts_past(moment)

    def is_awaited(self, start: datetime, end: datetime) -> bool:
        """Return whether it was ordered for this span, but will not be there when the span starts."""
        is_late = not self.is_here and not self.is_ready(start)
        return is_late and self.needed_by is not None and self.needed_by < end and self.lasts_past(start)


@dataclass(eq=False)
class Requirement:
    """One row of the worksheet: what a division or group requires of one kind and type."""

    position_id: int
    place: str
    typed: Typed
    title: str
    required: int
    substitutes: Sequence[Typed] = ()
    have: int = 0
    on_order: int = 0

    @property
    def need(self) -> int:
        return self.required - self.have - self.on_order


@dataclass
class Allocation:
    """`posted` gives each unit's position, and `spare` the units that no assignment calls for."""

    posted: dict[AssignableUnit, int] = field(default_factory=dict)
    spare: list[AssignableUnit] = field(default_factory=list)


def allocate(
    requirements: Sequence[Requirement],
    units: Sequence[AssignableUnit],
    chosen: Mapping[int, int],
    start: datetime,
    end: datetime,
) -> Allocation:
    """Count each unit once towards a requirement. `chosen` maps a card to the position chosen for it."""
    ready = _Pool((unit for unit in units if unit.is_ready(start)), chosen)
    awaited = _Pool((unit for unit in units if unit.is_awaited(start, end)), chosen)
    # A requirement with few substitutes picks first, so that one with many does not take its only choice.
    requirements = sorted(requirements, key=lambda row: len(row.substitutes))
    for row, taken in ready.share(requirements):
        row.have += taken
    for row, taken in awaited.share(requirements):
        row.on_order += taken
    posted = ready.posted | awaited.posted
    return Allocation(posted, [unit for unit in units if unit.is_ready(start) and unit not in posted])


_Filter: TypeAlias = Callable[[AssignableUnit, Requirement], bool]


class _Pool:
    def __init__(self, units: Iterable[AssignableUnit], chosen: Mapping[int, int]) -> None:
        self._left = {unit: unit.quantity for unit in units}
        self._chosen = {
            one: chosen[one.card_id] for one in self._left if one.card_id and one.card_id in chosen
        }
        self.posted = dict(self._chosen)
        self._by_type: dict[Typed, list[AssignableUnit]] = defaultdict(list)
        for unit in self._left:
            for typed in unit.serves_as:
                self._by_type[typed].append(unit)

    def share(self, requirements: Sequence[Requirement]) -> Iterable[tuple[Requirement, int]]:
        """Hand out the planner's choices, then units already in place, then the rest, then substitutes."""
        rounds: list[tuple[bool, _Filter]] = [
            (False, lambda unit, _: unit in self._chosen),
            (True, lambda unit, _: unit in self._chosen),
            (False, lambda unit, row: (unit.assignment, unit.serves_as[0]) == (row.place, row.typed)),
            (False, lambda unit, row: unit.serves_as[0] == row.typed),
            (False, lambda _, __: True),
            (True, lambda _, __: True),
        ]
        for substituting, suits in rounds:
            for row in requirements:
                for typed in row.substitutes if substituting else [row.typed]:
                    yield row, self._take(row, typed, suits)

    def _take(self, row: Requirement, typed: Typed, suits: _Filter) -> int:
        wanted = row.need
        for unit in self._by_type.get(typed, ()):
            if not wanted:
                break
            is_free = self._left[unit] and self._chosen.get(unit, row.position_id) == row.position_id
            if is_free and suits(unit, row):
                taken = min(wanted, self._left[unit])
                self._left[unit] -= taken
                self.posted.setdefault(unit, row.position_id)
                wanted -= taken
        return row.need - wanted
