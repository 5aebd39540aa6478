"""What sending a unit uses up: itself, its members, and its owner's room above the keep-back."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import NamedTuple, TypeAlias

from exchange.inventory.windows import most_taken
from exchange.orders.broker.exclusion_reasons import Exclusion
from exchange.orders.broker.fleet import Fleet
from exchange.orders.broker.records import Need, Pool, Situation, Unit

Window: TypeAlias = tuple[datetime, datetime]


class CapacityUse(NamedTuple):
    """Each unit sent takes `amount` of a stock, of which `limit` is free while the unit is away.

    A stock is a unit, by its index in the fleet, or a pool. Lines with different dates may see different
    limits on one stock. The uses whose limit is at most L may then add up to at most L.
    """

    stock: int | Pool
    amount: int
    limit: int


def capacity_uses(
    index: int, fleet: Fleet, situation: Situation, window: Window, *, leaves_home: bool
) -> tuple[CapacityUse, ...]:
    unit = fleet.units[index]
    sent = [(unit, 1), *((member, member.quantity or 1) for member in fleet.members_of(unit))]
    uses = [CapacityUse(fleet.index[one.key], amount, free_quantity(one, window)) for one, amount in sent]
    leaving: dict[Pool, int] = {}
    for one, amount in sent:
        if leaves_home and (pool := one.pool) and pool in situation.keep_backs:
            leaving[pool] = leaving.get(pool, 0) + amount
    for pool, amount in leaving.items():
        kept, owned, away = situation.keep_backs[pool]
        lent = most_taken(away, *window) if away else 0
        uses.append(CapacityUse(pool, amount, max(0, owned - kept - lent)))
    return tuple(uses)


def free_quantity(unit: Unit, window: Window) -> int:
    if not unit.is_dated:
        return unit.quantity
    taken = most_taken([*unit.taken, *unit.blackouts], *window)
    return max(0, unit.quantity - _expired(unit, window) - taken)


def why_not_free(units: Sequence[Unit], window: Window) -> Exclusion:
    """Return the reason why these units are not all free during the window."""
    if any(most_taken(unit.taken, *window) for unit in units):
        return Exclusion.HELD
    if any(most_taken(unit.blackouts, *window) for unit in units):
        return Exclusion.BLACKED_OUT
    return Exclusion.EXPIRED if any(_expired(unit, window) for unit in units) else Exclusion.OUT_OF_SERVICE


def _expired(unit: Unit, window: Window) -> int:
    return sum(quantity for expires_at, quantity in unit.lots if expires_at <= window[0])


def most_allowed(uses: Iterable[CapacityUse]) -> int:
    return min(use.limit // use.amount for use in uses)


class CapacityLedger:
    """What a plan has used, and for which lines. A ledger opened `over` another never changes that one."""

    def __init__(self, over: "CapacityLedger | None" = None) -> None:
        self._over = over
        self._used: dict[int | Pool, Counter[int]] = defaultdict(Counter)
        self.users: dict[int | Pool, list[Need]] = defaultdict(list)

    def take(self, uses: Sequence[CapacityUse], quantity: int, need: Need) -> None:
        for stock, amount, limit in uses:
            self._used[stock][limit] += amount * quantity
            self.users[stock].append(need)

    def room(self, uses: Iterable[CapacityUse]) -> int:
        """Return how many more units with these uses could be sent."""
        return min(self._left(stock, limit) // amount for stock, amount, limit in uses)

    def _left(self, stock: int | Pool, limit: int) -> int:
        used = self._uses(stock)
        ceilings = {limit, *(seen for seen, _ in used if seen > limit)}
        return min(top - sum(amount for seen, amount in used if seen <= top) for top in ceilings)

    def _uses(self, stock: int | Pool) -> list[tuple[int, int]]:
        own = list(self._used[stock].items()) if stock in self._used else []
        return own + self._over._uses(stock) if self._over else own
