"""Notices, and who has read them."""

from sqlalchemy import ColumnElement, ForeignKey, Index, UniqueConstraint, and_
from sqlalchemy.orm import Mapped, mapped_column, relationship

from exchange.core.access import Actor, Guarded
from exchange.core.database import Base
from exchange.core.roles import Permission
from exchange.directory.models import Organization


class Notice(Guarded):
    """`waiting_id` is the other organization that waits on the answer, if there is one."""

    __tablename__ = "notices"
    __table_args__ = (UniqueConstraint("organization_id", "once"), Index(None, "waiting_id", "created_at"))
    noun = "notice"
    can_wait = True

    organization_id: Mapped[int] = mapped_column(ForeignKey("organizations.id"), index=True)
    permission: Mapped[str]
    subject: Mapped[str] = mapped_column(index=True)
    title: Mapped[str]
    body: Mapped[str]
    path: Mapped[str]
    urgent: Mapped[bool]
    once: Mapped[str | None]
    waiting_id: Mapped[int | None] = mapped_column(ForeignKey("organizations.id"))

    organization: Mapped[Organization] = relationship(foreign_keys=organization_id)

    @classmethod
    def visible_to(cls, actor: Actor) -> ColumnElement[bool]:
        held = [permission.name for permission in Permission if actor.may(permission)]
        return and_(cls.organization_id == actor.own_id, cls.permission.in_(held))


class ReadMark(Base):
    """One user or token has read one notice."""

    __tablename__ = "notice_readings"

    notice_id: Mapped[int] = mapped_column(ForeignKey("notices.id"), primary_key=True)
    reader: Mapped[str] = mapped_column(primary_key=True)
