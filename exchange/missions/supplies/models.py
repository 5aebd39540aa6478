"""What became of a mission's supplies."""

from datetime import datetime
from enum import StrEnum

from sqlalchemy import CheckConstraint
from sqlalchemy.orm import Mapped

from exchange.missions.models import MissionRecord


class Fate(StrEnum):
    SHORT = "short"
    DAMAGED = "damaged"
    USED = "used"


class SupplyUse(MissionRecord):
    """Units that will not go back into the owner's stock. The rest of the mission's quantity does."""

    __tablename__ = "supply_uses"
    __table_args__ = (CheckConstraint("quantity > 0", "quantity"),)
    noun = "use of supplies"
    is_rare = True

    fate: Mapped[Fate]
    quantity: Mapped[int]
    at: Mapped[datetime]
    note: Mapped[str]

    def __str__(self) -> str:
        return f"{self.quantity:,} {self.fate}"
