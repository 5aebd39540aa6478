"""Webhooks, and the log of what was sent to them."""

from datetime import datetime
from enum import StrEnum

from sqlalchemy import ColumnElement, ForeignKey, UniqueConstraint, false, select
from sqlalchemy.orm import Mapped, mapped_column, relationship

from exchange.accounts.models import IssuedGrant
from exchange.core.access import Actor, Guarded
from exchange.core.database import Record
from exchange.core.events import Event
from exchange.core.roles import Permission


class WebhookState(StrEnum):
    ACTIVE = "active"
    PAUSED = "paused"


class DeliveryState(StrEnum):
    WAITING = "waiting"
    DELIVERED = "delivered"
    FAILED = "failed"


class Webhook(IssuedGrant):
    """It receives what a token with its roles would read in the event feed. `cursor` is its place there."""

    __tablename__ = "webhooks"
    noun = "webhook"

    name: Mapped[str]
    url: Mapped[str]
    kinds: Mapped[list[str]]
    state: Mapped[WebhookState] = mapped_column(default=WebhookState.ACTIVE)
    cursor: Mapped[int]
    signing_secret: Mapped[str]
    old_secret: Mapped[str | None]
    old_secret_until: Mapped[datetime | None]
    rests_until: Mapped[datetime | None]

    @classmethod
    def visible_to(cls, actor: Actor) -> ColumnElement[bool]:
        """Its log shows the organization's own work, so the admins of a parent organization do not see it."""
        return cls.organization_id == actor.own_id if actor.may(Permission.ADMINISTER) else false()


class Delivery(Guarded):
    """One event for one webhook. `failures` counts failed attempts since it was made or replayed."""

    __tablename__ = "webhook_deliveries"
    __table_args__ = (UniqueConstraint("webhook_id", "event_id"),)
    noun = "delivery"

    webhook_id: Mapped[int] = mapped_column(ForeignKey("webhooks.id", ondelete="CASCADE"))
    event_id: Mapped[int] = mapped_column(ForeignKey("events.id"))
    message_id: Mapped[str]
    state: Mapped[DeliveryState] = mapped_column(default=DeliveryState.WAITING, index=True)
    send_after: Mapped[datetime]
    failures: Mapped[int] = mapped_column(default=0)

    webhook: Mapped[Webhook] = relationship()
    event: Mapped[Event] = relationship()
    attempts: Mapped[list["Attempt"]] = relationship(order_by="Attempt.id")

    @classmethod
    def visible_to(cls, actor: Actor) -> ColumnElement[bool]:
        return cls.webhook_id.in_(select(Webhook.id).where(Webhook.visible_to(actor)).correlate(None))


class Attempt(Record):
    """The receiver's answer is not kept, so the log cannot be used to read another system's pages."""

    __tablename__ = "webhook_attempts"

    delivery_id: Mapped[int] = mapped_column(
        ForeignKey("webhook_deliveries.id", ondelete="CASCADE"), index=True
    )
    status: Mapped[int | None]
    outcome: Mapped[str]
