"""A mission's timesheet and equipment log, its people's work periods, and its injury log."""

import datetime as dt
from decimal import Decimal

from sqlalchemy import ColumnElement, UniqueConstraint, false, select
from sqlalchemy.orm import Mapped, mapped_column

from exchange.core.access import Actor
from exchange.core.columns import Money
from exchange.core.database import db
from exchange.core.roles import Permission
from exchange.missions.models import Mission, MissionRecord
from exchange.reimbursement.pricing.shifts import Shift


class TimeEntry(MissionRecord):
    """One day's hours for a person, a machine, or several unnamed `units`. It holds no money.

    An `edited` entry was set by the provider, and refreshing the timesheet never overwrites it.
    """

    __tablename__ = "time_entries"
    __table_args__ = (UniqueConstraint("mission_id", "equipment", "name_key", "date"),)
    noun = "time entry"

    equipment: Mapped[bool]
    name: Mapped[str]
    name_key: Mapped[str]
    position: Mapped[str] = mapped_column(default="")
    units: Mapped[int] = mapped_column(default=1)
    date: Mapped[dt.date]
    hours_worked: Mapped[Decimal]
    hours_committed: Mapped[Decimal]
    holiday: Mapped[bool] = mapped_column(default=False)
    meals_furnished: Mapped[list[str]] = mapped_column(default=list)
    source: Mapped[str]
    edited: Mapped[bool] = mapped_column(default=False)
    confirmed_hours: Mapped[Decimal | None]
    confirmed_by: Mapped[str] = mapped_column(default="")

    @property
    def confirmed(self) -> bool:
        """Whether the requester has confirmed the hours as they now stand."""
        return self.confirmed_hours == self.hours_worked

    @property
    def person(self) -> str:
        """The person's name. It is blank for a machine, and for a crew that is counted but not named."""
        return "" if self.equipment or self.units > 1 else self.name

    @classmethod
    def shifts_of(cls, mission: Mission) -> list[Shift]:
        """Return a mission's entries as pricing reads them, which is far cheaper than loading them whole."""
        day = (cls.name, cls.date, cls.hours_worked, cls.hours_committed)
        rows = select(*day, cls.position, cls.equipment, cls.holiday, cls.meals_furnished, cls.units)
        ours = rows.where(cls.mission_id == mission.id).order_by(cls.id)
        return list(map(Shift._make, db.session.execute(ours).all()))


class WorkPeriod(MissionRecord):
    """When a person's work period began, and the hours already worked in it, as the provider states."""

    __tablename__ = "work_periods"
    __table_args__ = (UniqueConstraint("mission_id", "name_key"),)
    noun = "work period"
    is_rare = True

    name: Mapped[str]
    name_key: Mapped[str]
    starts_on: Mapped[dt.date]
    hours_before: Mapped[Decimal]


class Injury(MissionRecord):
    """Seen only by those who record the provider's costs. A claim for it carries no name and no detail."""

    __tablename__ = "injuries"
    noun = "injury"

    date: Mapped[dt.date]
    person: Mapped[str]
    description: Mapped[str]
    amount: Mapped[Money | None]

    @classmethod
    def visible_to(cls, actor: Actor) -> ColumnElement[bool]:
        own = cls.mission.has(Mission.provider_id == actor.own_id)
        return own if actor.may(Permission.RECORD_COSTS) else false()
