"""Planning every open line, as a job. No page waits for it."""

import time
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import timedelta
from typing import Any, cast

from sqlalchemy import delete, func, select

from exchange.core import clock
from exchange.core.database import add, db, transaction
from exchange.core.events import Event
from exchange.core.outbox import LEASE, enqueue
from exchange.core.settings import current_settings
from exchange.orders.broker.records import Plan, Situation
from exchange.orders.models import Line
from exchange.orders.planning.board.models import BoardPlan, StoredProposal
from exchange.orders.planning.broker_input import situation_for
from exchange.orders.planning.needs import exercise_of, needs_of, open_lines

FRESH_FOR = timedelta(minutes=5)
KEPT_FOR = timedelta(minutes=30)
SECONDS = 60


def latest_plan() -> BoardPlan | None:
    finished = select(BoardPlan).where(BoardPlan.planned_at.is_not(None))
    return db.session.scalar(finished.order_by(BoardPlan.id.desc()).limit(1))


def waiting_plan() -> BoardPlan | None:
    waiting = select(BoardPlan).where(
        BoardPlan.planned_at.is_(None), BoardPlan.created_at > clock.now() - LEASE
    )
    return db.session.scalar(waiting.limit(1))


def is_stale(plan: BoardPlan | None) -> bool:
    """Return whether anything has happened since the plan was made, or its arrival times are too old."""
    if plan is None or plan.planned_at is None:
        return True
    return plan.planned_at < clock.now() - FRESH_FOR or _last_event_id() > plan.last_event_id


def plan_again() -> BoardPlan:
    """Queue a plan of the board unless one is waiting. After a slow plan, delay it to spare the server."""
    if waiting := waiting_plan():
        return waiting
    last, plan = latest_plan(), add(BoardPlan())
    start = None
    if last and last.planned_at and last.seconds > 2:
        start = last.planned_at + timedelta(seconds=2 * last.seconds)
    enqueue(plan_board, after=start, plan_id=plan.id)
    return plan


def plan_board(plan_id: int) -> None:
    started, at, last_event_id = time.monotonic(), clock.now(), _last_event_id()
    plans = [solve(situation) for situation in situations_of(db.session.scalars(open_lines()).all())]
    with transaction():
        if stored := db.session.get(BoardPlan, plan_id):
            stored.lines = {key: outcome for plan in plans for key, outcome in _outcomes(plan).items()}
            stored.planned_at, stored.last_event_id = at, last_event_id
            stored.seconds = time.monotonic() - started
            stored.is_optimal = all(plan.proof.is_optimal for plan in plans)
            stored.timed_out = any(plan.proof.timed_out for plan in plans)
        old = delete(BoardPlan).where(BoardPlan.id < plan_id, BoardPlan.created_at < at - KEPT_FOR)
        db.session.execute(old)


def situations_of(lines: Sequence[Line], **options: Any) -> Iterator[Situation]:
    """Yield one situation for the real lines, and one for each exercise."""
    apart = defaultdict(list)
    for line in lines:
        apart[exercise_of(line.order.incident)].append(line)
    for exercise_id, together in apart.items():
        if needs := needs_of(together):
            yield situation_for(needs, exercise_id=exercise_id, **options)


def solve(situation: Situation, ranks: Mapping[Any, int | None] | None = None) -> Plan:
    """Return the best plan. `ranks`, by line ID, override the ranks of the lines' incidents."""
    from exchange.orders.broker.planning import plan

    needs = [replace(need, rank=(ranks or {}).get(need.key, need.rank)) for need in situation.needs]
    return plan(replace(situation, needs=needs), seconds=current_settings().number("PLAN_SECONDS", SECONDS))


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


def _last_event_id() -> int:
    return db.session.scalar(select(func.max(Event.id))) or 0
