"""Check-out: the sign-offs that an incident requires, and the state in which a unit leaves."""

from datetime import datetime
from enum import StrEnum

from sqlalchemy import ForeignKey, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column, relationship

from exchange.core.attachments import Attachment
from exchange.core.columns import Money
from exchange.core.database import Base
from exchange.missions.models import MissionRecord


class Desk(StrEnum):
    """Who may have to sign an ICS 221, in the form's order."""

    SUPPLY = "supply"
    COMMUNICATIONS = "communications"
    FACILITIES = "facilities"
    GROUND_SUPPORT = "ground_support"
    SECURITY = "security"
    TIME = "time"
    OTHER = "other"
    DOCUMENTATION = "documentation"
    DEMOBILIZATION = "demobilization"


class Condition(StrEnum):
    GOOD = "good"
    NEEDS_SERVICE = "needs_service"
    DAMAGED = "damaged"


class RequiredDesk(Base):
    __tablename__ = "required_sign_offs"

    incident_id: Mapped[int] = mapped_column(ForeignKey("incidents.id"), primary_key=True)
    desk: Mapped[Desk] = mapped_column(primary_key=True)


class SignOff(MissionRecord):
    __tablename__ = "sign_offs"
    __table_args__ = (UniqueConstraint("mission_id", "desk"),)
    noun = "sign-off"
    is_rare = True

    desk: Mapped[Desk]
    name: Mapped[str]
    remarks: Mapped[str]
    at: Mapped[datetime]


class CheckOut(MissionRecord):
    """The plan for a unit's release and its way home."""

    __tablename__ = "check_outs"
    __table_args__ = (UniqueConstraint("mission_id"),)
    noun = "check-out"
    is_rare = True

    planned_release_at: Mapped[datetime | None]
    condition: Mapped[Condition | None]
    remarks: Mapped[str] = mapped_column(default="")
    leaves_at: Mapped[datetime | None]
    destination: Mapped[str] = mapped_column(default="")
    travel_method: Mapped[str] = mapped_column(default="")
    overnight: Mapped[bool] = mapped_column(default=False)


class Damage(MissionRecord):
    """`side_id` is the party that reported it."""

    __tablename__ = "damage_reports"
    noun = "damage report"
    is_rare = True

    side_id: Mapped[int] = mapped_column(ForeignKey("organizations.id"))
    item: Mapped[str]
    description: Mapped[str]
    estimate: Mapped[Money | None]
    at: Mapped[datetime]

    photos: Mapped[list[Attachment]] = relationship(secondary="damage_photos", lazy="selectin")


class DamagePhoto(Base):
    __tablename__ = "damage_photos"

    damage_id: Mapped[int] = mapped_column(ForeignKey("damage_reports.id"), primary_key=True)
    attachment_id: Mapped[int] = mapped_column(ForeignKey("attachments.id"), primary_key=True)
