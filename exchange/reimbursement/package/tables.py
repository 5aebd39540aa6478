"""The tables of a claim's package. The PDF and the workbook print the same ones, so their totals agree."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from exchange.core.money import total
from exchange.core.words import label_for
from exchange.reimbursement.claims.lines import ClaimLine
from exchange.reimbursement.claims.reconciliation import reconcile
from exchange.reimbursement.models import Claim, Cost, CostKind
from exchange.reimbursement.pricing.kinds import Category

_KIND_LABELS = {kind: label_for(kind) for kind in CostKind}


@dataclass(frozen=True)
class PackageTable:
    """One table. The heading of a column of money ends in `$`, and that of other numbers in `#`."""

    title: str
    headings: Sequence[str]
    widths: Sequence[int]
    rows: Sequence[Sequence[Any]]
    has_total: bool = False

    @property
    def labels(self) -> list[str]:
        return [heading.rstrip("$#") for heading in self.headings]


def summary(claim: Claim, lines: Sequence[ClaimLine]) -> PackageTable:
    """Total each kind of cost with its fringe, as an R-2 does. Donated costs are shown and deducted."""
    by_kind = defaultdict(list)
    for line in lines:
        by_kind[line.cost.kind].append(line)
    decided = claim.approved_at is not None
    rows = [[_KIND_LABELS[kind], *_figures(by_kind[kind], decided)] for kind in CostKind if kind in by_kind]
    if claim.waived and decided:
        rows.append(["Waived", None, None, None, None, -claim.waived])
    rows.append(["Total", *_figures(lines, decided)[:-1], claim.approved if decided else None])
    headings = ["Kind of cost", "Cost$", "Fringe$", "Less donated$", "Claimed$", "Approved$"]
    return PackageTable("Summary", headings, [4, 2, 2, 2, 2, 2], rows, has_total=True)


def reconciliation(claim: Claim) -> PackageTable:
    rows = [
        [row.label, row.agreed, row.tracked, row.claimed, row.approved, row.paid] for row in reconcile(claim)
    ]
    headings = ["Category", "Agreed$", "Tracked$", "Claimed$", "Approved$", "Paid$"]
    return PackageTable("Reconciliation", headings, [4, 2, 2, 2, 2, 2], rows, has_total=True)


def details(lines: Sequence[ClaimLine], missions: Mapping[int, str]) -> list[PackageTable]:
    """List every line once, numbered, under labor, equipment or other costs."""
    groups: dict[str, list[tuple[int, Cost]]] = {"Labor": [], "Equipment": [], "Other costs": []}
    titles = {Category.PERSONNEL: "Labor", Category.EQUIPMENT: "Equipment"}
    for number, line in enumerate(lines, 1):
        groups[titles.get(line.cost.kind.category, "Other costs")].append((number, line.cost))
    return [_detail(title, costs, missions) for title, costs in groups.items() if costs]


def usage(lines: Sequence[ClaimLine], category: Category) -> PackageTable:
    """Total the hours and cost of each person or machine, as FEMA's labor and equipment summaries do."""
    groups = defaultdict(list)
    for cost in (line.cost for line in lines if line.cost.kind.category is category):
        name = cost.person or cost.description.removeprefix("Reversal of ")
        groups[name, cost.kind, cost.rate].append(cost)
    rows: list[list[Any]] = [
        [
            name,
            _KIND_LABELS[kind],
            min(cost.date for cost in costs),
            max(cost.date for cost in costs),
            total(cost.quantity for cost in costs),
            rate,
            total(cost.fringe for cost in costs),
            _amount(costs),
        ]
        for (name, kind, rate), costs in sorted(groups.items())
    ]
    title, who = (
        ("Labor summary", "Name") if category is Category.PERSONNEL else ("Equipment summary", "Equipment")
    )
    whole: list[Any] = ["Total", *[None] * 6, _amount(cost for costs in groups.values() for cost in costs)]
    headings = [who, "Kind", "From", "To", "Hours or days#", "Rate$", "Fringe$", "Total$"]
    return PackageTable(title, headings, [6, 2, 2, 2, 2, 2, 2, 2], rows and [*rows, whole], has_total=True)


def review(lines: Sequence[ClaimLine], flags: Mapping[int, list[str]]) -> PackageTable:
    rows: list[list[Any]] = []
    for number, line in enumerate(lines, 1):
        if line.cost.id in flags:
            rows.append([number, None, "Flag", "; ".join(flags[line.cost.id]), None, None])
        rows += [
            [number, one.revision, label_for(one.verdict), one.reason, one.author, one.amount]
            for one in line.notes
        ]
    headings = ["Line#", "Revision#", "What", "Reason", "By", "Allowed$"]
    return PackageTable("Flags and review", headings, [1, 2, 2, 11, 5, 2], rows)


def payments(claim: Claim) -> PackageTable:
    rows = [[one.date, one.reference, one.note, one.amount] for one in claim.payments]
    rows = rows and [*rows, ["Total", None, None, claim.paid]]
    return PackageTable(
        "Payments", ["Date", "Reference", "Note", "Amount$"], [2, 4, 6, 2], rows, has_total=True
    )


def providers(r2_claims: Sequence[Claim]) -> PackageTable:
    rows = [
        [one.number, one.provider.name, one.total, one.approved, one.paid, one.outstanding]
        for one in r2_claims
    ]
    headings = ["R-2", "Provider", "Claimed$", "Approved$", "Paid to provider$", "Outstanding$"]
    return PackageTable("Providers", headings, [1, 5, 2, 2, 2, 2], rows)


def _figures(lines: Sequence[ClaimLine], decided: bool) -> list[Decimal | None]:
    costs = [line.cost for line in lines]
    fringe, donated = total(cost.fringe for cost in costs), total(cost.donated_value for cost in costs)
    allowed = total(line.allowed for line in lines) if decided else None
    claimed = _amount(costs)
    return [claimed - fringe + donated, fringe, donated, claimed, allowed]


def _detail(title: str, costs: Sequence[tuple[int, Cost]], missions: Mapping[int, str]) -> PackageTable:
    rows: list[list[Any]] = [
        [
            number,
            cost.date,
            missions[cost.mission_id],
            _KIND_LABELS[cost.kind],
            f"{cost.description} (donated)" if cost.donated else cost.description,
            cost.source,
            cost.quantity,
            cost.rate,
            cost.fringe_percent,
            cost.fringe,
            cost.amount,
        ]
        for number, cost in costs
    ]
    rows.append(
        ["Total", *[None] * 8, total(cost.fringe for _, cost in costs), _amount(cost for _, cost in costs)]
    )
    headings = ["Line#", "Date", "Mission", "Kind", "Description", "Source"]
    headings += ["Quantity#", "Rate$", "Fringe %#", "Fringe$", "Amount$"]
    return PackageTable(title, headings, [3, 5, 4, 6, 12, 14, 4, 5, 4, 5, 6], rows, has_total=True)


def _amount(costs: Iterable[Cost]) -> Decimal:
    return total(cost.amount for cost in costs)
