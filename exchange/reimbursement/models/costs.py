"""Cost lines, their receipts, and what is said about them in review."""

import datetime as dt
from decimal import Decimal
from enum import StrEnum

from sqlalchemy import ColumnElement, ForeignKey, Index, or_, select
from sqlalchemy.orm import Mapped, mapped_column, relationship

from exchange.core.access import Actor, Guarded
from exchange.core.attachments import Attachment
from exchange.core.columns import Money
from exchange.core.database import Record
from exchange.core.money import ZERO
from exchange.missions.models import Mission
from exchange.reimbursement.models.claims import Claim
from exchange.reimbursement.pricing.charges import arithmetic
from exchange.reimbursement.pricing.kinds import CostKind


class CostState(StrEnum):
    """Only a confirmed cost counts. A draft is superseded when the facts behind it change."""

    DRAFTED = "drafted"
    CONFIRMED = "confirmed"
    DISCARDED = "discarded"
    SUPERSEDED = "superseded"


class Origin(StrEnum):
    ENTERED = "entered"
    TIMESHEET = "timesheet"
    CREW = "crew"
    TERMS = "terms"


class Verdict(StrEnum):
    APPROVE = "approve"
    REDUCE = "reduce"
    DENY = "deny"
    QUERY = "query"
    ANSWER = "answer"


class Cost(Guarded):
    """One cost line. It is never edited: a wrong one is reversed by another.

    A donated cost has a `donated_value`, and its `amount` is zero.
    """

    __tablename__ = "costs"
    # An incident's costs are summed from this index alone.
    __table_args__ = (
        Index("ix_costs_to_sum", "mission_id", "state", "kind", "date", "claim_id", "provider_id", "amount"),
    )
    noun = "cost"

    mission_id: Mapped[int] = mapped_column(ForeignKey("missions.id"), index=True)
    provider_id: Mapped[int] = mapped_column(ForeignKey("organizations.id"), index=True)
    claim_id: Mapped[int | None] = mapped_column(ForeignKey("claims.id"), index=True)
    reverses_id: Mapped[int | None] = mapped_column(ForeignKey("costs.id"), unique=True)
    rolls_up_id: Mapped[int | None] = mapped_column(ForeignKey("claims.id"), index=True)
    state: Mapped[CostState] = mapped_column(default=CostState.CONFIRMED)
    origin: Mapped[Origin] = mapped_column(default=Origin.ENTERED)
    kind: Mapped[CostKind]
    date: Mapped[dt.date]
    description: Mapped[str]
    person: Mapped[str] = mapped_column(default="")
    position: Mapped[str] = mapped_column(default="")
    starts_at: Mapped[dt.datetime | None]
    ends_at: Mapped[dt.datetime | None]
    quantity: Mapped[Decimal]
    rate: Mapped[Decimal]
    fringe_percent: Mapped[Decimal | None]
    fringe: Mapped[Money]
    amount: Mapped[Money]
    donated: Mapped[bool] = mapped_column(default=False)
    donated_value: Mapped[Money] = mapped_column(default=ZERO)
    source: Mapped[str] = mapped_column(default="")
    recorder_id: Mapped[int | None]

    mission: Mapped[Mission] = relationship()
    claim: Mapped[Claim | None] = relationship(back_populates="costs", foreign_keys=claim_id)
    rolls_up: Mapped[Claim | None] = relationship(foreign_keys=rolls_up_id)
    receipts: Mapped[list["CostReceipt"]] = relationship(order_by="CostReceipt.id", lazy="selectin")

    @property
    def arithmetic(self) -> str:
        return arithmetic(self.kind, self.quantity, self.rate, self.fringe_percent)

    @classmethod
    def incurred(cls) -> ColumnElement[bool]:
        """Match what a mission really cost. This leaves out drafts, and R-2s counted again on an R-1."""
        return (cls.state == CostState.CONFIRMED) & (cls.kind != CostKind.PROVIDER_CLAIM)

    @classmethod
    def visible_to(cls, actor: Actor) -> ColumnElement[bool]:
        shared = select(Claim.id).where(Claim.visible_to(actor)).correlate(None)
        return or_(cls.provider_id == actor.own_id, cls.claim_id.in_(shared))


class CostReceipt(Guarded):
    __tablename__ = "cost_receipts"
    noun = "receipt"

    cost_id: Mapped[int] = mapped_column(ForeignKey("costs.id"), index=True)
    attachment_id: Mapped[int] = mapped_column(ForeignKey("attachments.id"), index=True)

    attachment: Mapped[Attachment] = relationship(lazy="joined", innerjoin=True)

    @classmethod
    def visible_to(cls, actor: Actor) -> ColumnElement[bool]:
        return cls.cost_id.in_(select(Cost.id).where(Cost.visible_to(actor)).correlate(None))


class LineNote(Record):
    """A permanent review note on a line. If it has an `amount`, that is what the line is allowed."""

    __tablename__ = "line_notes"

    claim_id: Mapped[int] = mapped_column(ForeignKey("claims.id"), index=True)
    cost_id: Mapped[int] = mapped_column(ForeignKey("costs.id"), index=True)
    revision: Mapped[int]
    verdict: Mapped[Verdict]
    amount: Mapped[Money | None]
    reason: Mapped[str]
    author: Mapped[str]
