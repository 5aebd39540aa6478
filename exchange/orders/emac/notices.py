"""Telling each state when it must sign, and the parties when both have."""

from exchange.core.access import Actor
from exchange.core.roles import Permission
from exchange.notifications.notices import notify
from exchange.orders.emac.models import SupportAgreement
from exchange.orders.notices import mark_if_exercise


def awaits_signature(agreement: SupportAgreement) -> None:
    assert agreement.next_signer is not None
    offer, revision = agreement.offer, agreement.revisions[-1]
    title = f"Sign {agreement.number}: {offer.resource} for {offer.requester}"
    _notify(
        agreement, agreement.next_signer.id, Permission.SIGN, title, f"{revision.title}. {revision.reason}"
    )


def signed_or_refused(agreement: SupportAgreement, actor: Actor, note: str) -> None:
    offer = agreement.offer
    outcome = (
        f"{actor.organization_name} refused to sign"
        if agreement.revisions[-1].refusal
        else "Both states signed"
    )
    sides = {
        offer.provider_id,
        offer.requester_id,
        agreement.assisting_state_id,
        agreement.requesting_state_id,
    }
    for side_id in sorted(sides - {actor.organization_id}):
        _notify(
            agreement, side_id, Permission.ORDER, f"{outcome} {agreement.number} for {offer.resource}", note
        )


def _notify(agreement: SupportAgreement, side_id: int, permission: Permission, title: str, body: str) -> None:
    path, title = f"/support-agreements/{agreement.id}", mark_if_exercise(agreement.offer.line.order, title)
    notify(side_id, permission, title, about=agreement, path=path, body=body.strip(), urgent=True)
