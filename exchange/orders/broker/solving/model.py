"""A program's rows and columns as OR-Tools holds them."""

import time
from collections.abc import Iterable
from typing import Any

import numpy as np
from ortools.linear_solver import pywraplp

from exchange.orders.broker.fleet import Array
from exchange.orders.broker.solving.program import Program

INFINITY = float("inf")


class Stopped(Exception):
    """The solver has no answer, because time ran out or it met numerical trouble."""


class Model:
    """Each line's pairs and its shortfall add up to its quantity. Pairs and rows are added as needed."""

    def __init__(self, program: Program, backend: str, deadline: float) -> None:
        self.program, self.deadline = program, deadline
        self.solver = pywraplp.Solver.CreateSolver(backend)
        self.lines = [self.solver.Constraint(count, count) for count in program.quantity.tolist()]
        self.short = [self.solver.NumVar(0, count, "") for count in program.quantity.tolist()]
        for row, short in zip(self.lines, self.short, strict=True):
            row.SetCoefficient(short, 1)
        self.levels = [self.solver.Constraint(0, INFINITY) for _ in program.levels]
        for row, lines in zip(self.levels, program.levels, strict=True):
            for line in lines.tolist():
                row.SetCoefficient(self.short[line], 1)
        self.rows: dict[int, Any] = {}
        self.pairs: list[int] = []
        self.columns: list[Any] = []
        self.costed: list[tuple[Any, float]] = []
        self.counts_cost = False

    def add_rows(self, pairs: Array) -> bool:
        """Add the rows that these pairs use, and return whether any was new."""
        program, before = self.program, len(self.rows)
        for bundle in program.bundle[pairs].tolist():
            for row, _ in program.bundles[bundle]:
                if row not in self.rows:
                    self.rows[row] = self.solver.Constraint(-INFINITY, float(program.limits[row]))
        return len(self.rows) > before

    def add_pairs(self, pairs: Array, *, whole: bool) -> None:
        self.add_rows(pairs)
        described = (by[pairs].tolist() for by in (self.program.line, self.program.bundle, self.program.cost))
        for line, bundle, cost in zip(*described, strict=True):
            self.columns.append(column := self.add_column(line, cost, whole=whole))
            for row, amount in self.program.bundles[bundle]:
                self.rows[row].SetCoefficient(column, amount)
        self.pairs += pairs.tolist()

    def add_column(self, line: int, cost: float, *, whole: bool) -> Any:
        column = self.solver.Var(0, INFINITY, whole, "")
        self.lines[line].SetCoefficient(column, 1)
        self.costed.append((column, cost))
        if self.counts_cost:
            self.solver.Objective().SetCoefficient(column, cost)
        return column

    def aim(self, penalty: Array, *, cost: bool) -> None:
        """Minimize a penalty on each line's shortfall, and perhaps the cost with it."""
        objective, self.counts_cost = self.solver.Objective(), cost
        objective.Clear()
        penalties = zip(self.short, penalty.tolist(), strict=True)
        for column, weight in (*penalties, *(self.costed if cost else ())):
            objective.SetCoefficient(column, weight)

    def aim_at_level(self, level: int) -> None:
        self.aim(np.isin(np.arange(len(self.lines)), self.program.levels[level]).astype(float), cost=False)

    def aim_at_cost(self, short: Iterable[int]) -> None:
        """Minimize the cost of falling short by no more than this at each level."""
        for row, count in zip(self.levels, short, strict=True):
            row.SetUb(count)
        self.aim(np.zeros(len(self.lines)), cost=True)

    def run(self, parameters: Any) -> int:
        if (seconds := self.deadline - time.monotonic()) <= 0:
            raise Stopped
        self.solver.SetTimeLimit(int(min(seconds, 1e6) * 1000) + 1)
        return self.solver.Solve(parameters)

    def sent(self) -> Array:
        sent = np.zeros(len(self.program.line))
        sent[self.pairs] = [column.solution_value() for column in self.columns]
        return sent
