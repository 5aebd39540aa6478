"""What the broker is measured against. Each plans a folder, and prints its fill and cost as JSON."""

import json
import sys
from pathlib import Path

import numpy as np
from ortools.linear_solver import pywraplp

from benchmarks.broker_cases import AT
from exchange.folders.planning import situations_of
from exchange.folders.reading import read_folder
from exchange.inventory.travel import Rules
from exchange.orders.broker.fleet import Array
from exchange.orders.broker.program_builder import ProgramBuilder
from exchange.orders.broker.screening import Screener
from exchange.orders.broker.solving.greedy import complete
from exchange.orders.broker.solving.program import Program
from exchange.orders.vocabulary import Priority
from exchange.typing.catalogue import built_in


def nearest_first(program: Program) -> Array:
    """Lines by priority and then in file order, each taking its cheapest allowed units."""
    return complete(program)


def integer_program(program: Program) -> Array:
    """A variable for every allowed pair, solved by HiGHS for each priority in turn and then for the cost."""
    solver = pywraplp.Solver.CreateSolver("HIGHS")
    solver.SetSolverSpecificParametersAsString("output_flag=false\nmip_rel_gap=0")
    sent = [solver.IntVar(0, int(program.quantity[line]), "") for line in program.line]
    rows = [solver.Constraint(0, limit) for limit in program.limits.tolist()]
    for variable, bundle in zip(sent, program.bundle, strict=True):
        for row, amount in program.bundles[bundle]:
            rows[row].SetCoefficient(variable, amount)
    filled = [solver.Sum(sent[a:b]) for a, b in zip(program.starts, program.starts[1:], strict=False)]
    for total, quantity, minimum in zip(
        filled, program.quantity.tolist(), program.minimum.tolist(), strict=True
    ):
        served = solver.BoolVar("") if minimum > 1 else 1
        solver.Add(total <= quantity * served)
        if minimum > 1:
            solver.Add(total >= minimum * served)
    for lines in program.levels:
        solver.Maximize(total := solver.Sum(filled[line] for line in lines))
        solver.Solve()
        solver.Add(total >= round(solver.Objective().Value()))
    solver.Minimize(solver.Sum(cost * one for cost, one in zip(program.cost.tolist(), sent, strict=True)))
    solver.Solve()
    return np.array([round(variable.solution_value()) for variable in sent])


def main(method: str, folder: str) -> None:
    situation = situations_of(read_folder(Path(folder), built_in()), built_in(), AT, Rules())[0]
    program = ProgramBuilder(Screener(situation), situation.needs).program
    sent = {"nearest_first": nearest_first, "integer_program": integer_program}[method](program)
    by_line = list(zip(situation.needs, program.filled(sent), strict=True))
    filled = {one: int(sum(count for need, count in by_line if need.priority is one)) for one in Priority}
    print(json.dumps({"proof": {"filled": filled, "cost": program.score(sent).cost}}))


if __name__ == "__main__":
    main(*sys.argv[1:])
