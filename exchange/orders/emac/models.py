"""Resource Support Agreements, and each revision of one that the two states are asked to sign."""

from datetime import datetime
from enum import StrEnum
from typing import Any

from sqlalchemy import JSON, ColumnElement, ForeignKey, UniqueConstraint, or_, select
from sqlalchemy.orm import Mapped, mapped_column, relationship

from exchange.core.access import Actor, Guarded
from exchange.core.columns import Money
from exchange.core.database import Numbered, Record
from exchange.directory.models import Organization
from exchange.orders.models import Offer


class SupportState(StrEnum):
    """The state of the latest revision. An earlier one may be in force meanwhile."""

    UNSIGNED = "unsigned"
    PART_SIGNED = "part_signed"
    SIGNED = "signed"
    REFUSED = "refused"
    VOID = "void"


class Revision(Record):
    """The terms put to both states: the original, whose `sequence` is 0, or an amendment."""

    __tablename__ = "support_revisions"
    __table_args__ = (UniqueConstraint("agreement_id", "sequence"),)
    noun = "revision"

    agreement_id: Mapped[int] = mapped_column(ForeignKey("support_agreements.id"))
    sequence: Mapped[int]
    quantity: Mapped[int]
    starts_at: Mapped[datetime]
    until: Mapped[datetime]
    estimate: Mapped[Money | None]
    estimate_items: Mapped[list[dict[str, Any]]] = mapped_column(JSON, default=list)
    reason: Mapped[str] = mapped_column(default="")
    assisting_signer: Mapped[str] = mapped_column(default="")
    assisting_signed_at: Mapped[datetime | None]
    requesting_signer: Mapped[str] = mapped_column(default="")
    requesting_signed_at: Mapped[datetime | None]
    refusal: Mapped[str] = mapped_column(default="")

    @property
    def title(self) -> str:
        return f"Amendment {self.sequence}" if self.sequence else "Original agreement"


class SupportAgreement(Numbered, Guarded):
    __tablename__ = "support_agreements"
    noun = "support agreement"
    prefix = "RSA"

    offer_id: Mapped[int] = mapped_column(ForeignKey("offers.id"), unique=True)
    requesting_state_id: Mapped[int] = mapped_column(ForeignKey("organizations.id"), index=True)
    assisting_state_id: Mapped[int] = mapped_column(ForeignKey("organizations.id"), index=True)
    state: Mapped[SupportState] = mapped_column(default=SupportState.UNSIGNED)

    offer: Mapped[Offer] = relationship()
    requesting_state: Mapped[Organization] = relationship(foreign_keys=requesting_state_id)
    assisting_state: Mapped[Organization] = relationship(foreign_keys=assisting_state_id)
    revisions: Mapped[list[Revision]] = relationship(order_by=Revision.sequence)

    @property
    def party_ids(self) -> set[int]:
        """The requester, the provider and their two states."""
        offer = self.offer
        return {offer.requester_id, offer.provider_id, self.requesting_state_id, self.assisting_state_id}

    @property
    def in_force(self) -> Revision | None:
        """The latest revision that both states signed."""
        signed = [revision for revision in self.revisions if revision.requesting_signed_at]
        return signed[-1] if signed and self.state is not SupportState.VOID else None

    @property
    def pending(self) -> Revision | None:
        """The revision that waits for a signature."""
        return self.revisions[-1] if self.next_signer else None

    @property
    def next_signer(self) -> Organization | None:
        if self.state is SupportState.UNSIGNED:
            return self.assisting_state
        return self.requesting_state if self.state is SupportState.PART_SIGNED else None

    @classmethod
    def visible_to(cls, actor: Actor) -> ColumnElement[bool]:
        return or_(
            actor.oversees(cls.requesting_state_id),
            actor.oversees(cls.assisting_state_id),
            cls.offer_id.in_(select(Offer.id).where(Offer.visible_to(actor)).correlate(None)),
        )
