"""The address of an agreement's page."""

from flask import url_for

from exchange.directory.models import Agreement


def agreement_url(agreement: Agreement) -> str:
    return url_for("directory.show_agreement", agreement_id=agreement.id)
