"""Requests for more time, and for a move to another incident."""

from datetime import datetime
from enum import StrEnum
from typing import NamedTuple

from sqlalchemy import ColumnElement, ForeignKey, or_
from sqlalchemy.orm import Mapped, mapped_column, relationship

from exchange.core.access import Actor
from exchange.core.roles import Permission
from exchange.directory.models import Organization
from exchange.missions.models import Mission, MissionRecord
from exchange.orders.models import Line


class ChangeState(StrEnum):
    REQUESTED = "requested"
    AWAITING_SIGNATURES = "awaiting_signatures"
    ACCEPTED = "accepted"
    DECLINED = "declined"
    WITHDRAWN = "withdrawn"


PENDING = (ChangeState.REQUESTED, ChangeState.AWAITING_SIGNATURES)


class Extension(MissionRecord):
    __tablename__ = "extensions"
    noun = "extension"
    is_rare = True

    state: Mapped[ChangeState] = mapped_column(default=ChangeState.REQUESTED, index=True)
    until: Mapped[datetime]
    reason: Mapped[str]


class Consent(NamedTuple):
    """One party's consent to a reassignment. `column` holds the name of whoever gave it."""

    column: str
    party: Organization
    permission: Permission
    part: str


class Reassignment(MissionRecord):
    """Takes effect once three parties agree: the incident that has the unit, its owner, and the next one."""

    __tablename__ = "reassignments"
    noun = "reassignment"
    is_rare = True

    line_id: Mapped[int] = mapped_column(ForeignKey("lines.id"))
    receiver_id: Mapped[int] = mapped_column(ForeignKey("organizations.id"), index=True)
    state: Mapped[ChangeState] = mapped_column(default=ChangeState.REQUESTED, index=True)
    reason: Mapped[str]
    at: Mapped[datetime | None]
    released_by: Mapped[str] = mapped_column(default="")
    offered_by: Mapped[str] = mapped_column(default="")
    accepted_by: Mapped[str] = mapped_column(default="")

    line: Mapped[Line] = relationship()

    @property
    def consents(self) -> list[Consent]:
        return [
            Consent("released_by", self.mission.requester, Permission.TRACK, "lets it go"),
            Consent("offered_by", self.mission.provider, Permission.OFFER, "offers it"),
            Consent("accepted_by", self.line.order.requester, Permission.SIGN, "accepts it"),
        ]

    @property
    def missing_consents(self) -> list[Consent]:
        is_open = self.state is ChangeState.REQUESTED
        return [one for one in self.consents if is_open and not getattr(self, one.column)]

    @classmethod
    def visible_to(cls, actor: Actor) -> ColumnElement[bool]:
        return or_(actor.oversees(cls.receiver_id), cls.mission.has(Mission.visible_to(actor)))
