"""What a requester says about its own Public Assistance claim."""

from decimal import Decimal
from enum import StrEnum

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from exchange.core.database import Base


class WorkCategory(StrEnum):
    A = "A"
    B = "B"
    C = "C"
    D = "D"
    E = "E"
    F = "F"
    G = "G"

    @property
    def label(self) -> str:
        return f"{self}: {_WORK[self]}"


_WORK = {
    "A": "Debris removal",
    "B": "Emergency protective measures",
    "C": "Roads and bridges",
    "D": "Water control facilities",
    "E": "Buildings and equipment",
    "F": "Utilities",
    "G": "Parks, recreation and other",
}


class RecoveryPlan(Base):
    __tablename__ = "recovery_plans"

    incident_id: Mapped[int] = mapped_column(ForeignKey("incidents.id"), primary_key=True)
    federal_percent: Mapped[Decimal]
    backfill_eligible: Mapped[bool]


class MissionWork(Base):
    """The category of a mission's work. A mission with no row counts as emergency protective measures."""

    __tablename__ = "mission_work"

    mission_id: Mapped[int] = mapped_column(ForeignKey("missions.id"), primary_key=True)
    category: Mapped[WorkCategory]
