"""Planning every open line, as a job. No page waits for it."""

import time
from datetime import timedelta

from sqlalchemy import delete, select

from exchange.core import clock
from exchange.core.database import add, db, transaction
from exchange.core.isolation import PastCap
from exchange.core.outbox import LEASE, enqueue
from exchange.orders.planning.board import changes
from exchange.orders.planning.board.models import BoardPlan
from exchange.orders.planning.board.solving import Solved, solve_board

FRESH_FOR = timedelta(minutes=5)
KEPT_FOR = timedelta(minutes=30)
SLOW_SECONDS = 10
RESTS = 4  # after a plan, the board waits this many times as long as it took before it asks by itself again

_FINISHED = select(BoardPlan).where(BoardPlan.planned_at.is_not(None)).order_by(BoardPlan.id.desc()).limit(1)


def latest_plan() -> BoardPlan | None:
    return db.session.scalar(_FINISHED.where(BoardPlan.failure == ""))


def latest_attempt() -> BoardPlan | None:
    """Return the plan that ended last, even if it failed."""
    return db.session.scalar(_FINISHED)


def waiting_plan() -> BoardPlan | None:
    waiting = select(BoardPlan).where(
        BoardPlan.planned_at.is_(None), BoardPlan.created_at > clock.now() - LEASE
    )
    return db.session.scalar(waiting.limit(1))


def is_stale(plan: BoardPlan | None) -> bool:
    """Return whether anything that the plan depends on has changed, or its arrival times are too old."""
    if plan is None or plan.planned_at is None:
        return True
    return plan.planned_at < clock.now() - FRESH_FOR or changes.has_changed_since(plan.last_event_id)


def has_rested(attempt: BoardPlan | None) -> bool:
    """Return whether an open board may ask for a plan by itself, so that planning never fills the day."""
    if attempt is None or attempt.planned_at is None:
        return True
    busy_and_resting = timedelta(seconds=(1 + RESTS) * attempt.seconds)
    return attempt.planned_at + max(busy_and_resting, FRESH_FOR * bool(attempt.failure)) <= clock.now()


def plan_again() -> BoardPlan:
    """Queue a plan of the board unless one is waiting. After a slow plan, delay it to spare the server."""
    if waiting := waiting_plan():
        return waiting
    last, plan = latest_attempt(), add(BoardPlan())
    start = None
    if last and last.planned_at and last.seconds > SLOW_SECONDS:
        start = last.planned_at + timedelta(seconds=2 * last.seconds)
    enqueue(plan_board, after=start, plan_id=plan.id)
    return plan


def plan_board(plan_id: int) -> None:
    if (last := latest_attempt()) and last.id >= plan_id:
        return
    started, at, last_event_id = time.monotonic(), clock.now(), changes.last_event_id()
    try:
        solved, failure = solve_board(), ""
    except PastCap as refusal:
        solved, failure = Solved({}, is_optimal=False, timed_out=False), refusal.message
    with transaction():
        if stored := db.session.get(BoardPlan, plan_id):
            stored.lines, stored.is_optimal, stored.timed_out = solved
            stored.planned_at, stored.last_event_id, stored.failure = at, last_event_id, failure
            stored.seconds = time.monotonic() - started
        old = delete(BoardPlan).where(BoardPlan.id < plan_id, BoardPlan.created_at < at - KEPT_FOR)
        db.session.execute(old)
