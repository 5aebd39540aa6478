"""Missions."""

from datetime import datetime, timedelta
from enum import StrEnum
from functools import cache
from typing import Any, ClassVar, Self

from sqlalchemy import ColumnElement, ForeignKey, Index, bindparam, exists, or_, select
from sqlalchemy.orm import Mapped, Session, declared_attr, mapped_column, relationship

from exchange.core import events
from exchange.core.access import Actor, Guarded
from exchange.core.database import Listeners, Numbered, db, forget, remembered
from exchange.core.errors import Conflict
from exchange.core.hot_queries import HotQuery
from exchange.directory.models import Agreement, Organization
from exchange.incidents.models import Incident
from exchange.inventory.holds import Hold
from exchange.inventory.models import Resource
from exchange.orders.models import Offer


class MissionState(StrEnum):
    COMMITTED = "committed"
    EN_ROUTE = "en_route"
    CHECKED_IN = "checked_in"
    RELEASED = "released"
    RETURNING = "returning"
    HOME = "home"
    REASSIGNED = "reassigned"
    CANCELLED = "cancelled"


class Mode(StrEnum):
    """How a resource serves: a unit travels, a facility is activated, and supplies are shipped."""

    UNIT = "unit"
    FACILITY = "facility"
    SUPPLY = "supply"


OUTBOUND = (MissionState.COMMITTED, MissionState.EN_ROUTE)
HOMEWARD = (MissionState.RELEASED, MissionState.RETURNING)
SERVING = (*OUTBOUND, MissionState.CHECKED_IN)
AWAY = (MissionState.EN_ROUTE, MissionState.CHECKED_IN, *HOMEWARD)
UNFINISHED = (MissionState.COMMITTED, *AWAY)

_STAGE_WORDS = {
    Mode.FACILITY: {"en_route": "activating", "checked_in": "active", "home": "deactivated"},
    Mode.SUPPLY: {"en_route": "shipped", "checked_in": "received", "released": "sent_back", "home": "closed"},
}


class OnIncident:
    """A record with an `incident_id`, whose times are shown in that incident's zone."""

    @declared_attr
    def incident(cls) -> Mapped[Incident]:  # noqa: N805
        return relationship(Incident)

    @property
    def timezone(self) -> str:
        return self.incident.timezone


class Mission(Numbered, OnIncident, Guarded):
    """One resource's service on one incident. `title` and `terms` are frozen when the offer is accepted.

    A reassignment ends one mission at `reassigned_at` and starts the next, which names it as `previous`.
    """

    __tablename__ = "missions"
    __table_args__ = (
        Index(None, "incident_id", "state", "eta"),
        Index(None, "incident_id", "state", "home_eta"),
        Index(None, "incident_id", "state", "until"),
    )
    noun = "mission"
    prefix = "M"

    offer_id: Mapped[int] = mapped_column(ForeignKey("offers.id"), unique=True)
    incident_id: Mapped[int] = mapped_column(ForeignKey("incidents.id"))
    resource_id: Mapped[int] = mapped_column(ForeignKey("resources.id"), index=True)
    requester_id: Mapped[int] = mapped_column(ForeignKey("organizations.id"), index=True)
    provider_id: Mapped[int] = mapped_column(ForeignKey("organizations.id"), index=True)
    agreement_id: Mapped[int | None] = mapped_column(ForeignKey("agreements.id"))
    hold_id: Mapped[int | None] = mapped_column(ForeignKey("holds.id"), index=True)
    state: Mapped[MissionState] = mapped_column(default=MissionState.COMMITTED, index=True)
    previous_id: Mapped[int | None] = mapped_column(ForeignKey("missions.id"), unique=True)
    mode: Mapped[Mode] = mapped_column(default=Mode.UNIT)
    title: Mapped[str]
    quantity: Mapped[int]
    terms: Mapped[dict[str, Any]]
    needed_by: Mapped[datetime]
    until: Mapped[datetime]
    departed_at: Mapped[datetime | None]
    checked_in_at: Mapped[datetime | None]
    released_at: Mapped[datetime | None]
    left_at: Mapped[datetime | None]
    home_at: Mapped[datetime | None]
    reassigned_at: Mapped[datetime | None]
    recalled_at: Mapped[datetime | None]
    cancelled_at: Mapped[datetime | None]
    journey_hours: Mapped[float] = mapped_column(default=0)
    departs_at: Mapped[datetime | None]
    departure_point: Mapped[str] = mapped_column(default="")
    travel_method: Mapped[str] = mapped_column(default="")
    contact: Mapped[str] = mapped_column(default="")
    eta: Mapped[datetime | None]
    home_eta: Mapped[datetime | None]

    offer: Mapped[Offer] = relationship()
    resource: Mapped[Resource] = relationship()
    requester: Mapped[Organization] = relationship(foreign_keys=requester_id)
    provider: Mapped[Organization] = relationship(foreign_keys=provider_id)
    agreement: Mapped[Agreement | None] = relationship()
    hold: Mapped[Hold | None] = relationship()
    previous: Mapped["Mission | None"] = relationship(remote_side="Mission.id")

    @property
    def ended_at(self) -> datetime | None:
        """The time at which its costs stop."""
        return self.home_at or self.reassigned_at

    @property
    def following(self) -> "Mission | None":
        """The mission to which it was reassigned."""
        return db.session.scalar(select(Mission).filter_by(previous_id=self.id))

    @property
    def journey(self) -> timedelta:
        return timedelta(hours=self.journey_hours)

    @property
    def stage(self) -> str:
        """Its state, in the words that suit what it is."""
        return self.word_for(self.state)

    def word_for(self, state: MissionState) -> str:
        return _STAGE_WORDS.get(self.mode, {}).get(state, state)

    def detail_of(self, *actions: str) -> dict[str, Any]:
        """Return the detail of the most recently recorded event with one of these actions."""
        own = [event for event in events.timeline(self) if event.kind.removeprefix("mission.") in actions]
        return max(own, key=lambda event: event.id).detail if own else {}

    @classmethod
    def visible_to(cls, actor: Actor) -> ColumnElement[bool]:
        return or_(actor.oversees(cls.requester_id), actor.oversees(cls.provider_id))


class MissionRecord(Guarded):
    """Something recorded on a mission, and seen by that mission's parties alone.

    Most missions have none of a kind that `is_rare`, so one statement asks which of them a mission has.
    Add rows of such a kind only through the session, which sees to it that this is asked again.
    """

    __abstract__ = True
    is_rare: ClassVar[bool] = False

    mission_id: Mapped[int] = mapped_column(ForeignKey("missions.id"), index=True)

    @declared_attr
    def mission(cls) -> Mapped[Mission]:  # noqa: N805
        return relationship(Mission)

    @property
    def timezone(self) -> str:
        return self.mission.timezone

    def strike(self) -> None:
        """Delete a mistaken record. The caller must lock the mission first, and record the reason."""
        self.refuse_if_struck_out()
        db.session.delete(self)

    def refuse_if_struck_out(self) -> None:
        if self not in self.of(self.mission):
            raise Conflict("That has already been struck out.")

    @classmethod
    def of(cls, mission: Mission) -> list[Self]:
        """Return the mission's records, oldest first. The caller must check that it may be seen."""
        if cls.is_rare and cls in _rare_kinds_not_on(mission):
            return []
        return _records_of(cls).all(mission_id=mission.id)

    @classmethod
    def visible_to(cls, actor: Actor) -> ColumnElement[bool]:
        return cls.mission.has(Mission.visible_to(actor))


@cache
def _records_of(kind: type[MissionRecord]) -> HotQuery:
    return HotQuery(select(kind).where(kind.mission_id == bindparam("mission_id")).order_by(kind.id), kind)


def _rare_kinds_not_on(mission: Mission) -> set[type[MissionRecord]]:
    known: dict[int, set[type[MissionRecord]]] = remembered(MissionRecord, dict)
    if mission.id not in known:
        kinds, query = _rare_kinds()
        (found,) = query.rows(mission_id=mission.id)
        known[mission.id] = {kind for kind, has_any in zip(kinds, found, strict=True) if not has_any}
    return known[mission.id]


@cache
def _rare_kinds() -> tuple[list[type[MissionRecord]], HotQuery]:
    kinds = [kind for kind in MissionRecord.__subclasses__() if kind.is_rare]
    having = (exists().where(kind.mission_id == bindparam("mission_id")) for kind in kinds)
    return kinds, HotQuery(select(*having), *kinds)


def _ask_again(_: Session, added: object) -> None:
    if isinstance(added, MissionRecord) and added.is_rare:
        forget(MissionRecord)


SESSION_LISTENERS: Listeners = [("transient_to_pending", _ask_again)]
