"""The allocation as a packing problem, and its division into parts that share nothing."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np

from exchange.orders.broker.fleet import Array

Bundle: TypeAlias = Sequence[tuple[int, int]]
"""What one unit sent uses: rows, each with an amount."""


class Score(NamedTuple):
    """Units short at each level, the most pressing first, and then the cost. Smaller is better."""

    short: tuple[int, ...]
    cost: float

    def beats(self, other: "Score") -> bool:
        return self.short < other.short or (self.short == other.short and self.cost < other.cost - 1e-6)


@dataclass(frozen=True)
class Program:
    """Choose how many units each pair sends, within each row's limit and each line's quantity and minimum.

    `quantity`, `minimum` and `level` are by line. `line`, `bundle` and `cost` are by pair; the pairs are in
    order of line, and cheapest first within it.
    """

    quantity: Array
    minimum: Array
    level: Array
    line: Array
    bundle: Array
    cost: Array
    bundles: Sequence[Bundle]
    limits: Array

    @cached_property
    def starts(self) -> Array:
        """The index of each line's first pair, followed by the total number of pairs."""
        return np.searchsorted(self.line, np.arange(len(self.quantity) + 1))

    @cached_property
    def depth(self) -> Array:
        """How many cheaper pairs each pair's line has."""
        return np.arange(len(self.line)) - self.starts[self.line]

    @cached_property
    def levels(self) -> list[Array]:
        """The lines of each level, the most pressing first."""
        return [np.flatnonzero(self.level == level) for level in np.unique(self.level)]

    @cached_property
    def entries(self) -> Array:
        """Three arrays that list every bundle's rows: the bundle, the row and the amount."""
        listed = [(number, *entry) for number, bundle in enumerate(self.bundles) for entry in bundle]
        return np.array(listed, dtype=np.int64).reshape(-1, 3).T

    @cached_property
    def penalty(self) -> Array:
        """Each line's price for a unit short, which nearly always gets the levels filled in order.

        It only steers the search. The order itself is proved level by level.
        """
        above_last = len(self.levels) - 1 - np.unique(self.level, return_inverse=True)[1]
        growth = min(30, 1000 ** (1 / max(1, len(self.levels) - 1)))
        return 4 * (self.cost.max() + 1) * (growth**above_last + above_last)

    def filled(self, sent: Array) -> Array:
        return np.bincount(self.line, sent, len(self.quantity))

    def score(self, sent: Array) -> Score:
        short = self.quantity - self.filled(sent)
        return Score(tuple(round(short[lines].sum()) for lines in self.levels), float(self.cost @ sent))

    def parts(self) -> Iterator[tuple[Array, "Program"]]:
        """Yield programs that share no row, the smallest first, each with the pairs it was made from."""
        of_pair = self._part_of_each_line()[self.line]
        order = np.argsort(of_pair, kind="stable")
        groups = np.split(order, np.flatnonzero(np.diff(of_pair[order])) + 1) if len(order) else []
        for pairs in sorted(groups, key=len):
            lines, line = np.unique(self.line[pairs], return_inverse=True)
            used, bundle = np.unique(self.bundle[pairs], return_inverse=True)
            by_line = (self.quantity[lines], self.minimum[lines], self.level[lines])
            bundles = [self.bundles[number] for number in used.tolist()]
            yield pairs, Program(*by_line, line, bundle, self.cost[pairs], bundles, self.limits)

    def _part_of_each_line(self) -> Array:
        """Spread the lowest line number along shared rows until nothing changes."""
        part, (bundle, row, _) = np.arange(len(self.quantity)), self.entries
        while True:
            of_bundle, of_row = np.full(len(self.bundles), len(part)), np.full(len(self.limits), len(part))
            np.minimum.at(of_bundle, self.bundle, part[self.line])
            np.minimum.at(of_row, row, of_bundle[bundle])
            np.minimum.at(of_bundle, bundle, of_row[row])
            spread = part.copy()
            np.minimum.at(spread, self.line, of_bundle[self.bundle])
            if (spread == part).all():
                return part
            part = spread[spread]


def first_of_each_line(program: Program, pairs: Array, keys: Array, counts: Array) -> Array:
    """Return, for each line, as many of these pairs as its count, choosing the smallest keys."""
    ordered = pairs[np.lexsort((keys[pairs], program.line[pairs]))]
    lines = program.line[ordered]
    return ordered[np.arange(len(ordered)) - np.searchsorted(lines, lines) < counts[lines]]
