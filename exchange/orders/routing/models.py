"""The record of which owners were called on for offers."""

from sqlalchemy import ColumnElement, ForeignKey, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from exchange.core.access import Actor, Guarded


class Call(Guarded):
    """One owner has been asked for offers on a line. A call names no resource and holds none."""

    __tablename__ = "calls"
    __table_args__ = (UniqueConstraint("line_id", "owner_id"),)
    noun = "call"

    line_id: Mapped[int] = mapped_column(ForeignKey("lines.id"))
    owner_id: Mapped[int] = mapped_column(ForeignKey("organizations.id"), index=True)

    @classmethod
    def visible_to(cls, actor: Actor) -> ColumnElement[bool]:
        return actor.oversees(cls.owner_id)
