"""The program with fractions allowed and no minimums, solved over every pair while holding only a few.

Pairs left out are priced against the solution's dual values, and join if they would improve it (column
generation). What this finds is a bound on every real plan, and most often is itself one.
"""

import math
from collections.abc import Sequence

import numpy as np
from ortools.linear_solver import pywraplp

from exchange.orders.broker.fleet import Array
from exchange.orders.broker.solving.model import Model, Stopped
from exchange.orders.broker.solving.program import Program, first_of_each_line

_WORTH_ADDING = -1e-6
_MOST_AT_ONCE = 40


class Relaxation:
    def __init__(self, program: Program, start: Array, deadline: float) -> None:
        self.program, self.model = program, Model(program, "GLOP", deadline)
        self.reduced_cost = program.cost
        self._batch = np.minimum(program.quantity, _MOST_AT_ONCE) + 3
        cheapest = program.depth < self._batch[program.line]
        self.model.add_pairs(np.flatnonzero((start > 0) | cheapest), whole=False)
        self._parameters = pywraplp.MPSolverParameters()
        self.model.solver.SetSolverSpecificParametersAsString("use_scaling: false")
        # Presolving or scaling would spoil the basis from which each next solve starts.
        self._parameters.SetIntegerParam(self._parameters.PRESOLVE, self._parameters.PRESOLVE_OFF)

    def best_by_penalty(self) -> Array:
        self.model.aim(self.program.penalty, cost=True)
        self._solve()
        return self.model.sent()

    def least_short(self, sent: Array) -> tuple[int, ...]:
        """Return a lower bound on each level's shortfall. `sent` is what `best_by_penalty` found."""
        least, short = [], self.program.quantity - self.program.filled(sent)
        for level, lines in enumerate(self.program.levels):
            if short[lines].sum() > 1e-6:
                self.model.aim_at_level(level)
                self._solve()
                short = np.array([column.solution_value() for column in self.model.short])
            least.append(math.ceil(short[lines].sum() - 1e-4))
            self.model.levels[level].SetUb(max(least[-1], short[lines].sum()))
        return tuple(least)

    def least_cost(self, short: Sequence[int]) -> float:
        self.model.aim_at_cost(short)
        return self._solve()

    def _solve(self) -> float:
        while True:
            if self.model.run(self._parameters) != pywraplp.Solver.OPTIMAL:
                raise Stopped
            self.reduced_cost = self._price()
            improving = self.reduced_cost < _WORTH_ADDING
            improving[self.model.pairs] = False
            if not improving.any():
                return self.model.solver.Objective().Value()
            keys = self.reduced_cost if self.model.counts_cost else self.program.cost
            joining = first_of_each_line(self.program, np.flatnonzero(improving), keys, self._batch)
            if self.model.add_rows(joining):
                self.model.run(self._parameters)  # GLOP keeps its basis for new rows or new columns, not both
            self.model.add_pairs(joining, whole=False)

    def _price(self) -> Array:
        program, model = self.program, self.model
        of_row = np.zeros(len(program.limits))
        of_row[list(model.rows)] = [row.dual_value() for row in model.rows.values()]
        of_line = np.array([row.dual_value() for row in model.lines])
        bundle, row, amount = program.entries
        of_bundle = np.bincount(bundle, of_row[row] * amount, len(program.bundles))
        return program.cost * model.counts_cost - of_line[program.line] - of_bundle[program.bundle]
