"""API routes that read webhooks and their deliveries, or that return a signing secret."""

from typing import Any

from sqlalchemy.orm import joinedload, selectinload

from exchange.core.access import visible
from exchange.core.api import ApiBlueprint, Paging, Plus, equal_to, list_of, page_of
from exchange.core.guards import actor, find, requires
from exchange.core.roles import Permission
from exchange.core.tokens import reply_holds_secret
from exchange.notifications.webhooks import schemas, subscriptions
from exchange.notifications.webhooks.models import Delivery, Webhook

api = ApiBlueprint("webhooks", __name__, "Events pushed to your own systems")


@api.get("/webhooks")
@requires(Permission.ADMINISTER)
@api.query(Paging)
@api.response(200, list_of(schemas.WebhookSchema))
def list_webhooks(query: dict[str, Any]) -> dict[str, Any]:
    """List the organization's webhooks."""
    return page_of(visible(Webhook, actor()), query)


@api.post("/webhooks")
@requires(Permission.ADMINISTER)
@api.body(schemas.WebhookInput)
@api.response(201, schemas.WebhookSchema)
def add_webhook(body: dict[str, Any]) -> Plus:
    """Add a webhook, and get the secret that signs its messages."""
    return _with_secret(subscriptions.add_webhook(actor(), **body))


@api.get("/webhooks/<int:webhook_id>")
@requires(Permission.ADMINISTER)
@api.response(200, schemas.WebhookSchema)
def get_webhook(webhook_id: int) -> Webhook:
    """Get a webhook."""
    return find(Webhook, webhook_id)


@api.post("/webhooks/<int:webhook_id>/secret")
@requires(Permission.ADMINISTER)
@api.response(200, schemas.WebhookSchema)
def replace_secret(webhook_id: int) -> Plus:
    """Replace the secret. For a day, messages carry a signature by each."""
    return _with_secret(subscriptions.replace_secret(find(Webhook, webhook_id), actor()))


@api.get("/webhooks/<int:webhook_id>/deliveries")
@requires(Permission.ADMINISTER)
@api.query(schemas.DeliveryQuery)
@api.response(200, list_of(schemas.WebhookDeliverySchema))
def list_deliveries(webhook_id: int, query: dict[str, Any]) -> dict[str, Any]:
    """List a webhook's deliveries, each with its attempts."""
    log = visible(Delivery, actor()).filter_by(webhook=find(Webhook, webhook_id))
    log = log.options(joinedload(Delivery.event), selectinload(Delivery.attempts))
    return page_of(log.where(*equal_to(query, Delivery.state)), query)


def _with_secret(webhook: Webhook) -> Plus:
    reply_holds_secret()
    return Plus(webhook, secret=webhook.signing_secret)
