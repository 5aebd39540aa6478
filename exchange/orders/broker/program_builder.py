"""Builds the solver's program from every allowed pair of a line and a unit."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from exchange.orders.broker import agreements
from exchange.orders.broker.capacity_usage import CapacityUse, capacity_uses
from exchange.orders.broker.fleet import Array
from exchange.orders.broker.records import Need, Pool
from exchange.orders.broker.screening import Screened, Screener
from exchange.orders.broker.solving.program import Bundle, Program

# The weight of an hour on a competing need that is no more pressing than those being planned.
_COMPETING_WEIGHT = 0.001


class ProgramBuilder:
    """`allowed` has each line's allowed units, cheapest first, in the same order as the program's pairs.

    A line whose units could never reach its minimum has no pairs.
    """

    def __init__(self, screener: Screener, needs: Sequence[Need]) -> None:
        self._screener, self._needs = screener, needs
        self._dated: dict[tuple[CapacityUse, ...], int] = {}
        self._first_dated = 2 * len(screener.fleet.units)
        by_place = sorted(range(len(needs)), key=lambda line: needs[line].point or ())
        screened = {line: screener.screen(needs[line]).allowed() for line in by_place}
        self.allowed = [screened[line] for line in range(len(needs))]
        self.program = self._build()

    def _build(self) -> Program:
        needs = self._needs
        pairs = [self._pairs(need, found) for need, found in zip(needs, self.allowed, strict=True)]
        line = np.repeat(np.arange(len(needs)), [len(numbers) for numbers, _ in pairs])
        numbers, costs = (np.concatenate(column) for column in zip(*pairs, strict=True))
        used = np.flatnonzero(np.bincount(numbers))
        bundles, limits = _rows_for(self._uses_of_bundles(used))
        ranked = sorted({(need.precedence, need.competing) for need in needs})
        levels = {key: level for level, key in enumerate(ranked)}
        return Program(
            quantity=np.array([need.quantity for need in needs]),
            minimum=np.array([need.minimum for need in needs]),
            level=np.array([levels[need.precedence, need.competing] for need in needs]),
            line=line,
            bundle=np.searchsorted(used, numbers),
            cost=costs * self._weights()[line],
            bundles=bundles,
            limits=limits,
        )

    def _pairs(self, need: Need, found: Screened) -> tuple[Array, Array]:
        """Return each pair's bundle number and cost. An undated unit has a bundle for home and for away."""
        numbers = 2 * found.unit + (found.relation != agreements.OWN)
        for slot in np.flatnonzero(~found.undated).tolist():
            uses = self._screener.uses(need, found, slot)
            numbers[slot] = self._first_dated + self._dated.setdefault(uses, len(self._dated))
        count = len(numbers) if found.quantity.sum() >= need.minimum else 0
        return numbers[:count], found.cost[:count]

    def _uses_of_bundles(self, numbers: Array) -> list[tuple[CapacityUse, ...]]:
        fleet, situation, dated = self._screener.fleet, self._screener.situation, list(self._dated)
        return [
            dated[number - self._first_dated]
            if number >= self._first_dated
            else capacity_uses(
                number // 2, fleet, situation, (situation.at,) * 2, leaves_home=number % 2 == 1
            )
            for number in numbers.tolist()
        ]

    def _weights(self) -> Array:
        first = min(need.precedence for need in self._needs if not need.competing)
        return np.array(
            [_COMPETING_WEIGHT if n.competing and n.precedence >= first else 1 for n in self._needs]
        )


def _rows_for(bundle_uses: Sequence[Sequence[CapacityUse]]) -> tuple[list[Bundle], Array]:
    """Make a row for each limit on each stock. A use counts in the rows of its own limit and higher ones."""
    rows: dict[int | Pool, dict[int, int]] = defaultdict(dict)
    limits: list[int] = []
    for uses in bundle_uses:
        for stock, _, limit in uses:
            if rows[stock].setdefault(limit, len(limits)) == len(limits):
                limits.append(limit)
    bundles: list[Bundle] = [
        [(row, amount) for stock, amount, limit in uses for top, row in rows[stock].items() if top >= limit]
        for uses in bundle_uses
    ]
    return bundles, np.array(limits, dtype=np.int64)
