"""Sharing units out among one organization's targets, so that none is counted twice."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from exchange.core import clock
from exchange.inventory.estimates.models import Target
from exchange.inventory.models import Resource

# An owner's ID and a definition's.
Pool: TypeAlias = tuple[int, int | None]


class Option(NamedTuple):
    """A resource that could meet a target, with the members that would go with it."""

    resource: Resource
    members: tuple[Resource, ...]
    hours: float
    is_own: bool
    is_substitute: bool


@dataclass
class Allotment:
    """`counted_on` is what the target needs, nearest first; `owned` and `aid` count any surplus too."""

    target: Target
    options: Sequence[Option]
    owned: int = 0
    aid: int = 0
    counted_on: Counter[Option] = field(default_factory=Counter)

    @property
    def gap(self) -> int:
        return max(0, self.target.quantity - self.owned - self.aid)


def allot(allotments: Sequence[Allotment], spare: Mapping[Pool, int]) -> Counter[Resource]:
    """Fill in the allotments, and return the units counted on. `spare` is what keep-back levels allow.

    Own units come before aid, and an exact type before a substitute. Teams choose before their members.
    """
    remaining = _Remaining(Counter(), dict(spare))
    in_order = sorted(allotments, key=lambda one: not any(option.members for option in one.options))
    for rank in ((True, False), (True, True), (False, False), (False, True)):
        for allotment in in_order:
            for option in (one for one in allotment.options if (one.is_own, one.is_substitute) == rank):
                if units := remaining.take(option, allotment, at_most=allotment.gap):
                    allotment.counted_on[option] += units
    counted_on = remaining.taken.copy()
    for allotment in in_order:
        for option in allotment.options:
            remaining.take(option, allotment, at_most=option.resource.quantity)
    return counted_on


def with_members(option: Option, units: int) -> Iterator[tuple[Resource, int]]:
    yield option.resource, units
    yield from ((member, member.quantity or 1) for member in option.members)


class _Remaining(NamedTuple):
    taken: Counter[Resource]
    spare: dict[Pool, int]

    def take(self, option: Option, allotment: Allotment, *, at_most: int) -> int:
        units = min(at_most, self._left_of(option.resource), 1 if option.members else at_most)
        if not option.is_own:
            units = min(units, self.spare.get(_pool_of(option.resource), units))
        if units <= 0 or not self._can_go(option, units):
            return 0
        for resource, count in with_members(option, units):
            self.taken[resource] += count
            if not option.is_own and _pool_of(resource) in self.spare:
                self.spare[_pool_of(resource)] -= count
        allotment.owned += units * option.is_own
        allotment.aid += units * (not option.is_own)
        return units

    def _left_of(self, resource: Resource) -> int:
        return resource.usable_at(clock.now()) - self.taken[resource]

    def _can_go(self, option: Option, units: int) -> bool:
        leaving = Counter[Pool]()
        for resource, count in with_members(option, units):
            if count > self._left_of(resource):
                return False
            leaving[_pool_of(resource)] += count
        return option.is_own or all(count <= self.spare.get(pool, count) for pool, count in leaving.items())


def _pool_of(resource: Resource) -> Pool:
    return resource.owner_id, resource.definition_id
