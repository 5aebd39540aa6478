"""Seeing who would gain and who would lose by a ranking, before applying it."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from sqlalchemy import select
from sqlalchemy.orm import joinedload

from exchange.core import clock
from exchange.core.access import Actor
from exchange.core.database import add, db, lock, transaction
from exchange.core.errors import Conflict, Invalid
from exchange.core.id_lists import id_list
from exchange.core.isolation import PastCap
from exchange.core.outbox import enqueue
from exchange.incidents.ranking import rank_incidents, validated_changes
from exchange.orders.models import Line, Order
from exchange.orders.planning.board.models import RankingTrial
from exchange.orders.planning.board.plans import plan_again
from exchange.orders.planning.board.solving import compare_rankings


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
    try:
        effects, failure = compare_rankings(ranks), ""
    except PastCap as refusal:
        effects, failure = [], refusal.message
    with transaction():
        trial = db.session.get_one(RankingTrial, trial_id)
        trial.effects, trial.failure = effects, failure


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
    lines = (
        select(Line).join(Line.order).where(Line.id.in_(id_list(counts)), actor.oversees(Order.requester_id))
    )
    found = db.session.scalars(lines.options(joinedload(Line.order)))
    effects = [Effect(line, *counts[line.id]) for line in found]
    return sorted(effects, key=lambda effect: (effect.before - effect.after, effect.line.id))
