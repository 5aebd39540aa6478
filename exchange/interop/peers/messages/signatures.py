"""The two states' signatures on a support agreement. Each message repeats the terms that it is about."""

from exchange.core import clock, events
from exchange.core import fields as f
from exchange.core.access import Actor
from exchange.core.errors import Conflict
from exchange.interop.peers.fields import PeerOfferStep, text
from exchange.interop.peers.protocol import Facts, MessageType, Received
from exchange.interop.peers.sending import send_about
from exchange.missions.changes.models import ChangeState
from exchange.missions.changes.pending import pending_extension
from exchange.missions.commitment import mission_of
from exchange.orders.emac import notices, signing
from exchange.orders.emac.models import Revision, SupportAgreement, SupportState
from exchange.orders.events import BOTH_STATES_SIGNED
from exchange.orders.models import OfferState

_TERMS = ("quantity", "until", "estimate")


class PeerTerms(PeerOfferStep):
    quantity = f.Count(required=True)
    until = f.Moment(required=True)
    estimate = f.Amount(load_default=None)
    signer = text()


def send_terms(agreement: SupportAgreement, actor: Actor, event: events.Event) -> None:
    revision = agreement.revisions[-1]
    send_about(
        agreement.offer,
        f"{event.kind.partition('.')[2]}_terms",
        actor,
        signer=revision.requesting_signer or revision.assisting_signer,
        note=revision.refusal or revision.reason,
        **{name: getattr(revision, name) for name in _TERMS},
    )


def apply_signature(received: Received, facts: Facts) -> None:
    """Sign for the assisting state. If an amendment of ours crossed it, restore the signed terms first."""
    agreement = _agreement(received, facts)
    actor = received.acting_for(agreement.assisting_state)
    if agreement.state is SupportState.VOID or facts["quantity"] != agreement.offer.quantity:
        return
    if agreement.state is not SupportState.UNSIGNED or agreement.revisions[-1].until != facts["until"]:
        _amend(agreement, actor, facts)
    sequence = agreement.revisions[-1].sequence
    signing.sign(agreement, actor, signer=facts["signer"], sequence=sequence, estimate=facts["estimate"])


def apply_execution(received: Received, facts: Facts) -> None:
    """Sign for the requesting state. The terms take force even if an amendment crossed the signature."""
    agreement = _agreement(received, facts)
    actor = received.acting_for(agreement.requesting_state)
    if agreement.state is SupportState.VOID:
        return
    offered = [one for one in agreement.revisions if one.assisting_signed_at and _has_terms(one, facts)]
    if not offered:
        raise Conflict(f"{agreement.assisting_state} has not signed those terms.")
    if offered[-1] is agreement.pending:
        signing.sign(agreement, actor, signer=facts["signer"], sequence=offered[-1].sequence)
        return
    offered[-1].requesting_signer, offered[-1].requesting_signed_at = facts["signer"], clock.now()
    agreement.offer.awaits_signatures = False
    summary = f"Signed the acceptance in {agreement}"
    note = f"{offered[-1].title}, signed by {facts['signer']}."
    events.record(agreement, BOTH_STATES_SIGNED, actor, summary, note=note, also=[agreement.offer])
    notices.signed_or_refused(agreement, actor, note)


def apply_refusal(received: Received, facts: Facts) -> None:
    agreement = _agreement(received, facts)
    actor = received.acting_for(agreement.requesting_state, agreement.assisting_state)
    if agreement.pending and agreement.pending.until == facts["until"]:
        signing.refuse(agreement, actor, reason=facts["note"])


def apply_amendment(received: Received, facts: Facts) -> None:
    """Amend the terms, unless this exchange made the same amendment itself when the offer was trimmed."""
    agreement = _agreement(received, facts)
    offer, last = agreement.offer, agreement.revisions[-1]
    actor = received.acting_for(offer.requester, offer.provider)
    is_same = (last.reason, last.until, last.estimate) == (facts["note"], facts["until"], facts["estimate"])
    if agreement.state is SupportState.VOID or (agreement.state is SupportState.UNSIGNED and is_same):
        return
    _amend(agreement, actor, facts)
    asked = pending_extension(mission_of(offer)) if offer.state is OfferState.ACCEPTED else None
    if asked and actor.organization_id == offer.provider_id and asked.until == facts["until"]:
        asked.state = ChangeState.AWAITING_SIGNATURES


def _agreement(received: Received, facts: Facts) -> SupportAgreement:
    if agreement := signing.support_agreement_of(received.offer(facts["offer"])):
        return agreement
    raise Conflict("That offer needs no support agreement here.")


def _has_terms(revision: Revision, facts: Facts) -> bool:
    return all(getattr(revision, name) == facts[name] for name in _TERMS)


def _amend(agreement: SupportAgreement, actor: Actor, facts: Facts) -> None:
    signing.amend(agreement, actor, reason=facts["note"], until=facts["until"], estimate=facts["estimate"])


MESSAGE_TYPES = [
    MessageType("sign_terms", "Assisting state's signature", PeerTerms, apply_signature),
    MessageType("execute_terms", "Requesting state's signature", PeerTerms, apply_execution),
    MessageType("refuse_terms", "Refusal to sign", PeerTerms, apply_refusal),
    MessageType("amend_terms", "Amendment", PeerTerms, apply_amendment),
]
