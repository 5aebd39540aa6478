"""The arithmetic of reimbursement. Pure: facts in, lines out, with no database and no clock."""

from exchange.reimbursement.pricing.charges import price

__all__ = ["price"]
