"""Improving a quick answer until it is proved to be the best."""

from contextlib import suppress

import numpy as np

from exchange.orders.broker.fleet import Array
from exchange.orders.broker.solving.greedy import complete
from exchange.orders.broker.solving.integer import IntegerSearch
from exchange.orders.broker.solving.model import Stopped
from exchange.orders.broker.solving.program import Program, Score, first_of_each_line
from exchange.orders.broker.solving.relaxation import Relaxation

# The limit is on pairs, not time, so that the same input gives the same plan on any machine.
MOST_PAIRS_TO_PROVE = 12_000
CORE_TOLERANCE = 0.004  # of the cost, in a part too large to prove


class PlanSearch:
    """`sent` is always a valid answer, and `bound` a score that no answer beats."""

    def __init__(self, program: Program, deadline: float) -> None:
        self.program, self._deadline = program, deadline
        self.sent = complete(program)
        self.score = program.score(self.sent)
        self.bound = Score((0,) * len(program.levels), 0.0)
        with suppress(Stopped):
            self._improve()

    @property
    def is_proven(self) -> bool:
        return not self.bound.beats(self.score)

    def _improve(self) -> None:
        relaxation = Relaxation(self.program, self.sent, self._deadline)
        relaxed = relaxation.best_by_penalty()
        reduced_cost = relaxation.reduced_cost
        self._consider(relaxed)
        self.bound = Score(relaxation.least_short(relaxed), 0.0)
        if self._is_what_was_relaxed(relaxed):
            self.bound = self.score
        elif not self._prove(relaxed):
            self._search_core(relaxed, reduced_cost)
            self.bound = self.bound._replace(cost=relaxation.least_cost(self.score.short))

    def _consider(self, answer: Array) -> None:
        sent = complete(self.program, answer)
        if (score := self.program.score(sent)).beats(self.score):
            self.sent, self.score = sent, score

    def _is_what_was_relaxed(self, relaxed: Array) -> bool:
        short = self.program.quantity - self.program.filled(relaxed)
        return (
            self.score.short == self.bound.short
            and np.allclose([short[lines].sum() for lines in self.program.levels], self.score.short, 0, 1e-6)
            and self.score.cost <= self.program.cost @ relaxed + 1e-6
        )

    def _prove(self, relaxed: Array) -> bool:
        """Search each line's cheapest pairs, adding more while few enough. Return whether it is proved."""
        program = self.program
        depth = np.zeros(len(program.quantity), dtype=np.int64)
        np.maximum.at(depth, program.line[relaxed > 0], program.depth[relaxed > 0])
        depth = np.where(program.filled(relaxed) < program.quantity - 1e-6, len(program.line), 2 * depth + 12)
        while (listed := program.depth < depth[program.line]).sum() <= MOST_PAIRS_TO_PROVE:
            search = IntegerSearch(program, listed, self._deadline, overflow=True)
            search.search_by_penalty()
            self._consider(search.sent)
            if not search.overflowing:
                search.settle_levels(self.bound.short)
                self._consider(search.sent)
            if not search.is_exact:
                raise Stopped
            if not search.overflowing:
                self.bound = Score(search.short, float(program.cost @ search.sent.round()))
                return True
            depth[search.overflowing] *= 4
        return False

    def _search_core(self, relaxed: Array, reduced_cost: Array) -> None:
        """Search the pairs that the relaxation found best or nearly so."""
        program = self.program
        listed = relaxed > 0
        counts = np.minimum(program.quantity, 40) + 4
        listed[first_of_each_line(program, np.arange(len(listed)), reduced_cost, counts)] = True
        search = IntegerSearch(program, listed, self._deadline, overflow=False)
        cost = program.cost @ relaxed
        penalties = program.penalty @ (program.quantity - program.filled(relaxed))
        search.search_by_penalty(tolerance=CORE_TOLERANCE * cost / (cost + penalties + 1))
        self._consider(search.sent)
        search.settle_levels(self.bound.short)
        self._consider(search.sent)
