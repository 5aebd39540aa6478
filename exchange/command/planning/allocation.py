"""The arithmetic of the ICS 215: required, less what is on hand and on order, is the need."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime

from exchange.typing.catalogue import Typed


@dataclass(frozen=True, eq=False, kw_only=True)
class AssignableUnit:
    """Something on the incident, on its way, or ordered and not yet found.

    `serves_as` is what it was ordered as, then what it is. It can work from `ready_at` (None: not until
    someone says) to `until` (None: with no end set).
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
        """Whether it was ordered for this span, but will not be there when that starts."""
        is_late = not self.is_here and not self.is_ready(start)
        return is_late and self.needed_by is not None and self.needed_by < end and self.lasts_past(start)


@dataclass(eq=False)
class Want:
    """What one division or group requires of one kind and type."""

    position_id: int
    place: str
    typed: Typed
    title: str
    required: int
    stand_ins: Sequence[Typed] = ()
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
    wants: Sequence[Want],
    units: Sequence[AssignableUnit],
    chosen: Mapping[int, int],
    start: datetime,
    end: datetime,
) -> Allocation:
    """Count units into the wants, each unit once. `chosen` is the planner's position for a card."""
    ready = _Pool((unit for unit in units if unit.is_ready(start)), chosen)
    awaited = _Pool((unit for unit in units if unit.is_awaited(start, end)), chosen)
    # A want with few stand-ins picks first, so that one with many does not take its only choice.
    wants = sorted(wants, key=lambda want: len(want.stand_ins))
    for want, taken in ready.share(wants):
        want.have += taken
    for want, taken in awaited.share(wants):
        want.on_order += taken
    posted = ready.posted | awaited.posted
    return Allocation(posted, [unit for unit in units if unit.is_ready(start) and unit not in posted])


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

    def share(self, wants: Sequence[Want]) -> Iterable[tuple[Want, int]]:
        """The planner's choices come first, then units stay where they are, then the rest; stand-ins last."""
        rounds: list[tuple[bool, Callable[[AssignableUnit, Want], bool]]] = [
            (False, lambda unit, _: unit in self._chosen),
            (True, lambda unit, _: unit in self._chosen),
            (False, lambda unit, want: (unit.assignment, unit.serves_as[0]) == (want.place, want.typed)),
            (False, lambda unit, want: unit.serves_as[0] == want.typed),
            (False, lambda _, __: True),
            (True, lambda _, __: True),
        ]
        for standing_in, suits in rounds:
            for want in wants:
                for typed in want.stand_ins if standing_in else [want.typed]:
                    yield want, self._take(want, typed, suits)

    def _take(self, want: Want, typed: Typed, suits: Callable[[AssignableUnit, Want], bool]) -> int:
        wanted = want.need
        for unit in self._by_type.get(typed, ()):
            if not wanted:
                break
            is_free = self._left[unit] and self._chosen.get(unit, want.position_id) == want.position_id
            if is_free and suits(unit, want):
                taken = min(wanted, self._left[unit])
                self._left[unit] -= taken
                self.posted.setdefault(unit, want.position_id)
                wanted -= taken
        return want.need - wanted
