"""Emails, each user's preference about them, and the duty contacts that get the urgent ones."""

from datetime import datetime
from enum import StrEnum

from sqlalchemy import ColumnElement, ForeignKey, Index, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column, relationship

from exchange.accounts.models import Administered, administers
from exchange.core.access import Actor, Guarded
from exchange.core.database import Record
from exchange.notifications.models import Notice


class Pace(StrEnum):
    AT_ONCE = "at_once"
    HOURLY = "hourly"
    DAILY = "daily"
    URGENT_ONLY = "urgent_only"
    NEVER = "never"


PACE_WORDS = {
    Pace.AT_ONCE: "Every notice, at once",
    Pace.HOURLY: "Urgent notices at once, and the rest in an hourly digest",
    Pace.DAILY: "Urgent notices at once, and the rest in a daily digest",
    Pace.URGENT_ONLY: "Only urgent notices",
    Pace.NEVER: "Nothing: I read the inbox",
}


class EmailState(StrEnum):
    WAITING = "waiting"
    SENT = "sent"
    FAILED = "failed"


class Preference(Record):
    __tablename__ = "mail_preferences"

    user_id: Mapped[int] = mapped_column(ForeignKey("users.id"), unique=True)
    pace: Mapped[Pace]
    digest_hour: Mapped[int]


class DutyContact(Administered):
    __tablename__ = "duty_contacts"
    __table_args__ = (UniqueConstraint("organization_id", "email"),)
    noun = "duty contact"

    name: Mapped[str]
    email: Mapped[str]
    phone: Mapped[str]


class OutgoingEmail(Guarded):
    """One email to one address, or one item of a digest. An email about an account has no organization."""

    __tablename__ = "emails"
    __table_args__ = (Index(None, "state", "send_after"),)
    noun = "email"

    organization_id: Mapped[int | None] = mapped_column(ForeignKey("organizations.id"), index=True)
    notice_id: Mapped[int | None] = mapped_column(ForeignKey("notices.id"), index=True)
    user_id: Mapped[int | None] = mapped_column(ForeignKey("users.id"))
    address: Mapped[str]
    title: Mapped[str]
    body: Mapped[str]
    path: Mapped[str]
    in_digest: Mapped[bool] = mapped_column(default=False)
    state: Mapped[EmailState] = mapped_column(default=EmailState.WAITING)
    send_after: Mapped[datetime]
    attempts: Mapped[int] = mapped_column(default=0)
    error: Mapped[str] = mapped_column(default="")
    sent_at: Mapped[datetime | None]

    notice: Mapped[Notice | None] = relationship()

    @classmethod
    def visible_to(cls, actor: Actor) -> ColumnElement[bool]:
        return administers(actor, cls.organization_id)
