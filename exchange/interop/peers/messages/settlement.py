"""A claim's submission, review, waiver and payment."""

from decimal import Decimal

from exchange.core import events
from exchange.core import fields as f
from exchange.core.access import Actor
from exchange.core.database import db, lock
from exchange.core.errors import Conflict, Forbidden
from exchange.interop.peers import links, remote_organizations
from exchange.interop.peers.fields import key, name, words
from exchange.interop.peers.messages.claims import send_claim, send_receipt
from exchange.interop.peers.models import Peer
from exchange.interop.peers.protocol import Facts, MessageType, Received
from exchange.interop.peers.sending import send
from exchange.reimbursement.claims import review, waivers
from exchange.reimbursement.models import Claim, ClaimForm, ClaimState, Cost, LineNote, Payment, Verdict
from exchange.reimbursement.payments import recording


class PeerClaimStep(f.Schema):
    claim = key()
    note = words()


class PeerLineNote(f.Schema):
    cost = key()
    verdict = f.Choice(Verdict, required=True)
    amount = f.Amount(load_default=None)
    reason = words()


class PeerReview(PeerClaimStep):
    lines = f.Many(PeerLineNote, most=50_000, load_default=list)
    approved = f.Amount(required=True)


class PeerWaiver(PeerClaimStep):
    waived = f.Amount(required=True)


class PeerPayment(PeerClaimStep):
    amount = f.Amount(required=True)
    date = f.Day(required=True)
    reference = name()


def send_submission(claim: Claim, actor: Actor, _: events.Event) -> None:
    if peer := _peer_to_tell(claim, actor):
        send_claim(peer, claim, actor)
        _send(peer, claim, "submit", actor)


def send_review(claim: Claim, actor: Actor, event: events.Event) -> None:
    """What one side says of the lines travels when it hands the claim back."""
    if peer := _peer_to_tell(claim, actor):
        db.session.flush()
        are_answers = event.kind == "claim.resubmit"
        ours = [one for one in claim.notes if (one.verdict is Verdict.ANSWER) == are_answers]
        lines = [_said(peer, one) for one in ours if not links.link_of(peer, one)]
        name = event.kind.partition(".")[2]
        _send(peer, claim, name, actor, lines=lines, approved=claim.approved, note=event.note)


def send_waiver(claim: Claim, actor: Actor, event: events.Event) -> None:
    if peer := _peer_to_tell(claim, actor):
        send_claim(peer, claim, actor)
        _send(peer, claim, "waive", actor, waived=claim.waived, note=event.note)


def send_payment(claim: Claim, actor: Actor, event: events.Event) -> None:
    if peer := _peer_to_tell(claim, actor):
        last = max(claim.payments, key=lambda one: one.id)
        paid = {"amount": abs(last.amount), "date": last.date, "reference": last.reference, "note": last.note}
        _send(peer, claim, event.kind.partition(".")[2], actor, **paid)


def send_late_receipt(cost: Cost, actor: Actor, _: events.Event) -> None:
    if cost.claim and (peer := _peer_to_tell(cost.claim, actor)) and links.link_of(peer, cost):
        send_receipt(peer, cost, cost.receipts[-1], actor)


def be_billed(received: Received, facts: Facts) -> None:
    claim = _claim(received, facts)
    review.submit(claim, received.acting_for(claim.provider))


def be_disputed(received: Received, facts: Facts) -> None:
    claim = _claim(received, facts)
    actor = received.acting_for(claim.payer)
    review.decide(claim, actor, lines=_lines(received, facts))
    review.dispute(claim, actor, note=facts["note"])


def be_answered(received: Received, facts: Facts) -> None:
    claim = _claim(received, facts)
    actor = received.acting_for(claim.provider)
    review.answer(claim, actor, lines=_lines(received, facts), note=facts["note"])


def be_approved(received: Received, facts: Facts) -> None:
    """If a concession of ours crossed it, what the payer approved is still what it owes."""
    claim = _claim(received, facts)
    actor = received.acting_for(claim.payer)
    review.decide(claim, actor, lines=_lines(received, facts))
    review.approve(claim, actor, accept_flags=True)
    if not claim.approved <= facts["approved"] <= claim.total:
        raise Conflict(f"The lines allow {claim.approved}, not {facts['approved']}.")
    claim.approved = facts["approved"]


def be_waived(received: Received, facts: Facts) -> None:
    claim = _claim(received, facts)
    actor, amount = received.acting_for(claim.provider), facts["waived"] - claim.waived
    is_part = claim.state is ClaimState.APPROVED and 0 < amount < claim.outstanding
    waivers.waive(claim, actor, reason=facts["note"], amount=amount if is_part else None)


def be_paid(received: Received, facts: Facts) -> None:
    """Either side may book a check. One that both booked counts once."""
    claim = _claim(received, facts)
    actor = received.acting_for(claim.payer, claim.provider)
    if facts["amount"] and not _booked(claim, facts["reference"], facts["amount"]):
        paid = {one: facts[one] for one in ("amount", "date", "reference")}
        recording.apply_payment(claim, actor, **paid)


def be_unpaid(received: Received, facts: Facts) -> None:
    claim = _claim(received, facts)
    actor = received.acting_for(claim.payer, claim.provider)
    if payment := _booked(claim, facts["reference"], facts["amount"]):
        recording.reverse_payment(payment, actor, reason=facts["note"])


def _peer_to_tell(claim: Claim, actor: Actor) -> Peer | None:
    """An R-2 stays on its own exchange until its R-1 carries it."""
    peer = remote_organizations.peer_of(claim.provider, claim.payer)
    return peer if peer and not remote_organizations.is_remote(actor) else None


def _send(peer: Peer, claim: Claim, name: str, actor: Actor, **facts: object) -> None:
    send(peer, name, {"claim": links.key_for(peer, claim), **facts}, actor, about=claim.mission.offer)


def _said(peer: Peer, note: LineNote) -> Facts:
    links.linked(peer, note)
    has_amount = note.verdict in (Verdict.REDUCE, Verdict.ANSWER)
    cost = links.key_for(peer, db.session.get_one(Cost, note.cost_id))
    return {
        "cost": cost,
        "verdict": note.verdict,
        "reason": note.reason,
        "amount": note.amount if has_amount else None,
    }


def _claim(received: Received, facts: Facts) -> Claim:
    claim = received.find(Claim, facts["claim"])
    received.check_fits(claim.incident)
    if claim.form is ClaimForm.R2:
        raise Forbidden("An R-2 is settled between a provider and its own state.")
    lock(claim)
    return claim


def _lines(received: Received, facts: Facts) -> list[Facts]:
    return [line | {"cost_id": received.find(Cost, line["cost"]).id} for line in facts["lines"]]


def _booked(claim: Claim, reference: str, amount: Decimal) -> Payment | None:
    same = (Payment.reference_key == recording.reference_key(reference), Payment.amount == amount)
    return db.session.scalar(recording.unreversed_payments().where(Payment.claim_id == claim.id, *same))


MESSAGE_TYPES = [
    MessageType("submit", "Claim submitted", PeerClaimStep, be_billed),
    MessageType("dispute", "Claim sent back", PeerReview, be_disputed),
    MessageType("resubmit", "Claim answered", PeerReview, be_answered),
    MessageType("approve", "Claim approved", PeerReview, be_approved),
    MessageType("waive", "Claim waived", PeerWaiver, be_waived),
    MessageType("payment", "Payment", PeerPayment, be_paid),
    MessageType("reverse_payment", "Payment reversed", PeerPayment, be_unpaid),
]
