"""Incidents, their places, and the decisions that rank them."""

from datetime import date
from enum import StrEnum

from sqlalchemy import ColumnElement, ForeignKey, and_, or_
from sqlalchemy.orm import Mapped, mapped_column, relationship

from exchange.core.access import Actor, Guarded
from exchange.core.database import Numbered, Record, Versioned
from exchange.core.places import Point, point_at
from exchange.directory.models import Organization, partner_ids


class IncidentState(StrEnum):
    OPEN = "open"
    CLOSED = "closed"


class Incident(Versioned, Numbered, Guarded):
    """`shared` is set when its first order opens. `rank` orders incidents within a priority, 1 first.

    An `exercise` never holds a real resource or makes a real debt.
    """

    __tablename__ = "incidents"
    noun = "incident"
    prefix = "I"

    name: Mapped[str]
    requester_id: Mapped[int] = mapped_column(ForeignKey("organizations.id"), index=True)
    state: Mapped[IncidentState] = mapped_column(default=IncidentState.OPEN)
    state_code: Mapped[str]
    latitude: Mapped[float | None]
    longitude: Mapped[float | None]
    timezone: Mapped[str]
    declared: Mapped[bool] = mapped_column(default=False)
    declaration: Mapped[str] = mapped_column(default="")
    declared_on: Mapped[date | None]
    exercise: Mapped[bool] = mapped_column(default=False)
    shared: Mapped[bool] = mapped_column(default=False)
    rank: Mapped[int | None]

    requester: Mapped[Organization] = relationship(lazy="joined", innerjoin=True)

    @property
    def point(self) -> Point | None:
        return point_at(self.latitude, self.longitude)

    @classmethod
    def visible_to(cls, actor: Actor) -> ColumnElement[bool]:
        from_partner = and_(cls.shared, cls.requester_id.in_(partner_ids(actor.own_id)))
        return or_(actor.oversees(cls.requester_id), from_partner)

    def __str__(self) -> str:
        return self.name


class PlaceKind(StrEnum):
    COMMAND_POST = "command_post"
    BASE = "base"
    CAMP = "camp"
    STAGING_AREA = "staging_area"
    HELIBASE = "helibase"
    OTHER = "other"


class Place(Guarded):
    __tablename__ = "places"
    noun = "place"

    incident_id: Mapped[int] = mapped_column(ForeignKey("incidents.id"), index=True)
    kind: Mapped[PlaceKind]
    name: Mapped[str]
    address: Mapped[str] = mapped_column(default="")
    contact: Mapped[str] = mapped_column(default="")
    latitude: Mapped[float | None]
    longitude: Mapped[float | None]
    is_open: Mapped[bool] = mapped_column(default=True)

    incident: Mapped[Incident] = relationship()

    @property
    def point(self) -> Point | None:
        return point_at(self.latitude, self.longitude)

    @property
    def timezone(self) -> str:
        return self.incident.timezone

    @classmethod
    def visible_to(cls, actor: Actor) -> ColumnElement[bool]:
        return cls.incident.has(actor.oversees(Incident.requester_id))

    def __str__(self) -> str:
        return self.name


class Ranking(Record):
    """One decision on an incident's rank. Rankings are never edited, and the latest one applies."""

    __tablename__ = "rankings"
    noun = "ranking"

    incident_id: Mapped[int] = mapped_column(ForeignKey("incidents.id"), index=True)
    rank: Mapped[int | None]
    reason: Mapped[str]
    ranked_by: Mapped[str]
    organization_id: Mapped[int | None] = mapped_column(ForeignKey("organizations.id"))

    organization: Mapped[Organization | None] = relationship(lazy="joined")
