"""Reading and solving the whole board, in a capped process that ends. Only the results come back."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any, NamedTuple, TypeVar, cast

from flask import Flask
from sqlalchemy import select

from exchange.core import clock
from exchange.core.database import db
from exchange.core.engines import engine_options, prepare_engine
from exchange.core.isolation import run_isolated
from exchange.core.settings import Settings, current_settings
from exchange.orders.broker.records import Plan, Situation
from exchange.orders.models import Line, Order, OrderState
from exchange.orders.planning.board.models import StoredProposal
from exchange.orders.planning.broker_input import peer_agreements, situation_for
from exchange.orders.planning.needs import StoredNeed, stored_needs

Result = TypeVar("Result")

SECONDS = 60
_ADVICE = "Each order's page still has its own proposals. Whoever runs the exchange can raise the limit."
_OPEN_LINES = select(Line.id).join(Line.order).where(Order.state == OrderState.OPEN, Line.is_short())


class Solved(NamedTuple):
    """`lines` is as `BoardPlan` stores it."""

    lines: dict[str, Any]
    is_optimal: bool
    timed_out: bool


class _Surroundings(NamedTuple):
    """What the other process needs in place of the application, which would take long to start."""

    settings: Settings
    at: datetime
    of_peers: Mapping[int, str]


def solve_board() -> Solved:
    """Plan every open line, or raise `PastCap`. This ends any transaction that is open."""
    if not db.session.scalar(_OPEN_LINES.limit(1)):
        return Solved({}, is_optimal=True, timed_out=False)
    return _in_own_process(_solve_board, what="Planning the board", plans=1)


def compare_rankings(ranks: Mapping[int, int | None]) -> list[list[int]]:
    """Return the effects of these ranks, which are by incident ID, as `RankingTrial` stores them."""
    return _in_own_process(_compare_rankings, ranks, what="Trying this ranking", plans=2)


def situations_of(needs: Iterable[StoredNeed], **options: Any) -> Iterator[Situation]:
    """Yield one situation for the real lines, and one for each exercise."""
    apart = defaultdict(list)
    for one in needs:
        apart[one.exercise_id].append(one.need)
    for exercise_id, together in apart.items():
        yield situation_for(together, exercise_id=exercise_id, **options)


def _in_own_process(work: Callable[..., Result], *args: Any, what: str, plans: int) -> Result:
    surroundings = _Surroundings(current_settings(), clock.now(), *peer_agreements())
    db.session.rollback()  # or this would hold a snapshot for as long as the plan takes
    seconds = plans * _time_limit()
    return run_isolated(
        _read_and, work, surroundings, *args, what=what, advice=_ADVICE, extra_seconds=seconds
    )


def _read_and(work: Callable[..., Result], surroundings: _Surroundings, *args: Any) -> Result:
    app, settings = Flask(__name__), surroundings.settings
    app.config["SQLALCHEMY_DATABASE_URI"] = settings.sqlalchemy_url()
    app.config["SQLALCHEMY_ENGINE_OPTIONS"] = engine_options(settings)
    app.extensions["settings"] = settings
    db.init_app(app)
    with app.app_context(), clock.fixed_at(surroundings.at):
        prepare_engine(db.engine, settings)
        needs = stored_needs(db.session.scalars(_OPEN_LINES).all())
        situations = list(situations_of(needs, of_peers=surroundings.of_peers))
        db.session.close()
        db.engine.dispose()
        return work(needs, situations, *args)


def _solve_board(_: Sequence[StoredNeed], situations: Sequence[Situation]) -> Solved:
    plans = [_solve(situation, {}) for situation in situations]
    return Solved(
        {key: outcome for plan in plans for key, outcome in _outcomes(plan).items()},
        is_optimal=all(plan.proof.is_optimal for plan in plans),
        timed_out=any(plan.proof.timed_out for plan in plans),
    )


def _compare_rankings(
    needs: Sequence[StoredNeed], situations: Sequence[Situation], ranks: Mapping[int, int | None]
) -> list[list[int]]:
    of_line = {one.need.key: ranks[one.incident_id] for one in needs if one.incident_id in ranks}
    before, after = (_proposed(_solve(one, tried) for one in situations) for tried in ({}, of_line))
    return [[key, before[key], after[key]] for key in sorted(before | after) if before[key] != after[key]]


def _solve(situation: Situation, ranks: Mapping[Any, int | None]) -> Plan:
    """Return the best plan. `ranks`, by line ID, override the ranks of the lines' incidents."""
    from exchange.orders.broker.planning import plan

    needs = [replace(need, rank=ranks.get(need.key, need.rank)) for need in situation.needs]
    return plan(replace(situation, needs=needs), seconds=_time_limit())


def _time_limit() -> int:
    return current_settings().number("PLAN_SECONDS", SECONDS)


def _outcomes(plan: Plan) -> dict[str, Any]:
    outcomes: dict[str, Any] = defaultdict(lambda: {"moves": [], "short": 0, "reasons": []})
    for one in plan.proposals:
        arrives_at = one.arrives_at.isoformat(timespec="seconds")
        move = StoredProposal(cast(int, one.unit.key), one.quantity, arrives_at, round(one.miles, 1))
        outcomes[str(one.need.key)]["moves"].append(move)
    for gap in plan.gaps:
        reasons = [gap.summary, *(remedy.text for remedy in gap.remedies)]
        outcomes[str(gap.need.key)].update(short=gap.quantity, reasons=reasons)
    return outcomes


def _proposed(plans: Iterable[Plan]) -> Counter[Any]:
    counts: Counter[Any] = Counter()
    for proposal in (one for plan in plans for one in plan.proposals):
        counts[proposal.need.key] += proposal.quantity
    return counts
