"""The broker's input and output."""

import math
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from types import MappingProxyType
from typing import Any, NamedTuple, TypeAlias, TypeVar

from exchange.core.places import Point
from exchange.core.times import show_time
from exchange.core.words import count_of
from exchange.directory.vocabulary import Scope
from exchange.inventory.travel import Rules
from exchange.inventory.vocabulary import Sharing
from exchange.inventory.windows import Taken
from exchange.orders.vocabulary import Priority
from exchange.typing.catalogue import Typed

Pool: TypeAlias = tuple[str, str]
"""An owner's code and a definition's code: what one keep-back level is about."""

Key = TypeVar("Key", bound=Hashable)

MOST_NAMED = 3  # how many units a gap names for any one reason

_NONE: Mapping[Any, Any] = MappingProxyType({})


class Unit(NamedTuple):
    """A resource. `members` has the keys of everyone in it, at any depth.

    `positions` has each type that it may be sent as, with the moment at which that credential ends. Without
    them it serves as `typed` indefinitely. `taken` is committed to others, and `blackouts` are the owner's.
    `lots` are parts of its quantity, each with the moment at which it expires.
    """

    key: Hashable
    owner: str
    code: str
    name: str
    typed: Typed | None
    point: Point | None
    quantity: int = 1
    available: bool = True
    mutual_aid: bool = True
    lead_hours: float = 0
    max_days: float | None = None
    max_miles: float | None = None
    states: Sequence[str] = ()
    sharing: Sharing = Sharing.EVERYONE
    air_travel: bool = False
    capabilities: Mapping[str, float] = _NONE
    members: Sequence[Hashable] = ()
    positions: Mapping[Typed, datetime] | None = None
    taken: Sequence[Taken] = ()
    blackouts: Sequence[Taken] = ()
    lots: Sequence[tuple[datetime, int]] = ()

    @property
    def label(self) -> str:
        return self.name if self.code in self.name else f"{self.name} ({self.code})"

    @property
    def is_dated(self) -> bool:
        """Whether its free quantity depends on the dates for which it is wanted."""
        return bool(self.taken or self.blackouts or self.lots)

    @property
    def pool(self) -> Pool | None:
        return (self.owner, self.typed.definition) if self.typed else None


def everyone_in(team: Key, members: Mapping[Key, Sequence[Key]]) -> list[Key]:
    """Return a team's members at any depth, each once, given the direct members of every team."""
    found, waiting = {team: None}, [team]
    while waiting:
        joining = [member for member in members.get(waiting.pop(), ()) if member not in found]
        found.update(dict.fromkeys(joining))
        waiting += joining
    return list(found)[1:]


@dataclass(frozen=True, slots=True, eq=False)
class Need:
    """What is still wanted on one line of an order.

    `passed_over` has the keys of units not to propose, and `hidden` of those not even to count. `owners`, if
    given, are the only ones to ask. A `competing` need belongs to another order. It is planned only to spare
    the units that it depends on, and gets no proposals and no gap.
    """

    key: Hashable
    order: str
    line: str
    requester: str
    typed: Typed
    quantity: int
    needed_by: datetime
    until: datetime
    point: Point | None
    state_code: str
    priority: Priority = Priority.ROUTINE
    minimum: int = 1
    substitutes: bool = False
    declared: bool = False
    rank: int | None = None
    timezone: str = "UTC"
    minimums: Mapping[str, float] = field(default_factory=dict)
    preferred: frozenset[str] = frozenset()
    passed_over: frozenset[Hashable] = frozenset()
    hidden: frozenset[Hashable] = frozenset()
    owners: frozenset[str] | None = None
    competing: bool = False

    @property
    def precedence(self) -> tuple[int, bool, int]:
        """A sort key, most pressing first: by priority, then by rank, with unranked incidents last."""
        return list(Priority).index(self.priority), self.rank is None, self.rank or 0


@dataclass(frozen=True, slots=True)
class Coverage:
    """An agreement in force, with the code of every organization that it covers."""

    code: str
    name: str
    scope: Scope
    needs_declaration: bool
    covers: frozenset[str]


class KeepBackLevel(NamedTuple):
    """Of an owner's `owned` available units, `kept` must stay at home, and `away` are already lent."""

    kept: int
    owned: int
    away: Sequence[Taken] = ()


def keep_backs_of(units: Iterable[Unit], levels: Mapping[Pool, int]) -> dict[Pool, KeepBackLevel]:
    """Return the keep-back levels of whole fleets from which nothing is lent yet."""
    owned: Counter[Pool | None] = Counter()
    for unit in units:
        owned[unit.pool] += unit.quantity * unit.available
    return {pool: KeepBackLevel(kept, owned[pool]) for pool, kept in levels.items()}


@dataclass(frozen=True)
class Situation:
    """Everything that the broker plans from. Each substitution pairs the type sent with the type replaced.

    An owner in `only_under` is on a peer exchange. It lends only where the agreement with that code applies.
    """

    at: datetime
    units: Sequence[Unit]
    needs: Sequence[Need]
    agreements: Sequence[Coverage] = ()
    keep_backs: Mapping[Pool, KeepBackLevel] = field(default_factory=dict)
    substitutions: frozenset[tuple[Typed, Typed]] = frozenset()
    rules: Rules = field(default_factory=Rules)
    only_under: Mapping[str, str | None] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class Proposal:
    """`cost` is for each unit, in hours. `sent_as` differs from the line's type for a substitute."""

    need: Need
    unit: Unit
    quantity: int
    arrives_at: datetime
    miles: float
    by_air: bool
    agreement: Coverage | None
    sent_as: Typed
    cost: float
    runners_up: Sequence["Proposal"] = ()

    @property
    def is_substitute(self) -> bool:
        return self.sent_as != self.need.typed

    @property
    def lateness(self) -> str:
        return duration(self.arrives_at - self.need.needed_by)


class Remedy(NamedTuple):
    """One change that would bring `quantity` more units, taking nothing from the rest of the plan."""

    kind: str
    text: str
    quantity: int


@dataclass(frozen=True, slots=True)
class Gap:
    """A line's shortfall. `counts` accounts for every unit that fits, and `late` are free but too late."""

    need: Need
    quantity: int
    counts: Mapping[str, int]
    notes: Sequence[str]
    remedies: Sequence[Remedy]
    late: Sequence[Proposal]

    @property
    def summary(self) -> str:
        if not (total := sum(self.counts.values())):
            return "Nothing of this type is listed."
        parts = ", ".join(f"{count:,} {outcome}" for outcome, count in self.counts.items())
        return f"{total:,} {'fits' if total == 1 else 'fit'}: {parts}."

    @property
    def reasons(self) -> list[str]:
        late = (
            f"{one.unit.label} could arrive {show_time(one.arrives_at, self.need.timezone)}, "
            f"{one.lateness} late."
            for one in self.late[:MOST_NAMED]
        )
        return [self.summary, *late, *self.notes, *(remedy.text for remedy in self.remedies)]


def duration(span: timedelta) -> str:
    """Return a span in words, rounded up so that allowing this much is always enough."""
    hours, minutes = divmod(max(1, math.ceil(span / timedelta(minutes=1))), 60)
    if hours >= 10:
        return count_of(hours + bool(minutes), "hour")
    return " ".join(count_of(count, noun) for count, noun in ((hours, "hour"), (minutes, "minute")) if count)


@dataclass(frozen=True)
class Proof:
    """How far from the best a plan can be.

    No plan beats `most_filled`, compared from the most pressing priority down, and none that fills as this
    one does costs less than `least_cost`.
    """

    filled: Mapping[Priority, int]
    most_filled: Mapping[Priority, int]
    cost: float
    least_cost: float
    is_optimal: bool
    timed_out: bool

    @property
    def summary(self) -> str:
        if self.is_optimal:
            return "This is the best possible plan."
        start = (
            "The time limit was reached, so this is the best plan found" if self.timed_out else "This plan"
        )
        most = ", ".join(f"{count:,} {priority}" for priority, count in self.most_filled.items())
        excess = (self.cost - self.least_cost) / self.cost if self.cost else 0
        return (
            f"{start}{'. It' if self.timed_out else ''} is not proven the best: no plan beats {most}, "
            f"and none with its fill costs over {excess:.2%} less."
        )


@dataclass(frozen=True)
class Plan:
    """`crowds_out` is true if a competing need is left short that could have had a unit proposed here."""

    proposals: Sequence[Proposal]
    gaps: Sequence[Gap]
    proof: Proof
    crowds_out: bool = False
