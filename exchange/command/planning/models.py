"""Operational periods, and the units posted to each assignment list."""

from datetime import datetime
from typing import Any

from sqlalchemy import CheckConstraint, ForeignKey, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from exchange.command.models import CommandRecord
from exchange.core import clock
from exchange.core.database import Versioned


class Period(Versioned, CommandRecord):
    """An operational period. `edition` counts its approvals, and `is_amended` marks changes since the last.

    `assignments` are the approved plan's, by card ID. `unposted` are those not yet on the T-cards,
    where a blank one stands a unit down.
    """

    __tablename__ = "periods"
    __table_args__ = (
        UniqueConstraint("command_id", "number"),
        CheckConstraint("starts_at < ends_at", "window"),
    )
    noun = "period"

    number: Mapped[int]
    starts_at: Mapped[datetime]
    ends_at: Mapped[datetime] = mapped_column(index=True)
    edition: Mapped[int] = mapped_column(default=0)
    is_amended: Mapped[bool] = mapped_column(default=False)
    assignments: Mapped[dict[str, Any]] = mapped_column(default=dict)
    unposted: Mapped[dict[str, Any]] = mapped_column(default=dict)

    @property
    def state(self) -> str:
        return "draft" if not self.edition else "amended" if self.is_amended else "approved"

    @property
    def phase(self) -> str:
        now = clock.now()
        return "upcoming" if now < self.starts_at else "under_way" if now < self.ends_at else "ended"

    @property
    def counted_at(self) -> datetime:
        """The moment for which its worksheet counts what is on hand."""
        return min(max(self.starts_at, clock.now()), self.ends_at)

    def __str__(self) -> str:
        return f"operational period {self.number}"


class Posting(CommandRecord):
    """A planner's choice of division for one unit, which overrides the worksheet's own choice."""

    __tablename__ = "postings"
    __table_args__ = (UniqueConstraint("period_id", "card_id"),)
    noun = "posting"

    period_id: Mapped[int] = mapped_column(ForeignKey("periods.id"))
    position_id: Mapped[int] = mapped_column(ForeignKey("positions.id"))
    card_id: Mapped[int] = mapped_column(ForeignKey("cards.id"))
