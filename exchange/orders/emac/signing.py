"""Drawing up, signing, refusing and amending a Resource Support Agreement."""

from datetime import datetime
from decimal import Decimal
from typing import Any

from sqlalchemy import bindparam, select
from sqlalchemy.orm import lazyload

from exchange.core import clock, events
from exchange.core.access import Actor
from exchange.core.database import add
from exchange.core.errors import Conflict, Forbidden, Invalid
from exchange.core.hot_queries import HotQuery
from exchange.core.lifecycle import Lifecycle, Move
from exchange.core.roles import Permission
from exchange.directory.organizations import state_of
from exchange.directory.vocabulary import Scope
from exchange.orders import orders
from exchange.orders.emac import notices
from exchange.orders.emac.models import Revision, SupportAgreement
from exchange.orders.emac.models import SupportState as State
from exchange.orders.events import (
    ASSISTING_STATE_SIGNED,
    BOTH_STATES_SIGNED,
    SUPPORT_AGREEMENT_AMENDED,
    SUPPORT_AGREEMENT_REFUSED,
)
from exchange.orders.models import Offer, OfferState

_SIGN = Permission.SIGN
_ASSISTING, _REQUESTING = ["assisting_state_id"], ["requesting_state_id"]
_WAITING = [State.UNSIGNED, State.PART_SIGNED]
_BINDING = (OfferState.OFFERED, OfferState.ACCEPTED)
_LIVE = [*_WAITING, State.SIGNED, State.REFUSED]

SUPPORT_LIFECYCLE = Lifecycle[SupportAgreement](
    Move("sign", [State.UNSIGNED], State.PART_SIGNED, _SIGN, _ASSISTING, "Sign", "Signed the offer in"),
    Move(
        "execute", [State.PART_SIGNED], State.SIGNED, _SIGN, _REQUESTING, "Sign", "Signed the acceptance in"
    ),
    Move("refuse", _WAITING, State.REFUSED, _SIGN, _ASSISTING + _REQUESTING, "Refuse", "Refused to sign"),
    Move("amend", _LIVE, State.UNSIGNED, Permission.ORDER, [], "Amend", "Proposed an amendment to"),
    Move("void", _LIVE, State.VOID, Permission.ORDER, [], "Void", "Voided"),
    also=lambda agreement: [agreement.offer, agreement.offer.line.order],
)
_OF_OFFER = HotQuery(
    select(SupportAgreement).options(lazyload("*")).filter_by(offer_id=bindparam("offer_id")),
    SupportAgreement,
    usually_empty=True,
)


def support_agreement_of(offer: Offer) -> SupportAgreement | None:
    return _OF_OFFER.first(offer_id=offer.id)


def is_signed(offer: Offer) -> bool:
    """Return whether both states have signed, or neither needs to."""
    return not offer.awaits_signatures


def first_signed_at(offer: Offer) -> datetime | None:
    """Return when both states had first signed, or None if they have not or need not."""
    agreement = support_agreement_of(offer)
    revisions = agreement.revisions if agreement else []
    return min(filter(None, (one.requesting_signed_at for one in revisions)), default=None)


def draw_up(offer: Offer, actor: Actor) -> None:
    """Create the agreement for an offer that crosses a state line, with the offer's cost estimate."""
    if offer.agreement is None or offer.agreement.scope is not Scope.INTERSTATE:
        return
    requesting, assisting = state_of(offer.requester), state_of(offer.provider)
    if requesting is assisting:
        return
    agreement = add(SupportAgreement(offer=offer, requesting_state=requesting, assisting_state=assisting))
    _add_revision(agreement, starts_at=offer.line.needed_by, until=offer.line.until, **_estimate_of(offer))
    offer.awaits_signatures = True
    events.record(agreement, "draw_up", actor, f"Drew up {agreement}", also=[offer, offer.line.order])
    notices.awaits_signature(agreement)


def sign(
    agreement: SupportAgreement, actor: Actor, *, signer: str, sequence: int, estimate: Decimal | None = None
) -> SupportAgreement:
    """The assisting state signs the offer, then the requesting state its acceptance.

    `sequence` names the revision that the signer read, so that nobody signs terms that changed meanwhile.
    """
    orders.lock_order(agreement.offer.line.order)
    is_offer = not actor.may(_SIGN, agreement.requesting_state_id)
    if not is_offer and agreement.state is State.UNSIGNED:
        raise Conflict(f"{agreement.assisting_state} signs first, as the assisting state.")
    move = ASSISTING_STATE_SIGNED if is_offer else BOTH_STATES_SIGNED
    SUPPORT_LIFECYCLE.check(agreement, move, actor)
    revision = agreement.revisions[-1]
    if sequence != revision.sequence:
        raise Conflict(f"The terms to sign are now those of {revision.title.lower()}. Read them, then sign.")
    if is_offer:
        _settle_estimate(revision, estimate)
        revision.assisting_signer, revision.assisting_signed_at = signer, clock.now()
    elif estimate not in (None, revision.estimate):
        raise Invalid("To change the estimate that was offered, propose an amendment.", field="estimate")
    else:
        revision.requesting_signer, revision.requesting_signed_at = signer, clock.now()
        agreement.offer.awaits_signatures = False
    note = f"{revision.title}, signed by {signer}."
    SUPPORT_LIFECYCLE.move(agreement, move, actor, note=note)
    if is_offer:
        notices.awaits_signature(agreement)
    else:
        notices.signed_or_refused(agreement, actor, note)
    return agreement


def refuse(agreement: SupportAgreement, actor: Actor, *, reason: str) -> SupportAgreement:
    """Refuse the terms that wait. What both states signed before stays in force."""
    orders.lock_order(agreement.offer.line.order)
    SUPPORT_LIFECYCLE.check(agreement, SUPPORT_AGREEMENT_REFUSED, actor)
    agreement.revisions[-1].refusal = reason
    SUPPORT_LIFECYCLE.move(agreement, SUPPORT_AGREEMENT_REFUSED, actor, note=reason)
    notices.signed_or_refused(agreement, actor, reason)
    return agreement


def may_amend(agreement: SupportAgreement, actor: Actor) -> bool:
    is_party = any(actor.may(Permission.ORDER, one) for one in agreement.party_ids)
    return is_party and agreement.offer.state in _BINDING


def amend(
    agreement: SupportAgreement,
    actor: Actor,
    *,
    reason: str,
    until: datetime | None = None,
    estimate: Decimal | None = None,
) -> SupportAgreement:
    """Propose an amendment, which both states must sign.

    It may change the end or the estimate. The old terms apply until both have signed.
    """
    orders.lock_order(agreement.offer.line.order)
    if agreement.offer.state not in _BINDING:
        raise Conflict(f"{agreement.number} can no longer be amended: its offer is {agreement.offer.state}.")
    if not may_amend(agreement, actor):
        raise Forbidden("Only the requester, the provider or one of their states may propose an amendment.")
    before = agreement.pending or agreement.in_force or agreement.revisions[-1]
    if until and until != before.until:
        _check_new_end(agreement, until, before)
    terms = _estimate_of(before) if estimate in (None, before.estimate) else {"estimate": estimate}
    _add_revision(agreement, starts_at=before.starts_at, until=until or before.until, reason=reason, **terms)
    SUPPORT_LIFECYCLE.follow(agreement, SUPPORT_AGREEMENT_AMENDED, actor, note=reason)
    notices.awaits_signature(agreement)
    return agreement


def amend_after_trim(offer: Offer, actor: Actor) -> None:
    """Add a revision for a trimmed offer. Signatures on the larger one no longer let it depart."""
    if agreement := support_agreement_of(offer):
        before, reason = agreement.revisions[-1], f"Only {offer.quantity:,} are still needed."
        _add_revision(
            agreement, starts_at=before.starts_at, until=before.until, reason=reason, **_estimate_of(offer)
        )
        offer.awaits_signatures = True
        SUPPORT_LIFECYCLE.follow(agreement, SUPPORT_AGREEMENT_AMENDED, actor, note=reason)
        notices.awaits_signature(agreement)


def void_for_offer(offer: Offer, actor: Actor, reason: str) -> None:
    if agreement := support_agreement_of(offer):
        SUPPORT_LIFECYCLE.follow(agreement, "void", actor, note=reason)


def require_both_signatures(offer: Offer) -> None:
    """Refuse a departure across a state line until both states have signed."""
    if not is_signed(offer) and (agreement := support_agreement_of(offer)):
        signer = agreement.next_signer
        why = f"{signer} has yet to sign" if signer else "a state refused to sign"
        raise Conflict(f"Nobody moves before the mission order, and {why} {agreement}.")


def _estimate_of(source: Offer | Revision) -> dict[str, Any]:
    return {"estimate": source.estimate, "estimate_items": source.estimate_items}


def _add_revision(agreement: SupportAgreement, **terms: Any) -> None:
    revision = Revision(sequence=len(agreement.revisions), quantity=agreement.offer.quantity, **terms)
    agreement.revisions.append(revision)
    add(revision)


def _settle_estimate(revision: Revision, estimate: Decimal | None) -> None:
    if estimate not in (None, revision.estimate):
        revision.estimate, revision.estimate_items = estimate, []
    if revision.estimate is None:
        raise Invalid(
            "An offer between states needs a cost estimate. Give 0 if it is free.", field="estimate"
        )


def _check_new_end(agreement: SupportAgreement, until: datetime, before: Revision) -> None:
    if agreement.offer.state is not OfferState.ACCEPTED:
        raise Conflict(
            "Until the offer is accepted, its dates are the line's. Amend the line.", field="until"
        )
    if until <= max(before.starts_at, clock.now()):
        raise Invalid("The end must be in the future, and after the start.", field="until")
