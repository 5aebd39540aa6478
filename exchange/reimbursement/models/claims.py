"""Claims, and the payments that settle them."""

import datetime as dt
from decimal import Decimal
from enum import StrEnum
from typing import TYPE_CHECKING

from sqlalchemy import CheckConstraint, Column, ColumnElement, ForeignKey, Index, Table, and_, or_, select
from sqlalchemy.orm import Mapped, mapped_column, relationship

from exchange.core import clock
from exchange.core.access import Actor, Guarded
from exchange.core.columns import Money
from exchange.core.database import Base, Numbered
from exchange.core.money import ZERO
from exchange.core.times import to_local
from exchange.directory.models import Organization
from exchange.incidents.models import Incident
from exchange.missions.models import Mission
from exchange.reimbursement.pricing.terms import Terms

if TYPE_CHECKING:
    from exchange.reimbursement.models.costs import Cost, LineNote


class ClaimState(StrEnum):
    DRAFT = "draft"
    SUBMITTED = "submitted"
    DISPUTED = "disputed"
    APPROVED = "approved"
    PAID = "paid"
    WAIVED = "waived"
    MERGED = "merged"  # a draft whose missions went onto another


class ClaimForm(StrEnum):
    """Under EMAC a provider claims from its own state (R-2), and that state from the other (R-1)."""

    DIRECT = "direct"
    R2 = "r2"
    R1 = "r1"


IN_REVIEW = (ClaimState.SUBMITTED, ClaimState.DISPUTED)

claim_missions = Table(
    "claim_missions",
    Base.metadata,
    Column("claim_id", ForeignKey("claims.id"), primary_key=True),
    Column("mission_id", ForeignKey("missions.id"), primary_key=True, index=True),
)


class Claim(Numbered, Guarded):
    """A bill for one or more `missions`, of which `mission` is the first.

    Only the provider sees it until it is submitted. `total` and `paid` repeat the sums of its costs and its
    payments, so that ageing reads one table. `due_on` is the deadline of whoever must act next.
    """

    __tablename__ = "claims"
    __table_args__ = (
        CheckConstraint("paid between 0 and approved", "paid"),
        Index(None, "provider_id", "state"),
        Index(None, "payer_id", "state"),
    )
    noun = "claim"
    prefix = "C"

    mission_id: Mapped[int] = mapped_column(ForeignKey("missions.id"), index=True)
    incident_id: Mapped[int] = mapped_column(ForeignKey("incidents.id"), index=True)
    provider_id: Mapped[int] = mapped_column(ForeignKey("organizations.id"))
    payer_id: Mapped[int] = mapped_column(ForeignKey("organizations.id"))
    requester_id: Mapped[int] = mapped_column(ForeignKey("organizations.id"), index=True)
    passed_up_to_id: Mapped[int | None] = mapped_column(ForeignKey("organizations.id"), index=True)
    supplements_id: Mapped[int | None] = mapped_column(ForeignKey("claims.id"))
    state: Mapped[ClaimState] = mapped_column(default=ClaimState.DRAFT)
    form: Mapped[ClaimForm] = mapped_column(default=ClaimForm.DIRECT)
    exercise: Mapped[bool] = mapped_column(default=False)
    revision: Mapped[int] = mapped_column(default=1)
    total: Mapped[Money] = mapped_column(default=ZERO)
    approved: Mapped[Money] = mapped_column(default=ZERO)
    paid: Mapped[Money] = mapped_column(default=ZERO)
    waived: Mapped[Money] = mapped_column(default=ZERO)
    due_on: Mapped[dt.date | None] = mapped_column(index=True)
    submitted_at: Mapped[dt.datetime | None]
    submitted_by: Mapped[str] = mapped_column(default="")
    submitter_id: Mapped[int | None]
    approved_at: Mapped[dt.datetime | None]
    approved_by: Mapped[str] = mapped_column(default="")

    mission: Mapped[Mission] = relationship()
    missions: Mapped[list[Mission]] = relationship(secondary=claim_missions, order_by=Mission.id)
    incident: Mapped[Incident] = relationship()
    provider: Mapped[Organization] = relationship(foreign_keys=provider_id, lazy="joined", innerjoin=True)
    payer: Mapped[Organization] = relationship(foreign_keys=payer_id, lazy="joined", innerjoin=True)
    requester: Mapped[Organization] = relationship(foreign_keys=requester_id, lazy="joined", innerjoin=True)
    supplements: Mapped["Claim | None"] = relationship(remote_side="Claim.id")
    costs: Mapped[list["Cost"]] = relationship(
        back_populates="claim", foreign_keys="Cost.claim_id", order_by="Cost.id"
    )
    notes: Mapped[list["LineNote"]] = relationship(order_by="LineNote.id")
    payments: Mapped[list["Payment"]] = relationship(back_populates="claim", order_by="Payment.id")

    @property
    def outstanding(self) -> Decimal:
        return self.approved - self.paid

    @property
    def terms(self) -> Terms:
        return Terms.of(self.mission.terms)

    @property
    def title(self) -> str:
        kind = {ClaimForm.R1: "EMAC R-1 claim", ClaimForm.R2: "EMAC R-2 claim"}.get(self.form, "Claim")
        return f"{kind} {self.number}"

    @property
    def waits_on(self) -> Organization | None:
        if self.state in (ClaimState.DRAFT, ClaimState.DISPUTED):
            return self.provider
        return self.payer if self.state is ClaimState.SUBMITTED or self.outstanding else None

    @property
    def age_days(self) -> int | None:
        """Days since it was submitted, while somebody still has to act."""
        return (clock.now() - self.submitted_at).days if self.submitted_at and self.waits_on else None

    @property
    def payment_due_on(self) -> dt.date:
        """The payer's deadline, which is counted from the day of submission."""
        assert self.submitted_at is not None
        return to_local(self.submitted_at, self.payer.timezone).date() + dt.timedelta(self.terms.payment_days)

    @property
    def overdue(self) -> bool:
        return self.due_on is not None and self.due_on < clock.today(self.payer.timezone)

    @classmethod
    def waiting_on(cls, organization_id: int) -> ColumnElement[bool]:
        to_answer = cls.state.in_([ClaimState.DRAFT, ClaimState.DISPUTED])
        to_settle = or_(cls.state == ClaimState.SUBMITTED, cls.approved > cls.paid)
        return or_(
            and_(cls.provider_id == organization_id, to_answer),
            and_(cls.payer_id == organization_id, to_settle),
        )

    @classmethod
    def visible_to(cls, actor: Actor) -> ColumnElement[bool]:
        """An R-2 is visible to the requesting state and the requester only once its R-1 is sent."""
        own = actor.own_id
        reached_requester = or_(cls.form != ClaimForm.R2, cls.passed_up_to_id.is_not(None))
        received = or_(
            cls.payer_id == own, cls.passed_up_to_id == own, and_(cls.requester_id == own, reached_requester)
        )
        return or_(
            and_(cls.provider_id == own, cls.state != ClaimState.MERGED),
            and_(cls.submitted_at.is_not(None), received),
        )


class Payment(Guarded):
    """One claim's part of a check or transfer. A reversal is another payment, with the opposite amount."""

    __tablename__ = "payments"
    noun = "payment"

    claim_id: Mapped[int] = mapped_column(ForeignKey("claims.id"), index=True)
    recorded_for_id: Mapped[int] = mapped_column(ForeignKey("organizations.id"))
    reverses_id: Mapped[int | None] = mapped_column(ForeignKey("payments.id"), unique=True)
    amount: Mapped[Money]
    date: Mapped[dt.date]
    reference: Mapped[str]
    reference_key: Mapped[str] = mapped_column(index=True)
    note: Mapped[str] = mapped_column(default="")

    claim: Mapped[Claim] = relationship(back_populates="payments")

    @classmethod
    def visible_to(cls, actor: Actor) -> ColumnElement[bool]:
        return cls.claim_id.in_(select(Claim.id).where(Claim.visible_to(actor)).correlate(None))
