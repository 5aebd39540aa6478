"""Where each line of a claim stands in review."""

from collections import defaultdict
from decimal import Decimal
from typing import NamedTuple

from exchange.reimbursement.models import Claim, Cost, LineNote, Verdict


class ClaimLine(NamedTuple):
    cost: Cost
    notes: list[LineNote]

    @property
    def allowed(self) -> Decimal:
        """The latest amount from the review or its answers, or else the amount claimed."""
        return next(
            (note.amount for note in reversed(self.notes) if note.amount is not None), self.cost.amount
        )

    @property
    def verdict(self) -> Verdict | None:
        return self.notes[-1].verdict if self.notes else None

    @property
    def is_decided(self) -> bool:
        return any(note.verdict in (Verdict.APPROVE, Verdict.REDUCE, Verdict.DENY) for note in self.notes)


def lines_of(claim: Claim) -> list[ClaimLine]:
    notes = defaultdict(list)
    for note in claim.notes:
        notes[note.cost_id].append(note)
    return [ClaimLine(cost, notes[cost.id]) for cost in claim.costs]


def contested_lines(claim: Claim) -> dict[str, ClaimLine]:
    """Return the lines that the reviewer has queried or cut, by each cost's ID as a form gives it."""
    contested = (Verdict.QUERY, Verdict.REDUCE, Verdict.DENY)
    return {str(line.cost.id): line for line in lines_of(claim) if line.verdict in contested}


def unreversed(costs: list[Cost]) -> list[Cost]:
    """Return these costs without any pair of a cost and its reversal."""
    cancelled = {cost.reverses_id for cost in costs} & {cost.id for cost in costs}
    if not cancelled:
        return [*costs]
    return [cost for cost in costs if cost.id not in cancelled and cost.reverses_id not in cancelled]
