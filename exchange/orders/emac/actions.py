"""The forms and API routes that refuse and amend a Resource Support Agreement."""

from exchange.core.api import ReasonInput
from exchange.core.roles import Permission
from exchange.orders.emac import signing
from exchange.orders.emac.schemas import AmendmentInput, SupportAgreementSchema
from exchange.orders.emac.urls import SUPPORT_AGREEMENT
from exchange.ui.actions import Action, Actions

actions = Actions(
    "emac",
    __name__,
    "Resource Support Agreements between states",
    Action(
        verb=signing.refuse,
        on=SUPPORT_AGREEMENT,
        path="/support-agreements/<int:agreement_id>/refuse",
        permission=Permission.SIGN,
        input=ReasonInput,
        reply=SupportAgreementSchema,
        title=lambda agreement: f"Refuse to sign {agreement.number}",
        lead="Whatever both states have already signed stays in force.",
        label="Refuse",
        success=lambda agreement: f"Refused to sign {agreement.number}.",
    ),
    Action(
        verb=signing.amend,
        on=SUPPORT_AGREEMENT,
        path="/support-agreements/<int:agreement_id>/amend",
        permission=Permission.ORDER,
        input=AmendmentInput,
        reply=SupportAgreementSchema,
        title=lambda agreement: f"Amend {agreement.number}",
        lead="Both states sign again. Until they have, the present terms stand.",
        label="Propose it",
        success=lambda agreement: f"{agreement.revisions[-1].title} waits on {agreement.next_signer}.",
    ),
)
