"""Sending events to each webhook's receiver: signed, at least once, and again later after a failure."""

import json
import secrets
from datetime import timedelta
from typing import NamedTuple

from sqlalchemy import and_, delete, exists, or_, select

from exchange.accounts.identity import actor_for
from exchange.core import chain, clock, events
from exchange.core.access import SYSTEM, Actor
from exchange.core.database import add, db, transaction
from exchange.core.outbox import enqueue
from exchange.notifications import outgoing
from exchange.notifications.audit import queries
from exchange.notifications.audit.schemas import FeedEventSchema
from exchange.notifications.webhooks import notices
from exchange.notifications.webhooks.models import Attempt, Delivery, DeliveryState, Webhook, WebhookState
from exchange.notifications.webhooks.signatures import signed_headers

RETRY_DELAYS = [timedelta(minutes=minutes) for minutes in (1, 5, 30, 120, 300, 600, 840, 1200, 1440)]
# An overloaded receiver is left alone this long, so that every delivery does not wait for it to time out.
COOL_DOWN = timedelta(minutes=1)
LEASE = timedelta(minutes=2)
SENT_AT_A_TIME = 50
KEPT_FOR = timedelta(days=30)

_GONE, _OVERLOADED = 410, (None, 429, 502, 503, 504)
_JSON = {"Content-Type": "application/json"}
_ACTIVE = Webhook.state == WebhookState.ACTIVE


class _Message(NamedTuple):
    delivery_id: int
    url: str
    body: bytes
    headers: dict[str, str]


def deliver_due() -> None:
    """Send for a short while and then queue this job again, so that mail and scheduled jobs can run."""
    behind = select(Webhook.id).where(_ACTIVE, Webhook.cursor < chain.head()[0])
    for webhook_id in db.session.scalars(behind).all():
        _queue_new_events(webhook_id)
    deadline = clock.now() + timedelta(seconds=outgoing.SECONDS)
    for _ in range(SENT_AT_A_TIME):
        if (message := _claim_next()) is None:
            return
        _send(message)
        if clock.now() >= deadline:
            break
    with transaction():
        enqueue(deliver_due)


def queue(webhook: Webhook, event: events.Event) -> Delivery:
    message_id = f"msg_{secrets.token_hex(16)}"
    return add(Delivery(webhook=webhook, event=event, message_id=message_id, send_after=clock.now()))


def mark_paused(webhook: Webhook, actor: Actor, reason: str = "") -> None:
    """Pause a webhook. A `reason` means that no admin asked for it, so the admins are notified."""
    if webhook.state is WebhookState.PAUSED:
        return
    webhook.state = WebhookState.PAUSED
    events.record(webhook, "pause", actor, f"Paused the webhook {webhook.name}", note=reason)
    if reason:
        notices.webhook_paused(webhook, reason)


def body_of(delivery: Delivery) -> bytes:
    event = delivery.event
    payload = {"type": event.kind, "timestamp": event.occurred_at.isoformat()}
    return json.dumps({**payload, "data": FeedEventSchema().dump(event)}).encode()


def forget_old_deliveries() -> None:
    settled = delete(Delivery).where(Delivery.state != DeliveryState.WAITING)
    db.session.execute(settled.where(Delivery.send_after < clock.now() - KEPT_FOR))


def deliver_soon() -> None:
    if db.session.scalar(select(exists().where(_ACTIVE))):
        enqueue(deliver_due)


def _queue_new_events(webhook_id: int) -> None:
    active = select(Webhook).where(Webhook.id == webhook_id, _ACTIVE)
    with transaction():
        if (webhook := db.session.scalar(active.with_for_update(of=Webhook, key_share=True))) is None:
            return
        reader = actor_for(webhook.organization, webhook.roles, webhook.name)
        found, webhook.cursor, has_more = queries.read_feed(reader, webhook.cursor, 500, webhook.kinds)
        for event in found:
            if event.subject_table != Webhook.__tablename__:  # a test is queued for its own webhook alone
                queue(webhook, event)
        if has_more:
            enqueue(deliver_due)


def _claim_next() -> _Message | None:
    ready = and_(_ACTIVE, or_(Webhook.rests_until.is_(None), Webhook.rests_until <= clock.now()))
    is_due = and_(ready, Delivery.state == DeliveryState.WAITING, Delivery.send_after <= clock.now())
    due = select(Delivery).join(Delivery.webhook).where(is_due).order_by(Delivery.send_after, Delivery.id)
    with transaction():
        delivery = db.session.scalar(due.limit(1).with_for_update(of=Delivery, skip_locked=True))
        if delivery is None:
            return None
        delivery.send_after, body = clock.now() + LEASE, body_of(delivery)
        headers = signed_headers(delivery.message_id, body, clock.now(), *_secrets_of(delivery.webhook))
        return _Message(delivery.id, delivery.webhook.url, body, headers)


def _send(message: _Message) -> None:
    try:
        status = outgoing.post(message.url, message.body, _JSON | message.headers).status
        redirected = " Redirects are not followed." if 300 <= status < 400 else ""
        attempt = Attempt(status=status, outcome=f"The receiver answered {status}.{redirected}")
    except outgoing.Unreachable as failure:
        attempt = Attempt(status=None, outcome=str(failure))
    with transaction():
        if delivery := db.session.get(Delivery, message.delivery_id):  # its webhook may have been removed
            delivery.attempts.append(attempt)
            _record_attempt(delivery, attempt)


def _record_attempt(delivery: Delivery, attempt: Attempt) -> None:
    webhook = delivery.webhook
    if 200 <= (attempt.status or 0) < 300:
        delivery.state = DeliveryState.DELIVERED
        return
    delivery.failures += 1
    if attempt.status in _OVERLOADED:
        webhook.rests_until = clock.now() + COOL_DOWN
    if attempt.status == _GONE:
        mark_paused(webhook, SYSTEM, "Its receiver answered that it is gone.")
    if delivery.failures <= len(RETRY_DELAYS):
        delivery.send_after = clock.now() + RETRY_DELAYS[delivery.failures - 1]
        return
    delivery.state = DeliveryState.FAILED
    if attempt.status is None:
        mark_paused(webhook, SYSTEM, f"It has failed for three days. {attempt.outcome}")
    else:
        notices.delivery_given_up(webhook, attempt.outcome)


def _secrets_of(webhook: Webhook) -> list[str]:
    if webhook.old_secret and webhook.old_secret_until and webhook.old_secret_until > clock.now():
        return [webhook.signing_secret, webhook.old_secret]
    return [webhook.signing_secret]
