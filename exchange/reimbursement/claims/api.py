"""API routes that read, draft, decide and approve claims."""

from typing import Any

from exchange.core import events
from exchange.core.access import visible
from exchange.core.api import (
    ApiBlueprint,
    EventSchema,
    Paging,
    equal_to,
    list_of,
    page_of,
    page_of_list,
)
from exchange.core.guards import actor, find, requires
from exchange.core.roles import Permission
from exchange.reimbursement.claims import drafts, review, rollup, schemas
from exchange.reimbursement.claims.reconciliation import reconcile
from exchange.reimbursement.models import Claim

api = ApiBlueprint("reimbursement", __name__, "Rates, costs, claims and payments")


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
def draft_claim(body: dict[str, Any]) -> Claim:
    """Draft a claim for one or more missions, or return the draft that exists."""
    return drafts.draft_claim(actor(), **body)


api.reads(
    "/claims/<int:claim_id>", Claim, schemas.ClaimSchema, "Read a claim, with each line's flags and review."
)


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
def add_allowance(claim_id: int) -> Claim:
    """Add the agreement's administrative allowance to a draft."""
    drafts.add_allowance(claim := find(Claim, claim_id), actor())
    return claim


@api.post("/claims/<int:claim_id>/decisions")
@requires(Permission.SETTLE)
@api.body(schemas.DecisionsInput)
@api.response(200, schemas.ClaimSchema)
def decide_lines(claim_id: int, body: dict[str, Any]) -> Claim:
    """Approve, reduce, deny or query lines."""
    return review.decide(find(Claim, claim_id), actor(), **body)


@api.post("/claims/<int:claim_id>/approve")
@requires(Permission.SETTLE)
@api.body(schemas.ApprovalInput)
@api.response(200, schemas.ClaimSchema)
def approve_claim(claim_id: int, body: dict[str, Any]) -> Claim:
    """Approve what a claim's lines are allowed."""
    return review.approve(find(Claim, claim_id), actor(), **body)
