"""Routes for claims and their review."""

from typing import Any

from exchange.core import events
from exchange.core.access import visible
from exchange.core.api import EventSchema, NoteInput, Paging, Plus, equal_to, list_of, page_of, page_of_list
from exchange.core.guards import actor, find, requires
from exchange.core.roles import Permission
from exchange.reimbursement.blueprints import api
from exchange.reimbursement.claims import drafts, review, rollup, schemas, waivers
from exchange.reimbursement.claims.checks import flags_on
from exchange.reimbursement.claims.lines import lines_of
from exchange.reimbursement.claims.reconciliation import reconcile
from exchange.reimbursement.models import Claim


@api.get("/claims")
@requires(Permission.VIEW)
@api.query(schemas.ClaimSearch)
@api.response(200, list_of(schemas.ClaimSummarySchema))
def list_claims(query: dict[str, Any]) -> dict[str, Any]:
    """List claims made and received."""
    covering = [Claim.missions.any(id=query["mission_id"])] if "mission_id" in query else []
    return page_of(
        visible(Claim, actor()).where(*equal_to(query, Claim.state, Claim.incident_id), *covering), query
    )


@api.post("/claims")
@requires(Permission.SETTLE)
@api.body(schemas.ClaimInput)
@api.response(201, schemas.ClaimSchema)
def draft_claim(body: dict[str, Any]) -> Plus:
    """Draft a claim for one or more missions, or return the draft that exists."""
    return _whole(drafts.draft_claim(actor(), **body))


@api.get("/claims/<int:claim_id>")
@requires(Permission.VIEW)
@api.response(200, schemas.ClaimSchema)
def get_claim(claim_id: int) -> Plus:
    """Read a claim, with each line's flags and review."""
    return _whole(find(Claim, claim_id))


@api.get("/claims/<int:claim_id>/reconciliation")
@requires(Permission.VIEW)
@api.response(200, list_of(schemas.ReconciledSchema))
def get_reconciliation(claim_id: int) -> dict[str, Any]:
    """Agreed, tracked, claimed, approved and paid, by category."""
    return {"items": reconcile(find(Claim, claim_id)), "next": None}


@api.get("/claims/<int:claim_id>/events")
@requires(Permission.VIEW)
@api.query(Paging)
@api.response(200, list_of(EventSchema))
def list_claim_events(claim_id: int, query: dict[str, Any]) -> dict[str, Any]:
    """A claim's timeline."""
    return page_of_list(events.timeline(find(Claim, claim_id)), query)


@api.get("/claims/<int:claim_id>/providers")
@requires(Permission.VIEW)
@api.response(200, list_of(schemas.ClaimSummarySchema))
def list_provider_claims(claim_id: int) -> dict[str, Any]:
    """The R-2s on an EMAC R-1, each with what its provider has been paid."""
    return {"items": rollup.r2_claims_on(find(Claim, claim_id)), "next": None}


@api.post("/claims/<int:claim_id>/allowance")
@requires(Permission.SETTLE)
@api.response(200, schemas.ClaimSchema)
def add_allowance(claim_id: int) -> Plus:
    """Add the agreement's administrative allowance to a draft."""
    drafts.add_allowance(claim := find(Claim, claim_id), actor())
    return _whole(claim)


@api.post("/claims/<int:claim_id>/submit")
@requires(Permission.SETTLE)
@api.response(200, schemas.ClaimSchema)
def submit_claim(claim_id: int) -> Plus:
    """Submit a claim. Its lines never change after this."""
    return _whole(review.submit(find(Claim, claim_id), actor()))


@api.post("/claims/<int:claim_id>/decisions")
@requires(Permission.SETTLE)
@api.body(schemas.DecisionsInput)
@api.response(200, schemas.ClaimSchema)
def decide_lines(claim_id: int, body: dict[str, Any]) -> Plus:
    """Approve, reduce, deny or query lines."""
    return _whole(review.decide(find(Claim, claim_id), actor(), **body))


@api.post("/claims/<int:claim_id>/dispute")
@requires(Permission.SETTLE)
@api.body(NoteInput)
@api.response(200, schemas.ClaimSchema)
def dispute_claim(claim_id: int, body: dict[str, Any]) -> Plus:
    """Send a claim back to its provider for an answer."""
    return _whole(review.dispute(find(Claim, claim_id), actor(), **body))


@api.post("/claims/<int:claim_id>/answer")
@requires(Permission.SETTLE)
@api.body(schemas.ClaimAnswerInput)
@api.response(200, schemas.ClaimSchema)
def answer_claim(claim_id: int, body: dict[str, Any]) -> Plus:
    """Answer a disputed claim's queries, and send its next revision."""
    return _whole(review.answer(find(Claim, claim_id), actor(), **body))


@api.post("/claims/<int:claim_id>/approve")
@requires(Permission.SETTLE)
@api.body(schemas.ApprovalInput)
@api.response(200, schemas.ClaimSchema)
def approve_claim(claim_id: int, body: dict[str, Any]) -> Plus:
    """Approve what a claim's lines are allowed."""
    return _whole(review.approve(find(Claim, claim_id), actor(), **body))


@api.post("/claims/<int:claim_id>/waive")
@requires(Permission.SETTLE)
@api.body(schemas.WaiverInput)
@api.response(200, schemas.ClaimSchema)
def waive_claim(claim_id: int, body: dict[str, Any]) -> Plus:
    """Waive a claim, or part of what is outstanding on it."""
    return _whole(waivers.waive(find(Claim, claim_id), actor(), **body))


def _whole(claim: Claim) -> Plus:
    flags = flags_on(claim)
    costs = [
        Plus(line.cost, flags=flags.get(line.cost.id, []), allowed=line.allowed, notes=line.notes)
        for line in lines_of(claim)
    ]
    return Plus(claim, costs=costs, mission_ids=[mission.id for mission in claim.missions])
