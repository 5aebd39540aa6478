"""Adding, pausing, testing and removing webhooks."""

from collections.abc import Sequence
from datetime import timedelta

from sqlalchemy import func, select

from exchange.accounts import members
from exchange.accounts.authority import issuer_of
from exchange.accounts.models import Membership, role_names
from exchange.core import chain, clock, events
from exchange.core.access import SYSTEM, Actor
from exchange.core.database import add, db, lock
from exchange.core.errors import Conflict
from exchange.core.outbox import enqueue_once
from exchange.core.roles import Permission, Role
from exchange.notifications import outgoing
from exchange.notifications.destinations import destination_of
from exchange.notifications.webhooks import deliveries
from exchange.notifications.webhooks.models import Delivery, DeliveryState, Webhook, WebhookState
from exchange.notifications.webhooks.new_events import new_delivery
from exchange.notifications.webhooks.signatures import new_signing_secret

MOST_WEBHOOKS = 20
SECRETS_OVERLAP = timedelta(hours=24)


def add_webhook(
    actor: Actor, *, url: str, name: str = "", kinds: Sequence[str] = (), roles: Sequence[Role] = ()
) -> Webhook:
    """Add a webhook, which receives the events from now on."""
    actor.require(Permission.ADMINISTER)
    outgoing.check_url(url)
    held = db.session.scalar(select(func.count(Webhook.id)).where(Webhook.organization_id == actor.own_id))
    if (held or 0) >= MOST_WEBHOOKS:
        raise Conflict(f"An organization may have {MOST_WEBHOOKS} webhooks. Remove one first.")
    host = destination_of(url).host
    webhook = Webhook(
        organization_id=actor.own_id,
        name=name or host,
        url=url,
        kinds=sorted(set(kinds)),
        roles=role_names(roles or [Role.VIEWER]),
        cursor=chain.head()[0],
        signing_secret=new_signing_secret(),
        issued_by_id=issuer_of(actor),
    )
    events.record(add(webhook), "add", actor, f"Added the webhook {webhook.name}, to {host}")
    return webhook


def resume(webhook: Webhook, actor: Actor) -> Webhook:
    """Send again, beginning with what was missed."""
    _lock_for_admin(webhook, actor)
    webhook.state, webhook.rests_until = WebhookState.ACTIVE, None
    webhook.issued_by_id = issuer_of(actor)  # whoever resumes it becomes responsible for it
    events.record(webhook, "resume", actor, f"Resumed the webhook {webhook.name}")
    enqueue_once(deliveries.deliver_due)
    return webhook


def pause(webhook: Webhook, actor: Actor) -> Webhook:
    """Stop sending. Nothing is lost meanwhile."""
    _lock_for_admin(webhook, actor)
    deliveries.mark_paused(webhook, actor)
    return webhook


def replace_secret(webhook: Webhook, actor: Actor) -> Webhook:
    """Replace the signing secret. For a day, messages are signed with the old one as well."""
    _lock_for_admin(webhook, actor)
    webhook.old_secret, webhook.old_secret_until = webhook.signing_secret, clock.now() + SECRETS_OVERLAP
    webhook.signing_secret = new_signing_secret()
    events.record(webhook, "replace_secret", actor, f"Replaced the secret of the webhook {webhook.name}")
    return webhook


def send_test(webhook: Webhook, actor: Actor) -> Delivery:
    """Send a message of the type `webhook.test`."""
    _prepare_to_send(webhook, actor)
    event = events.record(webhook, "test", actor, f"Sent a test to the webhook {webhook.name}")
    return add(new_delivery(webhook, events.stored(event).id))


def replay(delivery: Delivery, actor: Actor) -> Delivery:
    """Send a delivery again, under the same `webhook-id`.

    It is sent now, whether or not it arrived before.
    """
    _prepare_to_send(delivery.webhook, actor)
    delivery.state, delivery.failures, delivery.send_after = DeliveryState.WAITING, 0, clock.now()
    summary = f"Replayed a delivery to the webhook {delivery.webhook.name}"
    events.record(delivery.webhook, "replay", actor, summary)
    return delivery


def remove_webhook(webhook: Webhook, actor: Actor) -> None:
    """Remove a webhook, with its log."""
    _lock_for_admin(webhook, actor)
    events.record(webhook, "remove", actor, f"Removed the webhook {webhook.name}")
    db.session.delete(webhook)


def pause_webhooks_of_former_admin(membership: Membership, actor: Actor, event: events.Event) -> None:
    """Pause the webhooks that a former admin set up, since the receiver may be their own."""
    for webhook in members.grants_beyond_authority(Webhook, membership.user):
        deliveries.mark_paused(
            webhook, SYSTEM, f"{membership.user.name}, who set it up, is no longer an admin."
        )


def _lock_for_admin(webhook: Webhook, actor: Actor) -> None:
    actor.require(Permission.ADMINISTER, webhook.organization_id)
    lock(webhook)


def _prepare_to_send(webhook: Webhook, actor: Actor) -> None:
    _lock_for_admin(webhook, actor)
    if webhook.state is WebhookState.PAUSED:
        raise Conflict("The webhook is paused. Resume it first.")
    webhook.rests_until = None
    enqueue_once(deliveries.deliver_due)
