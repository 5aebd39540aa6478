"""Draft claims: opening one, gathering missions onto it, and its administrative allowance."""

from collections.abc import Iterable, Sequence
from datetime import timedelta
from decimal import Decimal
from typing import Any

from sqlalchemy import Select, bindparam, select
from sqlalchemy.orm import lazyload
from sqlalchemy.orm.attributes import set_committed_value

from exchange.core import clock, events
from exchange.core.access import SYSTEM, Actor, fetch
from exchange.core.database import add, db, lock
from exchange.core.errors import Conflict
from exchange.core.hot_queries import HotQuery, unindexed
from exchange.core.money import ZERO, show_money, total
from exchange.core.roles import Permission
from exchange.core.times import to_local
from exchange.core.words import capitalized
from exchange.missions.models import Mission
from exchange.orders.emac.signing import support_agreement_of
from exchange.reimbursement.cost_lines import change_costs, lump_sum
from exchange.reimbursement.models import Claim, ClaimForm, ClaimState, Cost, CostKind, claim_missions
from exchange.reimbursement.pricing.allowances import admin_allowance
from exchange.reimbursement.pricing.hours import is_free
from exchange.reimbursement.pricing.terms import Terms


def claims_on(mission: Mission) -> Select[Claim]:
    """Select the provider's own claims for a mission, oldest first."""
    return _own_claims(mission.id, mission.provider_id)


def _own_claims(mission_id: Any, provider_id: Any) -> Select[Claim]:
    covering = select(claim_missions.c.claim_id).where(claim_missions.c.mission_id == mission_id)
    own = select(Claim).where(Claim.id.in_(covering), unindexed(Claim.provider_id) == provider_id)
    return own.where(Claim.state != ClaimState.MERGED).order_by(Claim.id)


_OWN_CLAIMS = HotQuery(
    _own_claims(bindparam("mission_id"), bindparam("provider_id")).options(lazyload("*")),
    Claim.state,
    Claim.missions,
    usually_empty=True,
)
_UNCLAIMED = HotQuery(
    select(Cost).filter_by(mission_id=bindparam("mission_id"), claim_id=None).where(Cost.incurred()),
    Cost.state,
    Cost.claim_id,
    Cost.claim,
    usually_empty=True,
)


def locked_draft_of(mission: Mission) -> Claim | None:
    """Return the mission's draft claim, locked so that nobody can submit it during this transaction."""
    return _locked_draft_among(_claims_of(mission))


def _locked_draft_among(claims: Iterable[Claim]) -> Claim | None:
    if draft := next((claim for claim in claims if claim.state is ClaimState.DRAFT), None):
        lock(draft)
    return draft if draft and draft.state is ClaimState.DRAFT else None


def _claims_of(mission: Mission) -> list[Claim]:
    return _OWN_CLAIMS.all(mission_id=mission.id, provider_id=mission.provider_id)


def successor_of(claim_id: int, actor: Actor) -> Claim | None:
    """Return the claim into which one of the actor's own drafts was combined, if it was."""
    merged = select(Claim).filter_by(id=claim_id, provider_id=actor.own_id, state=ClaimState.MERGED)
    draft = db.session.scalar(merged)
    return db.session.scalars(claims_on(draft.mission)).all()[-1] if draft else None


def add_costs(claim: Claim, costs: Sequence[Cost]) -> None:
    for claim_id in {claim.id, *(cost.claim_id for cost in costs)} - {None}:
        db.session.expire(db.session.get_one(Claim, claim_id), ["costs"])
    change_costs(costs, claim_id=claim.id)
    for cost in costs:
        set_committed_value(cost, "claim", claim)
    claim.total += total(cost.amount for cost in costs)


def draft_claim(actor: Actor, *, mission_id: int, mission_ids: Iterable[int] = ()) -> Claim:
    """Return the mission's draft claim, making one if needed. After a submitted claim, it is supplemental.

    The missions in `mission_ids` join it, with whatever their own drafts held.
    """
    first = fetch(Mission, mission_id, actor, field="mission_id")
    others = [
        fetch(Mission, one, actor, field="mission_ids") for one in sorted({*mission_ids} - {mission_id})
    ]
    for mission in sorted([first, *others], key=lambda one: one.id):
        actor.require(Permission.SETTLE, mission.provider_id)
        lock(mission)
    if first.provider_id == first.requester_id:
        raise Conflict("An organization does not claim from itself.")
    claim = locked_draft_of(first) or _open_draft(first, actor, next(iter(_claims_of(first)), None))
    for mission in others:
        _add_mission(claim, mission, actor)
    return claim


def draft_for_ended_mission(mission: Mission, hours_away: Decimal) -> Claim | None:
    """Return the draft claim of an ended mission. Open one unless the aid was free or already claimed."""
    claims = _claims_of(mission)
    if draft := _locked_draft_among(claims):
        _set_deadline(draft)
        return draft
    owed = mission.provider_id != mission.requester_id and not is_free(Terms.of(mission.terms), hours_away)
    return _open_draft(mission, SYSTEM, None) if owed and not claims else None


def refuse_if_claim_sent(mission: Mission) -> None:
    locked_draft_of(mission)  # so that it cannot be submitted meanwhile
    if db.session.scalar(claims_on(mission).where(Claim.state != ClaimState.DRAFT)):
        raise Conflict(f"A claim for {mission} has been submitted or waived, so this step stands.")


def update_draft_deadline(mission: Mission) -> None:
    """Work out the draft's deadline again, because the mission has not ended after all."""
    if draft := locked_draft_of(mission):
        _set_deadline(draft)


def can_combine(claim: Claim, mission: Mission) -> bool:
    """Return whether a mission may join a claim, which has one incident, set of terms and payer."""
    first = claim.mission
    same = (first.incident_id, first.agreement_id) == (mission.incident_id, mission.agreement_id)
    return same and claim.terms == Terms.of(mission.terms) and claim.provider_id == mission.provider_id


def allowance_due(claim: Claim) -> Decimal:
    """Return the administrative allowance on this claim's own costs, less what it already claims."""
    claimed = total(cost.amount for cost in claim.costs if cost.kind is CostKind.ADMINISTRATION)
    rolled_up = total(cost.amount for cost in claim.costs if cost.kind is CostKind.PROVIDER_CLAIM)
    return admin_allowance(claim.total - claimed - rolled_up, claim.terms) - claimed


def add_allowance(claim: Claim, actor: Actor) -> Cost:
    """Add the administrative allowance, or bring it into line with costs that have changed since."""
    actor.require(Permission.SETTLE, claim.provider_id)
    lock(claim)
    if claim.state is not ClaimState.DRAFT or not (due := allowance_due(claim)):
        raise Conflict("No administrative allowance is left to add to this claim.")
    own = next((one for one in claim.missions if one.provider_id == claim.provider_id), claim.mission)
    day = to_local(own.ended_at or clock.now(), own.timezone).date()
    source = f"The agreement: {dict(claim.terms.in_words()).get('Administration', 'no allowance.')}"
    cost = lump_sum(own, CostKind.ADMINISTRATION, day, "Administrative allowance", due, source=source)
    add_costs(claim, [add(cost)])
    events.record(cost, "record", actor, f"Recorded {show_money(due)} for administration")
    return cost


def open_claim(mission: Mission, actor: Actor, *, provider_id: int, payer_id: int, form: ClaimForm) -> Claim:
    parties = {"provider_id": provider_id, "payer_id": payer_id, "requester_id": mission.requester_id}
    incident = {"incident": mission.incident, "exercise": mission.incident.exercise}
    claim = Claim(mission=mission, missions=[mission], form=form, **incident, **parties)
    events.record(add(claim), "draft", actor, f"Drafted {claim}")
    return claim


def _open_draft(mission: Mission, actor: Actor, earlier: Claim | None) -> Claim:
    payer_id, form = _payer_and_form(mission)
    claim = open_claim(mission, actor, provider_id=mission.provider_id, payer_id=payer_id, form=form)
    claim.supplements = earlier
    add_costs(claim, _unclaimed(mission))
    _set_deadline(claim)
    return claim


def _payer_and_form(mission: Mission) -> tuple[int, ClaimForm]:
    """Return whom a provider bills: the requester or, under EMAC, its state. A state bills the other."""
    if not (states := support_agreement_of(mission.offer)):
        return mission.requester_id, ClaimForm.DIRECT
    if states.assisting_state.id == mission.provider_id:
        return states.requesting_state.id, ClaimForm.R1
    return states.assisting_state.id, ClaimForm.R2


def _add_mission(claim: Claim, mission: Mission, actor: Actor) -> None:
    if mission in claim.missions:
        return
    if not can_combine(claim, mission):
        message = f"{capitalized(str(mission))} is for another incident or under other terms than {claim}."
        raise Conflict(message, field="mission_ids")
    other = locked_draft_of(mission)
    claim.missions += [one for one in (other.missions if other else [mission]) if one not in claim.missions]
    add_costs(claim, [*other.costs] if other else _unclaimed(mission))
    if other:
        other.state, other.total, other.due_on = ClaimState.MERGED, ZERO, None
    _set_deadline(claim)
    events.record(claim, "gather", actor, f"Added {mission} to {claim}")


def _unclaimed(mission: Mission) -> list[Cost]:
    return _UNCLAIMED.all(mission_id=mission.id)


def _set_deadline(claim: Claim) -> None:
    ends = [to_local(one.ended_at, one.timezone).date() for one in claim.missions if one.ended_at]
    claim.due_on = min(ends) + timedelta(days=claim.terms.claim_days) if ends else None
