"""Rosters."""

from collections.abc import Sequence
from datetime import datetime
from enum import StrEnum

from sqlalchemy import ColumnElement, ForeignKey, and_, or_
from sqlalchemy.orm import Mapped, mapped_column, relationship

from exchange.core.access import Actor
from exchange.core.words import listed
from exchange.inventory.models import Resource
from exchange.missions.models import Mission, MissionRecord


class EntryKind(StrEnum):
    PERSON = "person"
    VEHICLE = "vehicle"


class Swap(MissionRecord):
    """One change to the roster of a unit that has left home, with what it takes to undo it.

    `counted` is how many of those who joined had been counted at check-in without their names.
    """

    __tablename__ = "crew_swaps"
    noun = "crew swap"

    at: Mapped[datetime]
    former_leader: Mapped[str]
    counted: Mapped[int] = mapped_column(default=0)

    joined: Mapped[list["RosterEntry"]] = relationship(
        foreign_keys="RosterEntry.joined_in_id", order_by="RosterEntry.id"
    )
    left: Mapped[list["RosterEntry"]] = relationship(
        foreign_keys="RosterEntry.left_in_id", order_by="RosterEntry.id"
    )

    def __str__(self) -> str:
        return describe_change(self.joined, self.left)


def describe_change(joined: Sequence["RosterEntry"], left: Sequence["RosterEntry"]) -> str:
    moves = [f"{listed(map(str, some))} {how}" for some, how in ((joined, "joined"), (left, "left")) if some]
    return "; ".join(moves) or "a new leader"


class RosterEntry(MissionRecord):
    """One person or vehicle. With no times of its own it serves for the whole mission.

    `position` is a person's job or a vehicle's class, and `identifier` a badge or a license plate.
    `definition_id` is the position for which a person's credential was checked.
    `arrived` is None until check-in has compared who came with who was named.
    """

    __tablename__ = "roster_entries"
    noun = "roster entry"

    kind: Mapped[EntryKind]
    resource_id: Mapped[int | None] = mapped_column(ForeignKey("resources.id"), index=True)
    definition_id: Mapped[int | None] = mapped_column(ForeignKey("definitions.id"))
    joined_in_id: Mapped[int | None] = mapped_column(ForeignKey("crew_swaps.id"), index=True)
    left_in_id: Mapped[int | None] = mapped_column(ForeignKey("crew_swaps.id"), index=True)
    name: Mapped[str]
    position: Mapped[str] = mapped_column(default="")
    identifier: Mapped[str] = mapped_column(default="")
    contact: Mapped[str] = mapped_column(default="")
    make: Mapped[str] = mapped_column(default="")
    features: Mapped[str] = mapped_column(default="")
    is_leader: Mapped[bool] = mapped_column(default=False)
    starts_at: Mapped[datetime | None]
    ends_at: Mapped[datetime | None]
    arrived: Mapped[bool | None]

    resource: Mapped[Resource | None] = relationship()

    @property
    def served_from(self) -> datetime | None:
        return self.starts_at or self.mission.departed_at

    @property
    def served_until(self) -> datetime | None:
        return self.ends_at or self.mission.ended_at

    @property
    def is_serving(self) -> bool:
        return self.ends_at is None and self.arrived is not False

    @classmethod
    def serving(cls) -> ColumnElement[bool]:
        return and_(cls.ends_at.is_(None), cls.arrived.is_not(False))

    @classmethod
    def visible_to(cls, actor: Actor) -> ColumnElement[bool]:
        """The requester sees names only once the unit has left home."""
        under_way = and_(actor.oversees(Mission.requester_id), Mission.departed_at.is_not(None))
        return cls.mission.has(or_(actor.oversees(Mission.provider_id), under_way))

    def __str__(self) -> str:
        return self.name
