"""EOCs, Area Commands and MAC Groups, which support or oversee several incidents."""

from datetime import datetime
from enum import StrEnum

from sqlalchemy import Column, ColumnElement, ForeignKey, Table
from sqlalchemy.orm import Mapped, declared_attr, mapped_column, relationship

from exchange.core.access import Actor, Guarded
from exchange.core.database import Base, Record, Versioned
from exchange.directory.models import Organization
from exchange.incidents.models import Incident

LEVELS = {3: "Level 3: normal operations", 2: "Level 2: partial activation", 1: "Level 1: full activation"}


class Structure(StrEnum):
    ICS = "ics"
    INCIDENT_SUPPORT = "incident_support"
    DEPARTMENTAL = "departmental"


class GroupKind(StrEnum):
    AREA_COMMAND = "area_command"
    MAC_GROUP = "mac_group"


STRUCTURES = {
    Structure.ICS: "ICS or ICS-like",
    Structure.INCIDENT_SUPPORT: "Incident Support Model",
    Structure.DEPARTMENTAL: "Departmental",
}
GROUP_KINDS = {GroupKind.AREA_COMMAND: "Area Command", GroupKind.MAC_GROUP: "MAC Group"}


class CoordinatingBody(Versioned, Guarded):
    """An EOC or a group. The organization that runs it may see it, and so may the coordinators above."""

    __abstract__ = True

    organization_id: Mapped[int] = mapped_column(ForeignKey("organizations.id"), index=True)
    name: Mapped[str]

    @declared_attr
    def organization(cls) -> Mapped[Organization]:  # noqa: N805
        return relationship(Organization, lazy="joined", innerjoin=True)

    @declared_attr
    def incidents(cls) -> Mapped[list[Incident]]:  # noqa: N805
        links = Table(
            f"{cls.__tablename__}_incidents",
            Base.metadata,
            Column("body_id", ForeignKey(f"{cls.__tablename__}.id"), primary_key=True),
            Column("incident_id", ForeignKey("incidents.id"), primary_key=True, index=True),
        )
        return relationship(Incident, secondary=links, order_by=Incident.id)

    @property
    def incident_ids(self) -> list[int]:
        return [incident.id for incident in self.incidents]

    @property
    def timezone(self) -> str:
        return self.organization.timezone

    @classmethod
    def visible_to(cls, actor: Actor) -> ColumnElement[bool]:
        return actor.oversees(cls.organization_id)

    def __str__(self) -> str:
        return self.name


class Seat(Record):
    """One line of an EOC's roster. A position has a line for each shift that staffs it."""

    __tablename__ = "eoc_seats"

    eoc_id: Mapped[int] = mapped_column(ForeignKey("eocs.id"), index=True)
    position: Mapped[str]
    name: Mapped[str] = mapped_column(default="")
    shift: Mapped[str] = mapped_column(default="")
    contact: Mapped[str] = mapped_column(default="")


class Activation(Record):
    """An EOC's activation level, from `at` until the next change."""

    __tablename__ = "eoc_activations"

    eoc_id: Mapped[int] = mapped_column(ForeignKey("eocs.id"), index=True)
    level: Mapped[int]
    at: Mapped[datetime]
    reason: Mapped[str]
    set_by: Mapped[str]


class Eoc(CoordinatingBody):
    __tablename__ = "eocs"
    noun = "eoc"

    structure: Mapped[Structure]
    level: Mapped[int] = mapped_column(default=3)

    seats: Mapped[list[Seat]] = relationship(order_by=Seat.id, cascade="all, delete-orphan")
    activations: Mapped[list[Activation]] = relationship(order_by=Activation.id)


class Group(CoordinatingBody):
    """An Area Command or a MAC Group. Its ranking is stored on each incident, where the broker reads it."""

    __tablename__ = "coordinating_groups"
    noun = "coordinating group"

    kind: Mapped[GroupKind]
    leaders: Mapped[str]
    objectives: Mapped[str]
    stood_down_at: Mapped[datetime | None]

    @property
    def state(self) -> str:
        return "stood_down" if self.stood_down_at else "active"
