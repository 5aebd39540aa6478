"""A long claim's PDF is made by a job, and kept until the claim changes."""

from contextlib import suppress

from sqlalchemy import func, select

from exchange.core import events
from exchange.core.access import Actor
from exchange.core.database import add, db, lock, transaction
from exchange.core.isolation import PastCap
from exchange.core.outbox import enqueue
from exchange.core.roles import Permission
from exchange.reimbursement.claims.rollup import r2_claims_on
from exchange.reimbursement.models import Claim, Cost, CostReceipt, StoredPackage
from exchange.reimbursement.package.formats import as_pdf

LONG_CLAIM_LINES = 1000


def pdf_of(claim: Claim) -> bytes:
    stored = stored_package(claim)
    return stored.content if stored and stored.content else as_pdf(claim)


def is_long(claim: Claim) -> bool:
    lines = db.session.scalar(select(func.count()).where(Cost.claim_id.in_(_ids(claim)))) or 0
    return lines > LONG_CLAIM_LINES


def stored_package(claim: Claim) -> StoredPackage | None:
    """Return the PDF that is made, or being made, for the claim as it now stands."""
    stored = db.session.scalar(select(StoredPackage).filter_by(claim_id=claim.id))
    return stored if stored and stored.fingerprint == _fingerprint(claim) else None


def prepare_package(claim: Claim, actor: Actor) -> StoredPackage:
    """Have a long claim's PDF made by a job. Once this says `ready`, the download is immediate."""
    actor.require(Permission.VIEW)
    lock(claim)
    if current := stored_package(claim):
        return current
    stale = db.session.scalar(select(StoredPackage).filter_by(claim_id=claim.id))
    stored = stale or add(StoredPackage(claim_id=claim.id, fingerprint=""))
    stored.fingerprint, stored.content, stored.ready = _fingerprint(claim), None, False
    enqueue(make_package, claim_id=claim.id)
    return stored


def make_package(claim_id: int) -> None:
    claim = db.session.get_one(Claim, claim_id)
    fingerprint, content = _fingerprint(claim), None
    # Past a cap, the wait ends with nothing stored. The download then tries once more, and gives the reason.
    with suppress(PastCap):
        content = as_pdf(claim)
    with transaction():
        stored = db.session.scalars(select(StoredPackage).filter_by(claim_id=claim_id)).one()
        stored.fingerprint, stored.content, stored.ready = fingerprint, content, True


def _ids(claim: Claim) -> list[int]:
    return [one.id for one in (claim, *r2_claims_on(claim))]


def _fingerprint(claim: Claim) -> str:
    """Return text that changes with any new line, receipt or event of the claim or its missions."""
    lines = select(Cost.id).where(Cost.claim_id.in_(_ids(claim)))
    subjects = [events.key_of(one) for one in (claim, *claim.missions)]
    events.store_recorded()
    counts = (
        select(func.count()).select_from(lines.subquery()),
        select(func.count()).where(CostReceipt.cost_id.in_(lines)),
        select(func.count()).where(events.TimelinePlace.subject.in_(subjects)),
    )
    return " ".join(str(db.session.scalar(count)) for count in counts)
