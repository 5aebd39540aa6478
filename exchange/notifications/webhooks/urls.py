"""The address of a webhook's page."""

from flask import url_for

from exchange.notifications.webhooks.models import Webhook


def webhook_url(webhook: Webhook) -> str:
    return url_for("webhooks.show_webhook", webhook_id=webhook.id)
