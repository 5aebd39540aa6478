"""An estimate of what a requester may recover from FEMA. It never changes what a provider is owed."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from sqlalchemy import case, func, select

from exchange.core import events
from exchange.core.access import Actor, fetch
from exchange.core.columns import Cents
from exchange.core.database import db, lock
from exchange.core.errors import Invalid
from exchange.core.money import ZERO, total
from exchange.core.roles import Permission
from exchange.incidents.models import Incident
from exchange.missions.models import Mission
from exchange.reimbursement.models import Claim, ClaimState, Cost, MissionWork, RecoveryPlan, WorkCategory
from exchange.reimbursement.pricing.allowances import federal_share
from exchange.reimbursement.pricing.kinds import CostKind
from exchange.reimbursement.reports.allowed_costs import ALLOWED, incurred_on

USUAL_FEDERAL_PERCENT, USUAL_WORK = Decimal(75), WorkCategory.B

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
    plan, rows = plan_of(incident), {category: RecoveryRow(category.label) for category in WorkCategory}
    unspent: dict[int, Decimal] = {}
    in_review = ZERO
    for costs in _summed_costs(incident, actor):
        category, is_own = costs.category or USUAL_WORK, costs.claim_state is None
        if not (is_own or costs.is_approved or costs.claim_state is ClaimState.WAIVED):
            in_review += costs.allowed
            continue
        allowed, waived = _less_waiver(costs, unspent)
        row = rows[category]
        if is_own:
            row.own += allowed
        else:
            row.owed += allowed
        if _is_eligible(costs.kind, category, plan, own=is_own):
            row.eligible += allowed
            row.donated += costs.donated_value + waived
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
    return defaultdict(lambda: USUAL_WORK, {work.mission_id: work.category for work in chosen})


def _summed_costs(incident: Incident, actor: Actor) -> Sequence[Any]:
    """Sum the costs that are treated alike. The lines of a claim with a waiver stay apart, and in order."""
    is_approved, has_waiver = Claim.approved_at.is_not(None), Claim.waived > ZERO
    alike = (
        MissionWork.category,
        Cost.kind,
        Claim.state.label("claim_state"),
        is_approved.label("is_approved"),
    )
    costs = incurred_on(
        incident,
        actor,
        *alike,
        func.min(Claim.id).label("claim_id"),
        func.max(Claim.waived).label("waived"),
        func.sum(ALLOWED, type_=Cents).label("allowed"),
        func.sum(Cost.amount).label("amount"),
        func.sum(Cost.donated_value).label("donated_value"),
    ).outerjoin(MissionWork, MissionWork.mission_id == Mission.id)
    return db.session.execute(
        costs.group_by(*alike, case((has_waiver, Cost.id))).order_by(func.min(Cost.id))
    ).all()


def _less_waiver(cost: Any, unspent: dict[int, Decimal]) -> tuple[Decimal, Decimal]:
    """Return what is left of a line, and what was waived. A waiver is set against the lines in order."""
    if not cost.waived:
        return cost.allowed, ZERO
    whole, left = cost.claim_state is ClaimState.WAIVED, unspent.get(cost.claim_id, cost.waived)
    waived = max(min(cost.amount if whole else cost.allowed, left), ZERO)
    unspent[cost.claim_id] = left - waived
    return (ZERO if whole else cost.allowed - waived), waived


def _is_eligible(kind: CostKind, category: WorkCategory, plan: RecoveryPlan, *, own: bool) -> bool:
    """Return whether FEMA may repay a cost.

    A provider's straight time is eligible. The requester's own is not, on emergency work.
    """
    if kind is CostKind.BACKFILL:
        return plan.backfill_eligible
    own_straight_time = own and kind is CostKind.LABOR and category in _EMERGENCY_WORK
    return kind not in _NEVER_ELIGIBLE and not own_straight_time
