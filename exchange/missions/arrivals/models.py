"""Unrequested arrivals."""

from datetime import datetime
from enum import StrEnum

from sqlalchemy import ColumnElement, ForeignKey, or_
from sqlalchemy.orm import Mapped, mapped_column, relationship

from exchange.core.access import Actor, Guarded
from exchange.core.database import Numbered
from exchange.incidents.models import Place
from exchange.inventory.models import Resource
from exchange.missions.models import OnIncident


class ArrivalState(StrEnum):
    WAITING = "waiting"
    ACCEPTED = "accepted"
    TURNED_AWAY = "turned_away"
    LEFT = "left"
    ON_MISSION = "on_mission"


class ArrivalStep(StrEnum):
    """`LEAVE` covers both checking out and being turned away."""

    ARRIVE = "arrive"
    ACCEPT = "accept"
    LEAVE = "leave"


PRESENT = (ArrivalState.WAITING, ArrivalState.ACCEPTED)


class Arrival(Numbered, OnIncident, Guarded):
    """Someone who came without an order. It can be billed only once it is accepted and given a mission."""

    __tablename__ = "arrivals"
    noun = "arrival"
    prefix = "U"

    incident_id: Mapped[int] = mapped_column(ForeignKey("incidents.id"), index=True)
    requester_id: Mapped[int] = mapped_column(ForeignKey("organizations.id"), index=True)
    agency_id: Mapped[int | None] = mapped_column(ForeignKey("organizations.id"))
    resource_id: Mapped[int | None] = mapped_column(ForeignKey("resources.id"), index=True)
    place_id: Mapped[int | None] = mapped_column(ForeignKey("places.id"))
    mission_id: Mapped[int | None] = mapped_column(ForeignKey("missions.id"))
    state: Mapped[ArrivalState] = mapped_column(default=ArrivalState.WAITING)
    name: Mapped[str]
    agency: Mapped[str]
    description: Mapped[str]
    leader: Mapped[str]
    contact: Mapped[str]
    people: Mapped[int]
    arrived_at: Mapped[datetime]
    accepted_at: Mapped[datetime | None]
    left_at: Mapped[datetime | None]

    resource: Mapped[Resource | None] = relationship()
    place: Mapped[Place | None] = relationship(lazy="joined")

    @property
    def billable(self) -> bool:
        return self.mission_id is not None

    @classmethod
    def visible_to(cls, actor: Actor) -> ColumnElement[bool]:
        return or_(actor.oversees(cls.requester_id), actor.oversees(cls.agency_id))

    def __str__(self) -> str:
        return self.name
