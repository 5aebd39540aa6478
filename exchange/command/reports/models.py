"""General messages and activity logs."""

from datetime import datetime

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column, relationship

from exchange.command.models import CommandRecord


class GeneralMessage(CommandRecord):
    """An ICS 213. Like its replies, it is never changed once it is sent."""

    __tablename__ = "general_messages"
    noun = "message"

    to: Mapped[str]
    sender: Mapped[str]
    subject: Mapped[str]
    text: Mapped[str]
    approver: Mapped[str]

    replies: Mapped[list["MessageReply"]] = relationship(order_by="MessageReply.id", lazy="selectin")

    def __str__(self) -> str:
        return self.subject


class MessageReply(CommandRecord):
    __tablename__ = "general_replies"
    noun = "reply"

    message_id: Mapped[int] = mapped_column(ForeignKey("general_messages.id"), index=True)
    sender: Mapped[str]
    text: Mapped[str]


class Activity(CommandRecord):
    """One line of someone's ICS 214. `entered_by` may be a scribe."""

    __tablename__ = "activities"
    noun = "activity"

    name: Mapped[str]
    position: Mapped[str]
    agency: Mapped[str]
    at: Mapped[datetime]
    text: Mapped[str]
    entered_by: Mapped[str]
