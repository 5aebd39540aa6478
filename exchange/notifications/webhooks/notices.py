"""Notices that tell an organization's admins of trouble with a webhook."""

from exchange.core import clock
from exchange.core.roles import Permission
from exchange.notifications.notices import notify
from exchange.notifications.webhooks.models import Webhook


def webhook_paused(webhook: Webhook, reason: str) -> None:
    _notify_admins(webhook, f"The webhook {webhook.name} was paused", reason)


def delivery_given_up(webhook: Webhook, outcome: str) -> None:
    once_a_day = f"webhook {webhook.id} failed {clock.today()}"
    _notify_admins(webhook, f"A delivery to {webhook.name} was given up", outcome, once_a_day)


def _notify_admins(webhook: Webhook, title: str, body: str, once: str | None = None) -> None:
    owner_id, path = webhook.organization_id, f"/notifications/webhooks/{webhook.id}"
    notify(owner_id, Permission.ADMINISTER, title, about=webhook, path=path, body=body, once=once)
