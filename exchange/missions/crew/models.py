"""A crew's link, and what a crew reports."""

from datetime import date, datetime
from decimal import Decimal
from enum import StrEnum

from sqlalchemy import ForeignKey, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column, relationship

from exchange.core.attachments import Attachment
from exchange.core.columns import Money
from exchange.core.money import show_money
from exchange.missions.models import MissionRecord
from exchange.missions.rosters.models import RosterEntry


class CrewLink(MissionRecord):
    __tablename__ = "crew_links"
    noun = "crew link"

    secret_hash: Mapped[str] = mapped_column(unique=True)
    revoked_at: Mapped[datetime | None]


class CrewEntry(MissionRecord):
    """Marks an entry from a phone as received, so that sending it again changes nothing."""

    __tablename__ = "crew_entries"
    __table_args__ = (UniqueConstraint("mission_id", "key"),)

    key: Mapped[str]


class DayLog(MissionRecord):
    """One day's work by a person or a vehicle on the roster; with no `entry`, by the mission's own resource.

    A later report for the same day replaces the figures, and the timeline keeps both.
    """

    __tablename__ = "day_logs"
    noun = "day's hours"
    is_rare = True

    entry_id: Mapped[int | None] = mapped_column(ForeignKey("roster_entries.id"))
    day: Mapped[date]
    hours: Mapped[Decimal]
    miles: Mapped[Decimal | None]
    beyond_work_rest: Mapped[bool] = mapped_column(default=False, index=True)

    entry: Mapped[RosterEntry | None] = relationship(lazy="joined")

    @property
    def figures(self) -> str:
        return f"{self.hours} h, {self.miles} mi" if self.miles else f"{self.hours} h"


class ReceiptKind(StrEnum):
    FUEL = "fuel"
    MEALS = "meals"
    LODGING = "lodging"
    TOLLS = "tolls"
    REPAIR = "repair"
    OTHER = "other"


class Receipt(MissionRecord):
    __tablename__ = "crew_receipts"
    noun = "receipt"
    is_rare = True

    kind: Mapped[ReceiptKind]
    day: Mapped[date]
    amount: Mapped[Money]
    description: Mapped[str] = mapped_column(default="")
    attachment_id: Mapped[int] = mapped_column(ForeignKey("attachments.id"))

    attachment: Mapped[Attachment] = relationship(lazy="joined", innerjoin=True)

    def __str__(self) -> str:
        return f"receipt for {show_money(self.amount)} ({self.kind})"
