"""An estimate of what a requester may recover from FEMA. It never changes what a provider is owed."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from sqlalchemy import select

from exchange.core import events
from exchange.core.access import Actor, fetch
from exchange.core.database import db, lock
from exchange.core.errors import Invalid
from exchange.core.money import ZERO, total
from exchange.core.roles import Permission
from exchange.incidents.models import Incident
from exchange.missions.models import Mission
from exchange.reimbursement.models import Claim, ClaimState, Cost, MissionWork, RecoveryPlan, WorkCategory
from exchange.reimbursement.pricing.allowances import federal_share
from exchange.reimbursement.pricing.kinds import CostKind
from exchange.reimbursement.reports.spending import allowed_costs

USUAL_FEDERAL_PERCENT = Decimal(75)

_NEVER_ELIGIBLE = (CostKind.STANDBY, CostKind.INJURY, CostKind.ADMINISTRATION)
_EMERGENCY_WORK = (WorkCategory.A, WorkCategory.B)


@dataclass
class RecoveryRow:
    """One category. `owed` is due to providers, paid or not, and `own` is the requester's own forces."""

    label: str
    owed: Decimal = ZERO
    own: Decimal = ZERO
    eligible: Decimal = ZERO
    donated: Decimal = ZERO
    federal: Decimal = ZERO
    donated_credit: Decimal = ZERO

    @property
    def local(self) -> Decimal:
        return self.owed + self.own - self.federal


@dataclass(frozen=True)
class Recovery:
    federal_percent: Decimal
    backfill_eligible: bool
    categories: list[RecoveryRow]
    total: RecoveryRow
    in_review: Decimal


def recovery_for(incident: Incident, actor: Actor) -> Recovery:
    """Estimate by Public Assistance category, from approved claims and the requester's own costs."""
    actor.require(Permission.SETTLE, incident.requester_id)
    plan, work = plan_of(incident), work_of(incident)
    claims = {one.id: one for one in db.session.scalars(select(Claim).filter_by(incident_id=incident.id))}
    rows = {category: RecoveryRow(category.label) for category in WorkCategory}
    unspent = {claim.id: claim.waived for claim in claims.values()}
    in_review = ZERO
    for cost, allowed in allowed_costs(incident, actor):
        claim, category = claims.get(cost.claim_id or 0), work[cost.mission_id]
        if claim and not claim.approved_at and claim.state is not ClaimState.WAIVED:
            in_review += allowed
            continue
        allowed, waived = _less_waiver(cost, allowed, claim, unspent)
        row = rows[category]
        if claim:
            row.owed += allowed
        else:
            row.own += allowed
        if _is_eligible(cost, category, plan, own=claim is None):
            row.eligible += allowed
            row.donated += cost.donated_value + waived
    used = [row for row in rows.values() if row.owed or row.own or row.donated]
    for row in used:
        row.federal = federal_share(row.eligible, row.donated, plan.federal_percent)
        row.donated_credit = row.federal - federal_share(row.eligible, ZERO, plan.federal_percent)
    sums = {
        name: total(getattr(row, name) for row in used) for name in vars(RecoveryRow("")) if name != "label"
    }
    return Recovery(
        plan.federal_percent, plan.backfill_eligible, used, RecoveryRow("Total", **sums), in_review
    )


def plan_recovery(
    incident: Incident,
    actor: Actor,
    *,
    federal_percent: Decimal,
    backfill_eligible: bool,
    missions: Sequence[Mapping[str, Any]],
) -> None:
    """Set the cost share, and the category of work that these missions did."""
    actor.require(Permission.SETTLE, incident.requester_id)
    lock(incident)
    plan = {"federal_percent": federal_percent, "backfill_eligible": backfill_eligible}
    db.session.merge(RecoveryPlan(incident_id=incident.id, **plan))
    for index, work in enumerate(missions):
        field = f"missions.{index}.mission_id"
        if fetch(Mission, work["mission_id"], actor, field=field).incident_id != incident.id:
            raise Invalid("That mission is for another incident.", field=field)
        db.session.merge(MissionWork(**work))
    events.record(incident.requester, "plan_recovery", actor, f"Changed the FEMA estimate for {incident}")


def plan_of(incident: Incident) -> RecoveryPlan:
    usual = RecoveryPlan(federal_percent=USUAL_FEDERAL_PERCENT, backfill_eligible=False)
    return db.session.get(RecoveryPlan, incident.id) or usual


def work_of(incident: Incident) -> dict[int, WorkCategory]:
    chosen = db.session.scalars(select(MissionWork).join(Mission).where(Mission.incident_id == incident.id))
    return defaultdict(lambda: WorkCategory.B, {work.mission_id: work.category for work in chosen})


def _less_waiver(
    cost: Cost, allowed: Decimal, claim: Claim | None, unspent: dict[int, Decimal]
) -> tuple[Decimal, Decimal]:
    """Return what is left of a line, and what was waived. A waiver is set against the lines in order."""
    if claim is None:
        return allowed, ZERO
    whole = claim.state is ClaimState.WAIVED
    waived = max(min(cost.amount if whole else allowed, unspent[claim.id]), ZERO)
    unspent[claim.id] -= waived
    return (ZERO if whole else allowed - waived), waived


def _is_eligible(cost: Cost, category: WorkCategory, plan: RecoveryPlan, *, own: bool) -> bool:
    """Return whether FEMA may repay a cost.

    A provider's straight time is eligible. The requester's own is not, on emergency work.
    """
    if cost.kind is CostKind.BACKFILL:
        return plan.backfill_eligible
    own_straight_time = own and cost.kind is CostKind.LABOR and category in _EMERGENCY_WORK
    return cost.kind not in _NEVER_ELIGIBLE and not own_straight_time
