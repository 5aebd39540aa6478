"""Seeing who would gain and who would lose by a ranking, before applying it."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from sqlalchemy import select
from sqlalchemy.orm import joinedload

from exchange.core import clock
from exchange.core.access import Actor
from exchange.core.database import add, db, lock, transaction
from exchange.core.errors import Conflict, Invalid
from exchange.core.outbox import enqueue
from exchange.incidents.ranking import rank_incidents, validated_changes
from exchange.orders.broker.records import Plan
from exchange.orders.models import Line, Order
from exchange.orders.planning.board.models import RankingTrial
from exchange.orders.planning.board.plans import plan_again, situations_of, solve
from exchange.orders.planning.needs import open_lines


class Effect(NamedTuple):
    line: Line
    before: int
    after: int


def try_ranking(actor: Actor, *, ranks: Sequence[Mapping[str, Any]]) -> RankingTrial:
    """Queue a trial of these ranks. Nothing changes until the trial is applied."""
    if not (changes := validated_changes(ranks, actor)):
        raise Invalid("These are the ranks that stand already. Change at least one.")
    wanted = [
        {"incident_id": incident.id, "rank": rank, "reason": reason} for incident, rank, reason in changes
    ]
    trial = add(RankingTrial(organization_id=actor.own_id, ranks=wanted))
    enqueue(run_trial, trial_id=trial.id)
    return trial


def run_trial(trial_id: int) -> None:
    ranks = {one["incident_id"]: one["rank"] for one in db.session.get_one(RankingTrial, trial_id).ranks}
    lines = db.session.scalars(open_lines()).all()
    of_line = {line.id: ranks[line.order.incident_id] for line in lines if line.order.incident_id in ranks}
    situations = list(situations_of(lines))
    before, after = (_proposed([solve(one, tried) for one in situations]) for tried in (None, of_line))
    effects = [[key, before[key], after[key]] for key in sorted(before | after) if before[key] != after[key]]
    with transaction():
        db.session.get_one(RankingTrial, trial_id).effects = effects


def apply_trial(trial: RankingTrial, actor: Actor) -> RankingTrial:
    lock(trial)
    if trial.applied_at:
        raise Conflict("This ranking was applied already.")
    rank_incidents(actor, ranks=trial.ranks)
    trial.applied_at = clock.now()
    plan_again()
    return trial


def effects_of(trial: RankingTrial, actor: Actor) -> list[Effect]:
    """Return the trial's effects on the lines that the actor oversees, the greatest gain first."""
    counts = {line_id: rest for line_id, *rest in trial.effects or ()}
    lines = select(Line).join(Line.order).where(Line.id.in_(counts), actor.oversees(Order.requester_id))
    found = db.session.scalars(lines.options(joinedload(Line.order)))
    effects = [Effect(line, *counts[line.id]) for line in found]
    return sorted(effects, key=lambda effect: (effect.before - effect.after, effect.line.id))


def _proposed(plans: Sequence[Plan]) -> Counter[Any]:
    counts: Counter[Any] = Counter()
    for proposal in (one for plan in plans for one in plan.proposals):
        counts[proposal.need.key] += proposal.quantity
    return counts
