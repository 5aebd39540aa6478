"""What goes into a claim's package, in order."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

from sqlalchemy import select

from exchange.core import events
from exchange.core.attachments import Attachment
from exchange.core.database import db
from exchange.core.id_lists import id_list
from exchange.core.money import show_money
from exchange.core.times import show_time
from exchange.core.words import label_for
from exchange.missions.models import Mission
from exchange.reimbursement.claims.checks import flags_on
from exchange.reimbursement.claims.lines import lines_of
from exchange.reimbursement.claims.rollup import r2_claims_on
from exchange.reimbursement.models import Claim, WorkPeriod
from exchange.reimbursement.package import tables
from exchange.reimbursement.package.tables import PackageTable
from exchange.reimbursement.pricing.kinds import Category
from exchange.reimbursement.rates.agreed_estimates import agreed_estimates

_MISSION_STEPS = (
    "commit",
    "depart",
    "check_in",
    "release",
    "head_home",
    "return",
    "reassign",
    "recall",
    "correct",
    "strike_step",
    "extend",
    "confirm_time",
)


@dataclass(frozen=True)
class PackageContents:
    """`receipts` pairs each file with the line that it proves."""

    facts: Sequence[tuple[str, str]]
    figures: Sequence[tuple[str, Decimal]]
    listings: Sequence[PackageTable]
    receipts: Sequence[tuple[str, Attachment]]


def contents_of(claim: Claim) -> PackageContents:
    """Return a claim's package. That of an R-1 also has the lines and receipts of each R-2 on it."""
    lines, r2_claims = lines_of(claim), r2_claims_on(claim)
    missions = {mission.id: mission.number for mission in claim.missions}
    receipts = [receipt for one in (claim, *r2_claims) for receipt in _receipts(one)]
    files = [[what, one.filename, one.sha256] for what, one in receipts]
    listings = [
        tables.summary(claim, lines),
        tables.reconciliation(claim),
        tables.providers(r2_claims),
        tables.payments(claim),
        tables.usage(lines, Category.PERSONNEL),
        _work_periods(missions),
        tables.usage(lines, Category.EQUIPMENT),
        *tables.details(lines, missions),
        tables.review(lines, flags_on(claim)),
        *(
            replace(one, title=f"{r2.number} {one.title}")
            for r2 in r2_claims
            for one in tables.details(lines_of(r2), missions)
        ),
        _agreement(claim),
        _mission_orders(claim),
        _timeline(claim),
        PackageTable("Receipts", ["For", "File", "SHA-256"], [5, 4, 8], files),
    ]
    return PackageContents(
        _facts(claim), _figures(claim), [listing for listing in listings if listing.rows], receipts
    )


def _facts(claim: Claim) -> list[tuple[str, Any]]:
    zone = claim.incident.timezone
    certified_at = claim.submitted_at if claim.submitted_by else None
    facts = [
        ("Claim", f"{claim.number}, revision {claim.revision}"),
        ("Status", label_for(claim.state)),
        ("Exercise", claim.exercise and "This is an exercise. Nothing is owed."),
        ("Supplements", claim.supplements and claim.supplements.number),
        ("Incident", f"{claim.incident.name} ({claim.incident.number})"),
        ("Declaration", claim.incident.declaration),
        ("From", claim.provider.name),
        ("To", claim.payer.name),
        ("Requester", claim.requester_id != claim.payer_id and claim.requester.name),
        ("Certified by", certified_at and f"{claim.submitted_by}, {show_time(certified_at, zone)}"),
        ("Approved by", claim.approved_at and f"{claim.approved_by}, {show_time(claim.approved_at, zone)}"),
    ]
    return [fact for fact in facts if fact[1]]


def _figures(claim: Claim) -> list[tuple[str, Decimal]]:
    return [
        ("Total", claim.total),
        *([("Waived", claim.waived)] if claim.waived else []),
        ("Approved", claim.approved),
        ("Paid", claim.paid),
        ("Outstanding", claim.outstanding),
    ]


def _receipts(claim: Claim) -> Iterator[tuple[str, Attachment]]:
    for number, cost in enumerate(claim.costs, 1):
        what = f"{claim.number} line {number}: {cost.description}, {show_money(cost.amount)}"
        yield from ((what, receipt.attachment) for receipt in cost.receipts)


def _work_periods(missions: Mapping[int, str]) -> PackageTable:
    stated = select(WorkPeriod).where(WorkPeriod.mission_id.in_(id_list(missions))).order_by(WorkPeriod.id)
    rows = [
        [one.name, missions[one.mission_id], one.starts_on, one.hours_before]
        for one in db.session.scalars(stated)
    ]
    return PackageTable(
        "Work periods", ["Name", "Mission", "Began", "Hours before the mission#"], [3, 1, 1, 2], rows
    )


def _agreement(claim: Claim) -> PackageTable:
    agreement = claim.mission.agreement
    named = [("Agreement", f"{agreement.name} ({agreement.code})")] if agreement else []
    headings = ["Term", "As frozen when the offer was accepted"]
    return PackageTable("Agreement", headings, [1, 5], [*named, *claim.terms.in_words()])


def _mission_orders(claim: Claim) -> PackageTable:
    headings = ["Mission", "Request", "Resource", "Report to", "Ordered for", "Away", "Estimate$"]
    agreed = agreed_estimates(claim.missions)
    rows = [[*_mission_order(one), agreed[one.id].total] for one in claim.missions]
    return PackageTable("Mission orders", headings, [2, 2, 7, 4, 5, 5, 3], rows)


def _mission_order(mission: Mission) -> list[Any]:
    line = mission.offer.line
    ordered, away = (
        " to ".join(show_time(moment, mission.timezone) for moment in span if moment)
        for span in ((mission.needed_by, mission.until), (mission.departed_at, mission.ended_at))
    )
    resource = f"{mission.quantity:,} × {mission.title}: {mission.resource}, {mission.provider}"
    return [mission.number, line.number, resource, line.order.reporting_place, ordered, away]


def _timeline(claim: Claim) -> PackageTable:
    """Return the claim's own events and its missions' movements, but none of other claims or the crew."""
    kinds, own = {f"mission.{step}" for step in _MISSION_STEPS}, events.key_of(claim)
    rows = [
        [
            show_time(one.occurred_at, claim.incident.timezone),
            one.summary,
            one.note,
            f"{one.actor_name}, {one.organization_name}" if one.organization_id else one.actor_name,
        ]
        for one in events.timeline(claim, *claim.missions)
        if one.subject == own or one.kind in kinds
    ]
    return PackageTable("Timeline", ["When", "What", "Note", "By"], [3, 6, 5, 5], rows)
