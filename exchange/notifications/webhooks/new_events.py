"""Finding the new events that each webhook wants, and moving its cursor past them."""

import secrets
from collections.abc import Callable, Collection
from typing import NamedTuple

from sqlalchemy import bindparam, select, update

from exchange.accounts.identity import actor_for
from exchange.core import chain, clock
from exchange.core.batches import for_each
from exchange.core.database import db, lock, transaction
from exchange.core.events import Event
from exchange.core.id_lists import id_list
from exchange.core.roles import Role
from exchange.directory.models import Lineage, Organization
from exchange.notifications.audit import queries
from exchange.notifications.webhooks.models import Delivery, Webhook, WebhookState

EVENTS_AT_A_TIME = 500

_ACTIVE = Webhook.state == WebhookState.ACTIVE
_SUBSCRIPTIONS = (
    select(Webhook.organization_id, Webhook.kinds, Webhook.roles, Organization.hosts_exchange)
    .join(Webhook.organization)
    .where(_ACTIVE)
)
_ANCESTORS = select(Lineage.ancestor_id).where(Lineage.descendant_id.in_(bindparam("party_ids")))


class _Reading(NamedTuple):
    """What one webhook's feed holds after the position `start`, up to `end`."""

    start: int
    end: int
    event_ids: list[int]
    has_more: bool


def may_be_wanted(kinds: Collection[str], party_ids: Collection[int]) -> bool:
    """Return whether any webhook could want events of these kinds, which concern these organizations.

    This only saves work. The feed decides what is sent, and is read for every webhook once a minute anyway.
    """
    looking_down = set()
    for webhook in db.session.connection().execute(_SUBSCRIPTIONS).all():
        if not (wanted := _among(kinds, webhook.kinds)):
            continue
        is_announced = not wanted.isdisjoint(queries.ANNOUNCED_KINDS)
        sees_all_accounts = webhook.hosts_exchange and Role.ADMIN in webhook.roles
        if webhook.organization_id in party_ids or is_announced or sees_all_accounts:
            return True
        if Role.COORDINATOR in webhook.roles or Role.ADMIN in webhook.roles:
            looking_down.add(webhook.organization_id)
    if not looking_down:
        return False
    return not looking_down.isdisjoint(db.session.scalars(_ANCESTORS, {"party_ids": list(party_ids)}).all())


def queue_deliveries(job: Callable[[], None]) -> bool:
    """Give each webhook a delivery for each new event that it wants. Return whether more may be left."""
    newest, _ = chain.head()
    readings: dict[int, _Reading] = {}
    unfinished = set()

    def read(webhook: Webhook) -> bool:
        reading = readings[webhook.id] = _read(webhook, newest)
        if reading.has_more:
            unfinished.add(webhook.id)
        return bool(reading.event_ids)

    def store(webhook: Webhook) -> None:
        lock(webhook)
        reading = readings[webhook.id]
        if webhook.cursor != reading.start:  # another run got there first, and may have read less
            unfinished.add(webhook.id)
        elif webhook.state is WebhookState.ACTIVE:
            webhook.cursor = reading.end
            db.session.add_all(new_delivery(webhook, event_id) for event_id in reading.event_ids)

    behind = db.session.scalars(select(Webhook.id).where(_ACTIVE, Webhook.cursor < newest))
    for_each(Webhook, behind, store, job=job, only_if=read)
    _pass_over({one: reading for one, reading in readings.items() if not reading.event_ids})
    moved = select(Webhook.id, Webhook.cursor).where(Webhook.id.in_(id_list(unfinished)))
    return bool(unfinished) and any(
        cursor > readings[one].start for one, cursor in db.session.execute(moved).all()
    )


def new_delivery(webhook: Webhook, event_id: int) -> Delivery:
    message_id = f"msg_{secrets.token_hex(16)}"
    return Delivery(webhook=webhook, event_id=event_id, message_id=message_id, send_after=clock.now())


def _among(kinds: Collection[str], wanted: list[str]) -> set[str]:
    """Return those of the kinds that a webhook wants. It may want a prefix, and with no list wants all."""
    prefixes = tuple(f"{one}.".lower() for one in wanted)
    return {kind for kind in kinds if not wanted or f"{kind}.".startswith(prefixes)}


def _read(webhook: Webhook, newest: int) -> _Reading:
    start = webhook.cursor
    kinds = select(Event.kind).where(Event.position > start, Event.position <= newest).distinct()
    if webhook.kinds and not _among(db.session.scalars(kinds).all(), webhook.kinds):
        return _Reading(start, max(start, newest), [], False)
    reader = actor_for(webhook.organization, webhook.roles, webhook.name)
    found, end, has_more = queries.read_feed(reader, start, EVENTS_AT_A_TIME, webhook.kinds)
    # A test is queued for its own webhook alone.
    return _Reading(
        start, end, [one.id for one in found if one.subject_table != Webhook.__tablename__], has_more
    )


def _pass_over(readings: dict[int, _Reading]) -> None:
    """Move the cursors of the webhooks that wanted nothing, all in one transaction."""
    if not readings:
        return
    with transaction():
        for webhook_id, reading in sorted(readings.items()):
            unmoved = update(Webhook).filter_by(id=webhook_id, cursor=reading.start)
            db.session.connection().execute(unmoved.values(cursor=reading.end))
