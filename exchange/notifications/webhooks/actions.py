"""The buttons and API routes that control webhooks and replay deliveries."""

from functools import partial

from exchange.core.roles import Permission
from exchange.notifications.webhooks import subscriptions
from exchange.notifications.webhooks.models import Delivery, Webhook
from exchange.notifications.webhooks.schemas import WebhookDeliverySchema, WebhookSchema
from exchange.notifications.webhooks.urls import webhook_url
from exchange.ui.actions import Action, Actions, Subject

_webhook_action = partial(Action, on=Subject(Webhook, webhook_url), permission=Permission.ADMINISTER)

actions = Actions(
    "webhooks",
    __name__,
    "Events pushed to your own systems",
    _webhook_action(
        verb=subscriptions.remove_webhook,
        method="DELETE",
        path="/webhooks/<int:webhook_id>",
        page="/notifications/webhooks/<int:webhook_id>/remove",
        success="Removed.",
        back="webhooks.list_webhooks",
    ),
    _webhook_action(
        verb=subscriptions.pause,
        path="/webhooks/<int:webhook_id>/pause",
        reply=WebhookSchema,
        page="/notifications/webhooks/<int:webhook_id>/pause",
        success="Paused. It will catch up when it is resumed.",
    ),
    _webhook_action(
        verb=subscriptions.resume,
        path="/webhooks/<int:webhook_id>/resume",
        reply=WebhookSchema,
        page="/notifications/webhooks/<int:webhook_id>/resume",
        success="Resumed.",
    ),
    _webhook_action(
        verb=subscriptions.send_test,
        path="/webhooks/<int:webhook_id>/test",
        reply=WebhookDeliverySchema,
        status=201,
        page="/notifications/webhooks/<int:webhook_id>/test",
        success="A test is on its way.",
    ),
    Action(
        verb=subscriptions.replay,
        on=Subject(Delivery, lambda delivery: webhook_url(delivery.webhook)),
        path="/webhook-deliveries/<int:delivery_id>/replay",
        permission=Permission.ADMINISTER,
        reply=WebhookDeliverySchema,
        page="/notifications/webhooks/deliveries/<int:delivery_id>/replay",
        success="It is being sent again.",
    ),
)
