"""EMAC's two steps: a provider's approved R-2 becomes a line of its state's R-1 to the requesting state."""

from datetime import timedelta
from decimal import Decimal

from sqlalchemy import select

from exchange.core import clock
from exchange.core.access import Actor
from exchange.core.database import add, db, lock
from exchange.orders.emac.signing import support_agreement_of
from exchange.reimbursement.claims.drafts import add_costs, open_claim
from exchange.reimbursement.cost_lines import lump_sum
from exchange.reimbursement.models import Claim, ClaimForm, ClaimState, Cost, CostKind


def roll_up(claim: Claim, amount: Decimal, actor: Actor) -> None:
    """Put an R-2's approved amount, or the credit for a later waiver, on the state's draft R-1."""
    if claim.form is not ClaimForm.R2 or not amount:
        return
    r1 = _draft_r1(claim, actor)
    what = f"{'R-2' if amount > 0 else 'Waiver on R-2'} {claim.number}, {claim.provider}"
    source = f"Approved by {claim.payer}" if amount > 0 else f"Waived by {claim.provider}"
    facts = {"provider_id": r1.provider_id, "rolls_up": claim, "source": source}
    today = clock.today(claim.payer.timezone)
    line = lump_sum(claim.mission, CostKind.PROVIDER_CLAIM, today, what, amount, **facts)
    r1.missions += [mission for mission in claim.missions if mission not in r1.missions]
    add_costs(r1, [add(line)])


def share_r2_claims(claim: Claim) -> None:
    """Let an R-1's payer see the R-2s on it, which are its proof."""
    for r2 in r2_claims_on(claim):
        r2.passed_up_to_id = claim.payer_id


def r2_claims_on(claim: Claim) -> list[Claim]:
    """Return the R-2s on an R-1."""
    if claim.form is not ClaimForm.R1:
        return []
    carried = select(Cost.rolls_up_id).filter_by(claim_id=claim.id)
    return list(db.session.scalars(select(Claim).where(Claim.id.in_(carried)).order_by(Claim.id)))


def r1_claim_of(claim: Claim) -> Claim | None:
    """Return the R-1 that an R-2 went on. The R-2's provider may see its state, but not its contents."""
    if claim.form is not ClaimForm.R2:
        return None
    line = db.session.scalar(select(Cost).filter_by(rolls_up_id=claim.id).order_by(Cost.id))
    return line.claim if line else None


def _draft_r1(claim: Claim, actor: Actor) -> Claim:
    states = support_agreement_of(claim.mission.offer)
    assert states is not None
    parties = {"provider_id": claim.payer_id, "payer_id": states.requesting_state.id}
    lock(claim.payer)
    drafts = select(Claim).filter_by(incident_id=claim.incident_id, state=ClaimState.DRAFT, **parties)
    for r1 in db.session.scalars(drafts.order_by(Claim.id)).all():
        lock(r1)
        if r1.state is ClaimState.DRAFT:
            return r1
    r1 = open_claim(claim.mission, actor, form=ClaimForm.R1, **parties)
    r1.due_on = clock.today(claim.payer.timezone) + timedelta(days=claim.terms.claim_days)
    return r1
