"""Organizations and the agreements between them."""

from datetime import date, datetime
from functools import cache
from typing import Any

from sqlalchemy import Column, ColumnElement, ForeignKey, Select, Table, and_, or_, select, true
from sqlalchemy.orm import Mapped, mapped_column, relationship, validates

from exchange.core import clock
from exchange.core.access import Actor, Guarded
from exchange.core.attachments import Attachment
from exchange.core.database import Base, Versioned
from exchange.core.places import Point, point_at
from exchange.core.prebuilt import at_run_time
from exchange.core.roles import Permission
from exchange.directory.vocabulary import Level, Scope


class Organization(Versioned, Guarded):
    """One with a `peer_id` is a copy of an organization on that peer exchange. Nobody here acts for it.

    `listed_at` is when that exchange last confirmed the resources that it lists.
    """

    __tablename__ = "organizations"
    noun = "organization"

    code: Mapped[str] = mapped_column(unique=True)
    lower_code: Mapped[str] = mapped_column(unique=True)  # a code is found in any letter case
    name: Mapped[str]
    level: Mapped[Level]
    state_code: Mapped[str]
    parent_id: Mapped[int | None] = mapped_column(ForeignKey("organizations.id"))
    latitude: Mapped[float | None]
    longitude: Mapped[float | None]
    timezone: Mapped[str]
    hosts_exchange: Mapped[bool] = mapped_column(default=False)
    peer_id: Mapped[int | None] = mapped_column(index=True)
    listed_at: Mapped[datetime | None]

    parent: Mapped["Organization | None"] = relationship(remote_side="Organization.id")

    @validates("code")
    def _keep_lower_code(self, _: str, code: str) -> str:
        self.lower_code = code.lower()
        return code

    @property
    def point(self) -> Point | None:
        return point_at(self.latitude, self.longitude)

    @classmethod
    def visible_to(cls, actor: Actor) -> ColumnElement[bool]:
        return true()

    def __str__(self) -> str:
        return self.name


class Lineage(Base):
    """Pairs each organization with itself and with each ancestor, so that "below" is a plain join."""

    __tablename__ = "lineage"

    ancestor_id: Mapped[int] = mapped_column(ForeignKey("organizations.id"), primary_key=True)
    descendant_id: Mapped[int] = mapped_column(ForeignKey("organizations.id"), primary_key=True, index=True)


agreement_members = Table(
    "agreement_members",
    Base.metadata,
    Column("agreement_id", ForeignKey("agreements.id"), primary_key=True),
    Column("organization_id", ForeignKey("organizations.id"), primary_key=True, index=True),
)


class Agreement(Versioned, Guarded):
    """`terms` are the reimbursement terms. With none, aid is paid from the first hour."""

    __tablename__ = "agreements"
    noun = "agreement"

    code: Mapped[str] = mapped_column(unique=True)
    name: Mapped[str]
    scope: Mapped[Scope]
    needs_declaration: Mapped[bool] = mapped_column(default=False)
    starts_on: Mapped[date | None]
    ends_on: Mapped[date | None]
    terms: Mapped[dict[str, Any]] = mapped_column(default=dict)
    recognizes_licenses: Mapped[bool] = mapped_column(default=False)
    license_conditions: Mapped[str] = mapped_column(default="")
    document_id: Mapped[int | None] = mapped_column(ForeignKey("attachments.id"))

    document: Mapped[Attachment | None] = relationship()
    members: Mapped[list[Organization]] = relationship(
        secondary=agreement_members, order_by=Organization.name
    )

    @property
    def status(self) -> str:
        """Return `in_force`, `not_yet_started` or `ended`."""
        if self.starts_on and self.starts_on > clock.today():
            return "not_yet_started"
        return "ended" if self.ends_on and self.ends_on < clock.today() else "in_force"

    @classmethod
    def in_force(cls) -> ColumnElement[bool]:
        today = at_run_time(clock.today)
        return and_(
            or_(cls.starts_on.is_(None), cls.starts_on <= today),
            or_(cls.ends_on.is_(None), cls.ends_on >= today),
        )

    @classmethod
    def covering(cls, *organization_ids: int | ColumnElement[int]) -> ColumnElement[bool]:
        """Match agreements that cover any of these organizations, as a member or through an ancestor."""
        agreements, covered_id = coverage_join()
        return cls.id.in_(agreements.where(covered_id.in_(organization_ids)))

    @classmethod
    def visible_to(cls, actor: Actor) -> ColumnElement[bool]:
        agreements, covered_id = coverage_join()
        if actor.may(Permission.ADMINISTER):
            return true() if actor.hosts_exchange else cls.id.in_(agreements.where(actor.reaches(covered_id)))
        return cls.id.in_(agreements.where(actor.oversees(covered_id)))

    def __str__(self) -> str:
        return self.name


@cache
def coverage_join() -> tuple[Select[int], ColumnElement[int]]:
    """Return a query of agreement IDs, and its column of covered organizations. Aliases are slow to build."""
    member, line = agreement_members.alias(), Lineage.__table__.alias()
    joined = select(member.c.agreement_id).join(line, line.c.ancestor_id == member.c.organization_id)
    return joined, line.c.descendant_id


def partner_ids(organization_id: int) -> Select[int]:
    """Select everyone who shares an agreement in force with this organization."""
    shared = select(Agreement.id).where(Agreement.in_force(), Agreement.covering(organization_id))
    members = agreement_members.c
    covered = select(Lineage.descendant_id).join(
        agreement_members, members.organization_id == Lineage.ancestor_id
    )
    return covered.where(members.agreement_id.in_(shared.correlate(None))).correlate(None)
