"""The best plan for every line together, with the reason for each choice and each gap."""

import math
import time
from collections import Counter
from collections.abc import Sequence

import numpy as np

from exchange.orders.broker.explaining import Explainer
from exchange.orders.broker.fleet import Array
from exchange.orders.broker.program_builder import ProgramBuilder
from exchange.orders.broker.records import Need, Plan, Proof, Situation
from exchange.orders.broker.screening import Screener
from exchange.orders.broker.solving.search import PlanSearch
from exchange.orders.vocabulary import Priority


def plan(situation: Situation, *, seconds: float = math.inf) -> Plan:
    """Return the best plan. It does not depend on the order of the input, unless `seconds` run out."""
    deadline = time.monotonic() + seconds
    needs = sorted((need for need in situation.needs if need.quantity > 0), key=_sort_key)
    if all(need.competing for need in needs):
        return Plan([], [], _proof([], [], {}, timed_out=False))
    screener = Screener(situation)
    builder = ProgramBuilder(screener, needs)
    sent, searches = np.zeros(len(builder.program.line), dtype=np.int64), []
    for pairs, part in builder.program.parts():
        searches.append(PlanSearch(part, deadline))
        sent[pairs] = searches[-1].sent
    timed_out = time.monotonic() >= deadline
    by_line: list[Array] = np.split(sent, builder.program.starts[1:-1])
    explainer = Explainer(screener, needs, builder.allowed, by_line)
    priorities = dict(zip(builder.program.level.tolist(), (need.priority for need in needs), strict=True))
    filled = [(need.priority, int(counts.sum())) for need, counts in zip(needs, by_line, strict=True)]
    proof = _proof(filled, searches, priorities, timed_out=timed_out)
    return Plan(*explainer.explain(), proof, explainer.crowds_out())


def plan_separately(situations: Sequence[Situation], *, seconds: float = math.inf) -> Plan:
    """Plan independent situations one after another within `seconds`, and combine the results."""
    deadline = time.monotonic() + seconds
    plans = [plan(situation, seconds=deadline - time.monotonic()) for situation in situations]
    return Plan(
        [proposal for one in plans for proposal in one.proposals],
        [gap for one in plans for gap in one.gaps],
        _summed([one.proof for one in plans]),
    )


def _summed(proofs: Sequence[Proof]) -> Proof:
    return Proof(
        filled={priority: sum(one.filled[priority] for one in proofs) for priority in Priority},
        most_filled={priority: sum(one.most_filled[priority] for one in proofs) for priority in Priority},
        cost=math.fsum(one.cost for one in proofs),
        least_cost=math.fsum(one.least_cost for one in proofs),
        is_optimal=all(one.is_optimal for one in proofs),
        timed_out=any(one.timed_out for one in proofs),
    )


def _sort_key(need: Need) -> tuple[object, ...]:
    return len(need.order), need.order, len(need.line), need.line


def _proof(
    by_line: Sequence[tuple[Priority, int]],
    searches: Sequence[PlanSearch],
    priorities: dict[int, Priority],
    *,
    timed_out: bool,
) -> Proof:
    filled: Counter[Priority] = Counter(dict.fromkeys(Priority, 0))
    for priority, count in by_line:
        filled[priority] += count
    most = filled.copy()
    for search in searches:
        levels = np.unique(search.program.level).tolist()
        for level, short, least in zip(levels, search.score.short, search.bound.short, strict=True):
            most[priorities[level]] += short - least
    cost = math.fsum(search.score.cost for search in searches)
    least_cost = math.fsum(min(search.bound.cost, search.score.cost) for search in searches)
    is_optimal = all(search.is_proven for search in searches)
    return Proof(dict(filled), dict(most), cost, least_cost, is_optimal, timed_out and not is_optimal)
