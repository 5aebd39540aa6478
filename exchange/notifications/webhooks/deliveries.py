"""Sending events to each webhook's receiver: signed, at least once, and again later after a failure."""

import json
from collections.abc import Collection
from datetime import timedelta

from sqlalchemy import Select, and_, or_, select, update

from exchange.core import clock, events
from exchange.core.access import SYSTEM, Actor
from exchange.core.batches import Failures
from exchange.core.database import db, transaction
from exchange.core.outbox import enqueue_once
from exchange.core.pruning import delete_in_batches
from exchange.notifications import outgoing
from exchange.notifications.audit.schemas import FeedEventSchema
from exchange.notifications.webhooks import new_events, notices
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


def deliver_due() -> None:
    """Queue new events, and send for a short while. If more is left, this job is queued again."""
    has_more = new_events.queue_deliveries(job=deliver_due)
    failures = Failures(Delivery, deliver_due)
    deadline = clock.now() + timedelta(seconds=outgoing.SECONDS)
    for _ in range(SENT_AT_A_TIME):
        if (delivery_id := _claim_next()) is None:
            break
        try:
            _send(delivery_id)
        except Exception as error:
            failures.report(delivery_id, error)  # it is tried again when its lease ends
        if clock.now() >= deadline:
            break
    failures.clear_unless(Delivery.state == DeliveryState.WAITING)
    if has_more or db.session.scalar(_next_due()):
        with transaction():
            enqueue_once(deliver_due)


def deliver_if_wanted(kinds: Collection[str], party_ids: Collection[int]) -> None:
    if new_events.may_be_wanted(kinds, party_ids):
        enqueue_once(deliver_due)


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
    is_settled = Delivery.state != DeliveryState.WAITING
    delete_in_batches(Delivery, is_settled, Delivery.send_after < clock.now() - KEPT_FOR)


def _next_due() -> Select[int]:
    ready = and_(_ACTIVE, or_(Webhook.rests_until.is_(None), Webhook.rests_until <= clock.now()))
    is_due = and_(ready, Delivery.state == DeliveryState.WAITING, Delivery.send_after <= clock.now())
    due = select(Delivery.id).join(Delivery.webhook).where(is_due)
    return due.order_by(Delivery.send_after, Delivery.id).limit(1)


def _claim_next() -> int | None:
    if db.session.scalar(_next_due()) is None:
        return None
    with transaction():
        if delivery_id := db.session.scalar(_next_due().with_for_update(of=Delivery, skip_locked=True)):
            db.session.execute(
                update(Delivery).filter_by(id=delivery_id).values(send_after=clock.now() + LEASE)
            )
        return delivery_id


def _send(delivery_id: int) -> None:
    if (delivery := db.session.get(Delivery, delivery_id)) is None:  # its webhook has been removed
        return
    url, body = delivery.webhook.url, body_of(delivery)
    headers = signed_headers(delivery.message_id, body, clock.now(), *_secrets_of(delivery.webhook))
    db.session.rollback()
    try:
        status, _, wait = outgoing.post(url, body, _JSON | headers)
        redirected = " Redirects are not followed." if 300 <= status < 400 else ""
        attempt = Attempt(status=status, outcome=f"The receiver answered {status}.{redirected}")
    except outgoing.Unreachable as failure:
        attempt, wait = Attempt(status=None, outcome=str(failure)), timedelta()
    with transaction():
        if delivery := db.session.get(Delivery, delivery_id):
            delivery.attempts.append(attempt)
            _record_attempt(delivery, attempt, wait)


def _record_attempt(delivery: Delivery, attempt: Attempt, wait_asked: timedelta) -> None:
    webhook = delivery.webhook
    if 200 <= (attempt.status or 0) < 300:
        delivery.state = DeliveryState.DELIVERED
        return
    delivery.failures += 1
    if attempt.status in _OVERLOADED:
        rested = clock.now() + outgoing.with_jitter(max(COOL_DOWN, wait_asked))
        webhook.rests_until = max(rested, webhook.rests_until or rested)
    if attempt.status == _GONE:
        mark_paused(webhook, SYSTEM, "Its receiver answered that it is gone.")
    if delivery.failures <= len(RETRY_DELAYS):
        wait = max(RETRY_DELAYS[delivery.failures - 1], wait_asked)
        delivery.send_after = clock.now() + outgoing.with_jitter(wait)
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
