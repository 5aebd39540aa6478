"""T-cards, their history, and the strike teams and task forces that they form."""

from datetime import datetime
from enum import StrEnum
from functools import cache

from sqlalchemy import ColumnElement, ForeignKey, Index, and_, bindparam, or_, select
from sqlalchemy.orm import Mapped, joinedload, mapped_column, relationship

from exchange.core.access import Actor, Guarded
from exchange.core.database import remembered
from exchange.core.hot_queries import HotQuery
from exchange.incidents.models import Incident, Place
from exchange.missions.arrivals.models import Arrival
from exchange.missions.models import Mission, OnIncident
from exchange.missions.t_card_board.card_kinds import STOCKS, CardKind, CardStock


class Duty(StrEnum):
    AVAILABLE = "available"
    ASSIGNED = "assigned"
    OUT_OF_SERVICE = "out_of_service"


class Outage(StrEnum):
    REST = "rest"
    MECHANICAL = "mechanical"
    PERSONNEL = "personnel"


class FormationKind(StrEnum):
    STRIKE_TEAM = "strike_team"
    TASK_FORCE = "task_force"


class Formation(OnIncident, Guarded):
    """A strike team (units of one kind and type) or a task force (any mix), under one leader."""

    __tablename__ = "formations"
    noun = "formation"

    incident_id: Mapped[int] = mapped_column(ForeignKey("incidents.id"), index=True)
    kind: Mapped[FormationKind]
    name: Mapped[str]
    leader: Mapped[str]
    dissolved_at: Mapped[datetime | None]

    cards: Mapped[list["Card"]] = relationship(back_populates="formation", order_by="Card.id")

    @classmethod
    def visible_to(cls, actor: Actor) -> ColumnElement[bool]:
        return cls.incident.has(actor.oversees(Incident.requester_id))

    def __str__(self) -> str:
        return self.name


class CardStatus:
    """Where a unit is and what it is doing. A unit has a `duty` only while it is on the incident."""

    duty: Mapped[Duty | None]
    outage: Mapped[Outage | None]
    back_at: Mapped[datetime | None]
    assignment: Mapped[str] = mapped_column(default="")
    place_id: Mapped[int | None] = mapped_column(ForeignKey("places.id"))

    @property
    def status(self) -> str:
        """Such as `Assigned` or `Out of service (rest)`."""
        words = self.duty.replace("_", " ").capitalize() if self.duty else "Not on the incident"
        return f"{words} ({self.outage})" if self.outage else words


class Card(CardStatus, OnIncident, Guarded):
    """The T-card of a mission, or of an accepted arrival: all that the board shows, in one row.

    `people` includes the `unnamed`, who were counted at check-in but are on no roster.
    `rest_due_at` is when a unit that stays assigned will pass two hours of work for each hour of rest.
    """

    __tablename__ = "cards"
    __table_args__ = (
        Index(None, "incident_id", "place_id", "duty", "id", "people", "agency"),
        Index(None, "incident_id", "assignment", "duty", "id", "people"),
        Index(None, "incident_id", "formation_id", "duty", "id", "people"),
    )
    noun = "card"

    incident_id: Mapped[int] = mapped_column(ForeignKey("incidents.id"), index=True)
    requester_id: Mapped[int] = mapped_column(ForeignKey("organizations.id"))
    agency_id: Mapped[int | None] = mapped_column(ForeignKey("organizations.id"), index=True)
    mission_id: Mapped[int | None] = mapped_column(ForeignKey("missions.id"), unique=True)
    arrival_id: Mapped[int | None] = mapped_column(ForeignKey("arrivals.id"), unique=True)
    formation_id: Mapped[int | None] = mapped_column(ForeignKey("formations.id"), index=True)
    kind: Mapped[CardKind]
    name: Mapped[str]
    title: Mapped[str]
    agency: Mapped[str]
    leader: Mapped[str] = mapped_column(default="")
    people: Mapped[int] = mapped_column(default=0)
    unnamed: Mapped[int] = mapped_column(default=0)
    since: Mapped[datetime | None]
    rest_due_at: Mapped[datetime | None] = mapped_column(index=True)
    latitude: Mapped[float | None]
    longitude: Mapped[float | None]
    located_at: Mapped[datetime | None]

    mission: Mapped[Mission | None] = relationship()
    arrival: Mapped[Arrival | None] = relationship()
    place: Mapped[Place | None] = relationship()
    formation: Mapped[Formation | None] = relationship(back_populates="cards")
    history: Mapped[list["StatusChange"]] = relationship(
        back_populates="card", order_by="(StatusChange.at, StatusChange.id)"
    )

    @property
    def subject(self) -> Mission | Arrival:
        """The mission or arrival on whose timeline its changes are recorded."""
        subject = self.mission or self.arrival
        assert subject is not None
        return subject

    @property
    def stock(self) -> CardStock:
        return STOCKS[self.kind]

    @classmethod
    def of(cls, mission: Mission, *, with_history: bool = False) -> "Card":
        return remembered((cls, mission.id), lambda: _card_query(with_history).one(mission_id=mission.id))

    @classmethod
    def visible_to(cls, actor: Actor) -> ColumnElement[bool]:
        """A card names the leader, so the requester sees it only once the unit has come."""
        has_come = and_(actor.oversees(cls.requester_id), cls.since.is_not(None))
        return or_(has_come, actor.oversees(cls.agency_id))

    def __str__(self) -> str:
        return self.name


class StatusChange(CardStatus, Guarded):
    """A card's status from `at` until its next change: one row of an ICS 210."""

    __tablename__ = "status_changes"
    noun = "status change"
    can_wait = True

    card_id: Mapped[int] = mapped_column(ForeignKey("cards.id"), index=True)
    at: Mapped[datetime]
    note: Mapped[str] = mapped_column(default="")

    card: Mapped[Card] = relationship(back_populates="history")
    place: Mapped[Place | None] = relationship(lazy="joined")

    @property
    def timezone(self) -> str:
        return self.card.timezone

    @classmethod
    def visible_to(cls, actor: Actor) -> ColumnElement[bool]:
        return cls.card.has(Card.visible_to(actor))


@cache
def _card_query(with_history: bool) -> HotQuery:
    card = select(Card).filter_by(mission_id=bindparam("mission_id"))
    return HotQuery(
        card.options(joinedload(Card.history).lazyload("*")) if with_history else card, Card, StatusChange
    )
