"""Drafting, checking, reviewing and waiving claims."""

from exchange.reimbursement.claims.drafts import draft_claim
from exchange.reimbursement.claims.review import approve, submit

__all__ = ["approve", "draft_claim", "submit"]
