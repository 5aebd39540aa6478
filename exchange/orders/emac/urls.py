"""The address of a support agreement's page."""

from flask import url_for

from exchange.orders.emac.models import SupportAgreement
from exchange.ui.actions import Subject


def support_url(agreement: SupportAgreement) -> str:
    return url_for("emac.show_agreement", agreement_id=agreement.id)


SUPPORT_AGREEMENT = Subject(
    SupportAgreement, support_url, zone=lambda one: one.offer.line.order.incident.timezone
)
