"""What a resource would cost on a line. Reimbursement knows the rates, and supplies the estimator."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from exchange.core.hooks import Hook
from exchange.directory.models import Agreement
from exchange.inventory.models import Resource
from exchange.orders.models import Line


class Candidate(NamedTuple):
    line: Line
    resource: Resource
    quantity: int
    agreement: Agreement | None
    miles: float


estimator = Hook[[Sequence[Candidate]], list[Decimal | None]]()


def estimate(candidates: Sequence[Candidate]) -> list[Decimal | None]:
    """Return the likely cost of each candidate, or None where no rate is known."""
    (costs,) = estimator(candidates)
    return costs
