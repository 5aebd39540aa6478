"""The messages that were received, what each did, and who may send them."""

from datetime import datetime
from enum import StrEnum

from sqlalchemy import ColumnElement, ForeignKey, Index, UniqueConstraint, and_, true
from sqlalchemy.orm import Mapped, mapped_column, relationship

from exchange.core.access import Actor, Guarded
from exchange.core.attachments import Attachment
from exchange.core.database import Record
from exchange.core.roles import Role
from exchange.directory.models import Organization
from exchange.interop.edxl.display import TITLES
from exchange.interop.edxl.messages import DistributionStatus, Message, MessageKind
from exchange.interop.edxl.reading import read_all
from exchange.orders.models import Line, Offer, Order


class MessageState(StrEnum):
    APPLIED = "applied"
    NOTED = "noted"
    DRAFT = "draft"
    REPLACED = "replaced"
    CANCELLED = "cancelled"
    DISMISSED = "dismissed"


class ReceivedMessage(Guarded):
    """A stored message. `message_id` is its sender's ID for it, and `position` its place in the file.

    It is `for_coordinators` if a coordinator sent it for its own organization, since it may mention others.
    """

    __tablename__ = "edxl_messages"
    __table_args__ = (
        UniqueConstraint("message_id", "organization_id", "status"),
        Index(None, "organization_id", "state"),
    )
    noun = "message"

    organization_id: Mapped[int] = mapped_column(ForeignKey("organizations.id"))
    message_id: Mapped[str]
    kind_name: Mapped[str]
    status: Mapped[DistributionStatus]
    state: Mapped[MessageState] = mapped_column(default=MessageState.NOTED)
    sent_at: Mapped[datetime | None]
    received_by: Mapped[str]
    for_coordinators: Mapped[bool]
    original_id: Mapped[int] = mapped_column(ForeignKey("attachments.id"))
    position: Mapped[int]
    digest: Mapped[str]
    incident_reference: Mapped[str]
    recalled_id: Mapped[str | None] = mapped_column(index=True)
    successor_id: Mapped[int | None] = mapped_column(ForeignKey("edxl_messages.id"))
    order_id: Mapped[int | None] = mapped_column(ForeignKey("orders.id"), index=True)
    outcomes: Mapped[list[str]] = mapped_column(default=list)
    warnings: Mapped[list[str]]
    reply_id: Mapped[int | None] = mapped_column(ForeignKey("attachments.id"))

    organization: Mapped[Organization] = relationship(lazy="joined", innerjoin=True)
    original: Mapped[Attachment] = relationship(foreign_keys=original_id)
    reply: Mapped[Attachment | None] = relationship(foreign_keys=reply_id)
    successor: Mapped["ReceivedMessage | None"] = relationship(remote_side="ReceivedMessage.id")
    order: Mapped[Order | None] = relationship()
    links: Mapped[list["ItemLink"]] = relationship(order_by="ItemLink.id")

    @property
    def kind(self) -> MessageKind:
        return MessageKind(self.kind_name)

    @property
    def title(self) -> str:
        return TITLES[self.kind]

    @property
    def latest(self) -> "ReceivedMessage":
        """The last of the updates that followed this message, or the message itself."""
        message = self
        while message.successor:
            message = message.successor
        return message

    def reread(self) -> Message:
        return read_all(self.original.content, self.organization.timezone)[self.position]

    @classmethod
    def visible_to(cls, actor: Actor) -> ColumnElement[bool]:
        allowed = true() if Role.COORDINATOR in actor.roles else ~cls.for_coordinators
        return and_(actor.oversees(cls.organization_id), allowed)

    def __str__(self) -> str:
        return f"the {self.title.lower()} from {self.organization}"


class ItemLink(Record):
    """The line, and perhaps the offer, to which one item of a message was matched."""

    __tablename__ = "edxl_items"

    message_id: Mapped[int] = mapped_column(ForeignKey("edxl_messages.id"), index=True)
    item_id: Mapped[str]
    line_id: Mapped[int] = mapped_column(ForeignKey("lines.id"))
    offer_id: Mapped[int | None] = mapped_column(ForeignKey("offers.id"))

    line: Mapped[Line] = relationship()
    offer: Mapped[Offer | None] = relationship()


class Sender(Guarded):
    """A `senderID` that an organization's own system puts on its envelopes."""

    __tablename__ = "edxl_senders"
    __table_args__ = (UniqueConstraint("address", "organization_id"),)
    noun = "sender"

    organization_id: Mapped[int] = mapped_column(ForeignKey("organizations.id"))
    address: Mapped[str]

    @classmethod
    def visible_to(cls, actor: Actor) -> ColumnElement[bool]:
        return cls.organization_id == actor.own_id

    def __str__(self) -> str:
        return self.address
