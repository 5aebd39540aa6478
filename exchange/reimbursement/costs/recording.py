"""Recording, confirming and reversing costs, attaching their receipts, and logging injuries."""

import datetime as dt
from collections.abc import Collection, Sequence
from decimal import Decimal
from typing import Any

from sqlalchemy import select

from exchange.core import events
from exchange.core.access import Actor
from exchange.core.attachments import Attachment
from exchange.core.database import add, db, lock
from exchange.core.errors import Conflict, Invalid
from exchange.core.money import show_money, total
from exchange.core.roles import Permission
from exchange.core.words import count_of
from exchange.missions.models import Mission
from exchange.reimbursement.claims.drafts import add_costs, locked_draft_of
from exchange.reimbursement.claims.lines import lines_of
from exchange.reimbursement.cost_lines import change_costs, lump_sum, new_cost, new_reversal
from exchange.reimbursement.events import RECEIPT_ATTACHED
from exchange.reimbursement.models import ClaimState, Cost, CostKind, CostReceipt, CostState, Injury
from exchange.reimbursement.pricing.terms import Terms

MOST_RECEIPTS = 20
_KINDS_OF_RECEIPT = ("application/pdf", "image/png", "image/jpeg")


def record_cost(mission: Mission, actor: Actor, **facts: Any) -> Cost:
    """Add a cost to a mission, and to its draft claim if it has one."""
    lock_costs(mission, actor)
    starts_at, ends_at = facts.get("starts_at"), facts.get("ends_at")
    if bool(starts_at) != bool(ends_at) or (starts_at and ends_at <= starts_at):
        raise Invalid("Give both times, the end after the start, or neither.", field="ends_at")
    cost = add(new_cost(mission, **{"source": f"Entered by {actor.name}", **facts}))
    _confirm(mission, [cost], actor)
    events.record(cost, "record", actor, f"Recorded {show_money(cost.amount)} for {cost.description}")
    return cost


def reverse_cost(cost: Cost, actor: Actor) -> Cost:
    """Cancel a cost with an equal and opposite one.

    If it was claimed, the credit goes on the next claim.
    """
    actor.require(Permission.RECORD_COSTS, cost.provider_id)
    lock(cost.mission)
    earlier = db.session.scalar(select(Cost).filter_by(reverses_id=cost.id))
    if cost.reverses_id or (earlier and earlier.state is CostState.CONFIRMED):
        raise Conflict("That cost has already been reversed, or is itself a reversal.")
    _check_reversible(cost)
    reversal = earlier or add(new_reversal(cost))
    _confirm(cost.mission, [reversal], actor)
    events.record(reversal, "record", actor, f"Reversed {show_money(cost.amount)} for {cost.description}")
    return reversal


def drafted_costs(mission: Mission) -> list[Cost]:
    drafted = select(Cost).filter_by(mission_id=mission.id, state=CostState.DRAFTED)
    return list(db.session.scalars(drafted.order_by(Cost.date, Cost.id)))


def confirm_costs(mission: Mission, actor: Actor, *, cost_ids: Collection[int] | None = None) -> list[Cost]:
    """Make drafted costs count: those named, or all of the mission's."""
    costs = _chosen_drafts(mission, actor, cost_ids)
    for reversed_id in filter(None, (cost.reverses_id for cost in costs)):
        _check_reversible(db.session.get_one(Cost, reversed_id))
    _confirm(mission, costs, actor)
    amount = show_money(total(cost.amount for cost in costs))
    events.record(costs[0], "confirm", actor, f"Confirmed {count_of(len(costs), 'drafted cost')} of {amount}")
    return costs


def discard_costs(mission: Mission, actor: Actor, *, cost_ids: Collection[int] | None = None) -> list[Cost]:
    """Leave drafted costs out. They are drafted again only if the facts behind them change."""
    costs = _chosen_drafts(mission, actor, cost_ids)
    change_costs(costs, state=CostState.DISCARDED)
    events.record(costs[0], "discard", actor, f"Discarded {count_of(len(costs), 'drafted cost')}")
    return costs


def attach_receipt(cost: Cost, actor: Actor, attachment: Attachment) -> CostReceipt:
    """Attach a receipt. This is allowed until the claim is submitted, and again while it is disputed."""
    actor.require(Permission.RECORD_COSTS, cost.provider_id)
    lock(cost.claim or cost)
    if not takes_receipts(cost):
        raise Conflict(f"This cost is on {cost.claim}, which cannot change now that it is submitted.")
    if attachment.content_type not in _KINDS_OF_RECEIPT:
        raise Invalid(f"“{attachment.filename}” is not a PDF, a PNG or a JPEG.", field="file")
    if any(one.attachment.sha256 == attachment.sha256 for one in cost.receipts):
        raise Conflict("That file is already attached to this cost.", field="file")
    if len(cost.receipts) >= MOST_RECEIPTS:
        raise Conflict(f"A cost takes at most {MOST_RECEIPTS} receipts.", field="file")
    cost.receipts.append(receipt := CostReceipt(attachment=attachment))
    events.record(cost, RECEIPT_ATTACHED, actor, f"Attached {attachment.filename} to {cost.description}")
    return receipt


def takes_receipts(cost: Cost) -> bool:
    return cost.claim is None or cost.claim.state in (ClaimState.DRAFT, ClaimState.DISPUTED)


def record_injury(
    mission: Mission, actor: Actor, *, date: dt.date, amount: Decimal | None = None, **details: str
) -> Injury:
    """Log an injury.

    Most agreements leave its cost with the employer, so the log is kept apart from the claim. If this one
    repays it, draft a cost that names neither the person nor the injury.
    """
    lock_costs(mission, actor)
    injury = add(Injury(mission=mission, date=date, amount=amount, **details))
    if amount and Terms.of(mission.terms).repays(CostKind.INJURY):
        cost = lump_sum(mission, CostKind.INJURY, date, "Injury compensation", amount, source="Injury log")
        cost.state = CostState.DRAFTED
        add(cost)
    events.record(injury, "record", actor, f"Logged an injury on {mission}")
    return injury


def lock_costs(mission: Mission, actor: Actor) -> None:
    """Check that the actor records the provider's costs, and lock the mission against other changes."""
    actor.require(Permission.RECORD_COSTS, mission.provider_id)
    lock(mission)


def _chosen_drafts(mission: Mission, actor: Actor, cost_ids: Collection[int] | None) -> list[Cost]:
    lock_costs(mission, actor)
    wanted = None if cost_ids is None else set(cost_ids)
    costs = [cost for cost in drafted_costs(mission) if wanted is None or cost.id in wanted]
    if wanted and len(costs) != len(wanted):
        raise Conflict("Some of those drafts have changed or been dealt with. Look at them again.")
    if not costs:
        raise Conflict("No drafted cost was chosen.")
    return costs


def _confirm(mission: Mission, costs: Sequence[Cost], actor: Actor) -> None:
    draft = locked_draft_of(mission)
    change_costs(costs, state=CostState.CONFIRMED, recorder_id=actor.user_id)
    if draft:
        add_costs(draft, costs)


def _check_reversible(cost: Cost) -> None:
    claim = cost.claim
    if cost.state is not CostState.CONFIRMED or cost.kind is CostKind.PROVIDER_CLAIM:
        raise Conflict("Only a cost that its provider recorded or confirmed can be reversed.")
    if claim is None or claim.state is ClaimState.DRAFT:
        return
    if claim.approved_at is None or claim.waived:
        raise Conflict(f"“{cost.description}” is on {claim}, which is in review or was waived, so it stands.")
    if any(line.cost is cost and line.allowed != cost.amount for line in lines_of(claim)):
        raise Conflict(f"“{cost.description}” was already cut in the review of {claim}.")
