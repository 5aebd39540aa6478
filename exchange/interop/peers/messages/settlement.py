"""A claim's submission, review, waiver and payment."""

from decimal import Decimal

from exchange.core import events
from exchange.core import fields as f
from exchange.core.access import Actor
from exchange.core.database import db, lock
from exchange.core.errors import Conflict, Forbidden
from exchange.interop.peers import links, remote_organizations
from exchange.interop.peers.fields import key, name, text
from exchange.interop.peers.messages.claims import send_claim, send_receipt
from exchange.interop.peers.models import Peer
from exchange.interop.peers.protocol import Facts, MessageType, Received, pick
from exchange.interop.peers.sending import send
from exchange.reimbursement.claims import review, waivers
from exchange.reimbursement.models import Claim, ClaimForm, ClaimState, Cost, LineNote, Payment, Verdict
from exchange.reimbursement.payments import recording


class PeerClaimStep(f.Schema):
    claim = key()
    note = text()


class PeerLineNote(f.Schema):
    cost = key()
    verdict = f.Choice(Verdict, required=True)
    amount = f.Amount(load_default=None)
    reason = text()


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
    if peer := _peer_for(claim, actor):
        send_claim(peer, claim, actor)
        _send(peer, claim, "submit", actor)


def send_review(claim: Claim, actor: Actor, event: events.Event) -> None:
    """Send a dispute, an answer or an approval, with this side's notes on lines that were not yet sent."""
    if peer := _peer_for(claim, actor):
        db.session.flush()
        are_answers = event.kind == "claim.resubmit"
        ours = [one for one in claim.notes if (one.verdict is Verdict.ANSWER) == are_answers]
        lines = [_describe_note(peer, one) for one in ours if not links.link_of(peer, one)]
        name = event.kind.partition(".")[2]
        _send(peer, claim, name, actor, lines=lines, approved=claim.approved, note=event.note)


def send_waiver(claim: Claim, actor: Actor, event: events.Event) -> None:
    if peer := _peer_for(claim, actor):
        send_claim(peer, claim, actor)
        _send(peer, claim, "waive", actor, waived=claim.waived, note=event.note)


def send_payment(claim: Claim, actor: Actor, event: events.Event) -> None:
    if peer := _peer_for(claim, actor):
        last = max(claim.payments, key=lambda one: one.id)
        paid = {"amount": abs(last.amount), "date": last.date, "reference": last.reference, "note": last.note}
        _send(peer, claim, event.kind.partition(".")[2], actor, **paid)


def send_late_receipt(cost: Cost, actor: Actor, _: events.Event) -> None:
    if cost.claim and (peer := _peer_for(cost.claim, actor)) and links.link_of(peer, cost):
        send_receipt(peer, cost, cost.receipts[-1], actor)


def apply_submission(received: Received, facts: Facts) -> None:
    claim = _locked_claim(received, facts)
    review.submit(claim, received.acting_for(claim.provider))


def apply_dispute(received: Received, facts: Facts) -> None:
    claim = _locked_claim(received, facts)
    actor = received.acting_for(claim.payer)
    review.decide(claim, actor, lines=_lines(received, facts))
    review.dispute(claim, actor, note=facts["note"])


def apply_resubmission(received: Received, facts: Facts) -> None:
    claim = _locked_claim(received, facts)
    actor = received.acting_for(claim.provider)
    review.answer(claim, actor, lines=_lines(received, facts), note=facts["note"])


def apply_approval(received: Received, facts: Facts) -> None:
    """Approve the claim. The payer owes what it approved, even if a concession of ours crossed that."""
    claim = _locked_claim(received, facts)
    actor = received.acting_for(claim.payer)
    review.decide(claim, actor, lines=_lines(received, facts))
    review.approve(claim, actor, accept_flags=True)
    if not claim.approved <= facts["approved"] <= claim.total:
        raise Conflict(f"The lines allow {claim.approved}, not {facts['approved']}.")
    claim.approved = facts["approved"]


def apply_waiver(received: Received, facts: Facts) -> None:
    claim = _locked_claim(received, facts)
    actor, amount = received.acting_for(claim.provider), facts["waived"] - claim.waived
    is_part = claim.state is ClaimState.APPROVED and 0 < amount < claim.outstanding
    waivers.waive(claim, actor, reason=facts["note"], amount=amount if is_part else None)


def apply_payment(received: Received, facts: Facts) -> None:
    """Record a payment. Either side may book a check, and one that both booked counts once."""
    claim = _locked_claim(received, facts)
    actor = received.acting_for(claim.payer, claim.provider)
    if facts["amount"] and not _booked_payment(claim, facts["reference"], facts["amount"]):
        recording.apply_payment(claim, actor, **pick(facts, "amount", "date", "reference"))


def apply_payment_reversal(received: Received, facts: Facts) -> None:
    claim = _locked_claim(received, facts)
    actor = received.acting_for(claim.payer, claim.provider)
    if payment := _booked_payment(claim, facts["reference"], facts["amount"]):
        recording.reverse_payment(payment, actor, reason=facts["note"])


def _peer_for(claim: Claim, actor: Actor) -> Peer | None:
    """Return the peer to send a claim's step to. An R-2 has none, and is sent only with its R-1."""
    peer = remote_organizations.peer_of(claim.provider, claim.payer)
    return peer if peer and not remote_organizations.is_remote(actor) else None


def _send(peer: Peer, claim: Claim, name: str, actor: Actor, **facts: object) -> None:
    send(peer, name, {"claim": links.key_for(peer, claim), **facts}, actor, about=claim.mission.offer)


def _describe_note(peer: Peer, note: LineNote) -> Facts:
    links.ensure_link(peer, note)
    amount = note.amount if note.verdict in (Verdict.REDUCE, Verdict.ANSWER) else None
    cost = links.key_for(peer, db.session.get_one(Cost, note.cost_id))
    return {"cost": cost, "verdict": note.verdict, "reason": note.reason, "amount": amount}


def _locked_claim(received: Received, facts: Facts) -> Claim:
    claim = received.find(Claim, facts["claim"])
    received.check_exercise(claim.incident)
    if claim.form is ClaimForm.R2:
        raise Forbidden("An R-2 is settled between a provider and its own state.")
    lock(claim)
    return claim


def _lines(received: Received, facts: Facts) -> list[Facts]:
    return [line | {"cost_id": received.find(Cost, line["cost"]).id} for line in facts["lines"]]


def _booked_payment(claim: Claim, reference: str, amount: Decimal) -> Payment | None:
    same = (Payment.reference_key == recording.reference_key(reference), Payment.amount == amount)
    return db.session.scalar(recording.unreversed_payments().where(Payment.claim_id == claim.id, *same))


MESSAGE_TYPES = [
    MessageType("submit", "Claim submitted", PeerClaimStep, apply_submission),
    MessageType("dispute", "Claim sent back", PeerReview, apply_dispute),
    MessageType("resubmit", "Claim answered", PeerReview, apply_resubmission),
    MessageType("approve", "Claim approved", PeerReview, apply_approval),
    MessageType("waive", "Claim waived", PeerWaiver, apply_waiver),
    MessageType("payment", "Payment", PeerPayment, apply_payment),
    MessageType("reverse_payment", "Payment reversed", PeerPayment, apply_payment_reversal),
]
