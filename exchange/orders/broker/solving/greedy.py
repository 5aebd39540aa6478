"""A quick, valid answer, with which every search starts and on which it falls back when time runs out."""

from collections.abc import Iterable

import numpy as np

from exchange.orders.broker.fleet import Array
from exchange.orders.broker.solving.program import Program


def complete(program: Program, start: Array | None = None) -> Array:
    """Keep whatever of `start` is whole and within the rules, then top lines up in order of level.

    Every solver's answer passes through here, so that no rounding error can break a rule.
    """
    packing, lines = _Packing(program), np.argsort(program.level, kind="stable").tolist()
    starts = program.starts.tolist()
    if start is not None:
        whole = np.floor(start + 1e-4).astype(np.int64)
        for line in lines:
            pairs = starts[line] + np.flatnonzero(whole[starts[line] : starts[line + 1]] > 0)
            packing.fill(line, pairs.tolist(), whole)
    for line in lines:
        packing.fill(line, range(starts[line], starts[line + 1]))
    return packing.sent


class _Packing:
    def __init__(self, program: Program) -> None:
        self.program, self.sent = program, np.zeros(len(program.line), dtype=np.int64)
        self.left, self.wanted = program.limits.tolist(), program.quantity.tolist()

    def fill(self, line: int, pairs: Iterable[int], most: Array | None = None) -> None:
        taken = []
        for pair in pairs:
            if not self.wanted[line]:
                break
            bundle = self.program.bundles[self.program.bundle[pair]]
            if count := min([self.left[row] // amount for row, amount in bundle]):
                taken.append(
                    (pair, min(count, self.wanted[line], count if most is None else int(most[pair])))
                )
                self._send(line, *taken[-1])
        if self.program.quantity[line] - self.wanted[line] < self.program.minimum[line]:
            for pair, count in taken:
                self._send(line, pair, -count)

    def _send(self, line: int, pair: int, count: int) -> None:
        self.sent[pair] += count
        self.wanted[line] -= count
        for row, amount in self.program.bundles[self.program.bundle[pair]]:
            self.left[row] -= amount * count
