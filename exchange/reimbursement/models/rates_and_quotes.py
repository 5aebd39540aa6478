"""An organization's rates, the copy of them that an offer quotes, and estimates made again from that copy."""

import datetime as dt
from dataclasses import fields
from decimal import Decimal
from typing import Any

from sqlalchemy import JSON, ColumnElement, ForeignKey, UniqueConstraint, false
from sqlalchemy.orm import Mapped, mapped_column

from exchange.core.access import Actor, Guarded
from exchange.core.columns import Money
from exchange.core.database import Base, Versioned
from exchange.core.roles import Permission
from exchange.reimbursement.pricing.rate_cards import RateEntry, RateKind, RateUnit


class Rate(Versioned, Guarded):
    """A rate that an organization keeps. A `published` one, FEMA's or GSA's, also applies below it."""

    __tablename__ = "rates"
    __table_args__ = (UniqueConstraint("owner_id", "published", "kind", "key", "starts_on"),)
    noun = "rate"

    owner_id: Mapped[int] = mapped_column(ForeignKey("organizations.id"))
    published: Mapped[bool] = mapped_column(default=False)
    kind: Mapped[RateKind]
    code: Mapped[str]
    key: Mapped[str]
    description: Mapped[str] = mapped_column(default="")
    unit: Mapped[RateUnit]
    rate: Mapped[Decimal]
    overtime_rate: Mapped[Decimal | None]
    standby_rate: Mapped[Decimal | None]
    fringe_percent: Mapped[Decimal | None]
    overtime_fringe_percent: Mapped[Decimal | None]
    starts_on: Mapped[dt.date]
    ends_on: Mapped[dt.date | None]
    source: Mapped[str]

    @property
    def entry(self) -> RateEntry:
        return RateEntry(**{field.name: getattr(self, field.name) for field in fields(RateEntry)})

    @classmethod
    def visible_to(cls, actor: Actor) -> ColumnElement[bool]:
        return cls.owner_id == actor.own_id if actor.may(Permission.RECORD_COSTS) else false()

    def __str__(self) -> str:
        return f"the {self.kind} rate for {self.code}" if self.code else f"the general {self.kind} rate"


class Quote(Base):
    """The rate card behind an offer. Once the offer is accepted, these are the agreed rates."""

    __tablename__ = "quotes"
    can_wait = True

    offer_id: Mapped[int] = mapped_column(ForeignKey("offers.id"), primary_key=True)
    card: Mapped[dict[str, Any]]


class ExtendedEstimate(Base):
    """A mission's estimate at its agreed rates, for the longer time that both sides consented to."""

    __tablename__ = "extended_estimates"

    mission_id: Mapped[int] = mapped_column(ForeignKey("missions.id"), primary_key=True)
    until: Mapped[dt.datetime]
    estimate: Mapped[Money]
    estimate_items: Mapped[list[dict[str, Any]]] = mapped_column(JSON)
