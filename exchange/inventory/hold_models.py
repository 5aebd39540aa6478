"""Holds, which reserve a resource for someone, and blackouts, which make it unavailable."""

from datetime import datetime
from enum import StrEnum

from sqlalchemy import CheckConstraint, ColumnElement, ForeignKey, Index
from sqlalchemy.orm import Mapped, mapped_column, relationship

from exchange.core import clock
from exchange.core.database import Record
from exchange.inventory.models import Resource, ResourceDetail
from exchange.inventory.windows import BEGINNING, FOREVER, Taken


class HoldState(StrEnum):
    TENTATIVE = "tentative"
    CONFIRMED = "confirmed"
    OUT = "out"
    RELEASED = "released"


class Hold(Record):
    """Takes units from departure until they are home. A team's hold has a part for each of its members.

    Supplies do not come home: a hold that `consumes` takes them for all time, until they are `shipped` and
    so leave the stock. A part that was `relieved` left before the rest.
    """

    __tablename__ = "holds"
    __table_args__ = (
        Index(None, "resource_id", "state"),
        CheckConstraint("quantity > 0", "quantity"),
        CheckConstraint("starts_at < ends_at", "window"),
    )
    noun = "hold"

    resource_id: Mapped[int] = mapped_column(ForeignKey("resources.id"))
    parent_id: Mapped[int | None] = mapped_column(ForeignKey("holds.id"), index=True)
    quantity: Mapped[int]
    starts_at: Mapped[datetime]
    ends_at: Mapped[datetime]
    state: Mapped[HoldState] = mapped_column(default=HoldState.TENTATIVE)
    leaves_home: Mapped[bool]
    consumes: Mapped[bool] = mapped_column(default=False)
    shipped: Mapped[bool] = mapped_column(default=False)
    relieved: Mapped[bool] = mapped_column(default=False)

    resource: Mapped[Resource] = relationship()
    parts: Mapped[list["Hold"]] = relationship(order_by="Hold.id")

    @property
    def active_parts(self) -> list["Hold"]:
        return [part for part in self.parts if part.state is not HoldState.RELEASED]

    @property
    def with_parts(self) -> list["Hold"]:
        return [self] if self.parent_id else [self, *self.active_parts]  # a part has no parts

    @property
    def is_overdue(self) -> bool:
        return self.state is HoldState.OUT and not self.consumes and self.ends_at <= clock.now()

    @property
    def taken(self) -> Taken:
        """A unit that is late home stays taken until it arrives."""
        if self.consumes:
            return Taken(BEGINNING, FOREVER, 0 if self.shipped else self.quantity)
        return Taken(self.starts_at, FOREVER if self.is_overdue else self.ends_at, self.quantity)

    @classmethod
    def active(cls) -> ColumnElement[bool]:
        return cls.state != HoldState.RELEASED


class Blackout(ResourceDetail):
    """A time in which a resource cannot be sent. With no `quantity`, none of its units can."""

    __tablename__ = "blackouts"
    __table_args__ = (Index(None, "resource_id", "ends_at"), CheckConstraint("starts_at < ends_at", "window"))
    noun = "blackout"

    starts_at: Mapped[datetime]
    ends_at: Mapped[datetime]
    quantity: Mapped[int | None]
    reason: Mapped[str] = mapped_column(default="")

    resource: Mapped[Resource] = relationship(lazy="joined", innerjoin=True)

    @property
    def taken(self) -> Taken:
        return Taken(self.starts_at, self.ends_at, self.quantity or self.resource.quantity)
