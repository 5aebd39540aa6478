"""The notices that tell a state when it must sign, and the parties when both states have."""

from exchange.core.access import Actor
from exchange.core.roles import Permission
from exchange.notifications.notices import notify
from exchange.orders.emac.models import SupportAgreement
from exchange.orders.notices import mark_if_exercise


def awaits_signature(agreement: SupportAgreement) -> None:
    assert agreement.next_signer is not None
    offer, revision = agreement.offer, agreement.revisions[-1]
    title = f"Sign {agreement.number}: {offer.resource} for {offer.requester}"
    body = f"{revision.title}. {revision.reason}"
    _notify(agreement, agreement.next_signer.id, Permission.SIGN, title, body)


def signed_or_refused(agreement: SupportAgreement, actor: Actor, note: str) -> None:
    is_refused = agreement.revisions[-1].refusal
    outcome = f"{actor.organization_name} refused to sign" if is_refused else "Both states signed"
    title = f"{outcome} {agreement.number} for {agreement.offer.resource}"
    for party_id in sorted(agreement.party_ids - {actor.organization_id}):
        _notify(agreement, party_id, Permission.ORDER, title, note)


def _notify(agreement: SupportAgreement, side_id: int, permission: Permission, title: str, body: str) -> None:
    path, title = f"/support-agreements/{agreement.id}", mark_if_exercise(agreement.offer.line.order, title)
    notify(side_id, permission, title, about=agreement, path=path, body=body.strip(), urgent=True)
