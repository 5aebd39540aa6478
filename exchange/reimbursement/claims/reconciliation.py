"""Agreed, tracked, claimed, approved and paid, side by side."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal

from exchange.core.money import total
from exchange.missions.models import Mission
from exchange.reimbursement.claims.lines import lines_of
from exchange.reimbursement.claims.rollup import r2_claims_on
from exchange.reimbursement.costs.drafting import drafts_for
from exchange.reimbursement.models import Claim, CostKind
from exchange.reimbursement.pricing.kinds import Category
from exchange.reimbursement.rates.agreed_estimates import agreed_estimates

_R2_CLAIMS = "providers' claims"


@dataclass(frozen=True)
class ReconciliationRow:
    """`agreed` is the estimate, and `tracked` is the record at the agreed rates. None means unknown."""

    label: str
    agreed: Decimal | None = None
    tracked: Decimal | None = None
    claimed: Decimal | None = None
    approved: Decimal | None = None
    paid: Decimal | None = None


def reconcile(claim: Claim) -> list[ReconciliationRow]:
    """Return a row for each category, then rows for an R-1's R-2s, for any waiver, and for the total."""
    missions = [mission for mission in claim.missions if mission.provider_id == claim.provider_id]
    agreed = _sums(_estimated(missions))
    charges = (draft.charge for mission in missions for draft in drafts_for(mission))
    tracked = _sums(
        (charge.kind.category, None if charge.rate is None else charge.amount) for charge in charges
    )
    lines = lines_of(claim)
    claimed = _sums((_label(line.cost.kind), line.cost.amount) for line in lines)
    approved = _sums((_label(line.cost.kind), line.allowed) for line in lines if claim.approved_at)
    if r2_claims := r2_claims_on(claim):
        theirs = {mission for r2 in r2_claims for mission in r2.missions}
        agreed[_R2_CLAIMS] = _known_total(amount for _, amount in _estimated(theirs))
    columns = (agreed, tracked, claimed, approved)
    labels = [label for label in (*Category, _R2_CLAIMS) if any(label in column for column in columns)]
    rows = [
        ReconciliationRow(label.capitalize(), *(column.get(label) for column in columns)) for label in labels
    ]
    if claim.waived and claim.approved_at:
        rows.append(ReconciliationRow("Waived", approved=-claim.waived))
    return [*rows, _total(claim, rows)]


def _estimated(missions: Collection[Mission]) -> Iterator[tuple[str, Decimal]]:
    for agreed in agreed_estimates(missions).values():
        yield from agreed.amounts.items()


def _label(kind: CostKind) -> str:
    return _R2_CLAIMS if kind is CostKind.PROVIDER_CLAIM else kind.category


def _sums(amounts: Iterable[tuple[str, Decimal | None]]) -> dict[str, Decimal | None]:
    grouped = defaultdict(list)
    for label, amount in amounts:
        grouped[label].append(amount)
    return {label: _known_total(group) for label, group in grouped.items()}


def _known_total(amounts: Iterable[Decimal | None]) -> Decimal | None:
    known = [amount for amount in amounts if amount is not None]
    return total(known) if known else None


def _total(claim: Claim, rows: list[ReconciliationRow]) -> ReconciliationRow:
    settled = (claim.approved, claim.paid) if claim.approved_at else (None, None)
    agreed, tracked = _known_total(row.agreed for row in rows), _known_total(row.tracked for row in rows)
    return ReconciliationRow("Total", agreed, tracked, claim.total, *settled)
