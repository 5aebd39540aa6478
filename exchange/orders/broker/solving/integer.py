"""The program in whole units and with its minimums, over a shortlist of the pairs."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from ortools.linear_solver import pywraplp

from exchange.orders.broker.fleet import Array
from exchange.orders.broker.solving.model import INFINITY, Model, Stopped
from exchange.orders.broker.solving.program import Program


class IntegerSearch:
    """With `overflow`, each line also has an unlimited column that represents its unlisted pairs.

    That column costs as much as the cheapest of them, so a best answer that uses none is the best over every
    pair. `overflowing` has the lines that did use one.
    """

    def __init__(self, program: Program, listed: Array, deadline: float, *, overflow: bool) -> None:
        self.program, self.model = program, Model(program, "SCIP", deadline)
        self.model.add_pairs(np.flatnonzero(listed), whole=True)
        self._overflow = self._add_overflow_columns(np.flatnonzero(~listed)) if overflow else {}
        for line in np.flatnonzero(program.minimum > 1).tolist():
            self._add_minimum(line)
        self.sent, self.short = np.zeros(len(listed)), tuple[int, ...]()
        self.overflowing: list[int] = []
        self.is_exact = True

    def search_by_penalty(self, tolerance: float = 0) -> None:
        self.model.aim(self.program.penalty, cost=True)
        self._solve(tolerance)

    def settle_levels(self, least_short: Sequence[int]) -> None:
        """Minimize each level's shortfall in turn, and then the cost again if any shortfall changed."""
        first = self.short
        for level, row in enumerate(self.model.levels):
            if self.short[level] and self.short[: level + 1] != tuple(least_short[: level + 1]):
                self.model.aim_at_level(level)
                row.SetUb(self.short[level] - 1)
                self._solve()
            row.SetUb(self.short[level])
        if self.short != first:
            self.model.aim_at_cost(self.short)
            self._solve()

    def _solve(self, tolerance: float = 0) -> None:
        parameters = pywraplp.MPSolverParameters()
        parameters.SetDoubleParam(parameters.RELATIVE_MIP_GAP, tolerance)
        status = self.model.run(parameters)
        if status == pywraplp.Solver.INFEASIBLE and self.short:
            return
        if status not in (pywraplp.Solver.OPTIMAL, pywraplp.Solver.FEASIBLE):
            raise Stopped
        self.is_exact &= status == pywraplp.Solver.OPTIMAL
        short = np.array([column.solution_value() for column in self.model.short])
        self.sent = self.model.sent()
        self.short = tuple(round(short[lines].sum()) for lines in self.program.levels)
        self.overflowing = [line for line, column in self._overflow.items() if column.solution_value() > 0.5]

    def _add_overflow_columns(self, left_off: Array) -> dict[int, Any]:
        lines, first = np.unique(self.program.line[left_off], return_index=True)
        costs = self.program.cost[left_off[first]].tolist()
        return {
            line: self.model.add_column(line, cost, whole=True)
            for line, cost in zip(lines.tolist(), costs, strict=True)
        }

    def _add_minimum(self, line: int) -> None:
        """Require a line to get either nothing or at least its minimum."""
        solver, short = self.model.solver, self.model.short[line]
        quantity, minimum = int(self.program.quantity[line]), int(self.program.minimum[line])
        served = solver.BoolVar("")
        for weight, bounds in ((minimum, (-INFINITY, quantity)), (quantity, (quantity, INFINITY))):
            row = solver.Constraint(*bounds)
            row.SetCoefficient(short, 1)
            row.SetCoefficient(served, weight)
