"""An incident's command, which exists only once someone starts a plan."""

from dataclasses import replace
from decimal import Decimal
from typing import Any, Self

from sqlalchemy import ColumnElement, ForeignKey, UniqueConstraint, or_, select
from sqlalchemy.orm import Mapped, declared_attr, mapped_column, relationship

from exchange.core.access import Actor, Guarded
from exchange.core.database import Record, Versioned, db, lock
from exchange.core.money import to_cents, total
from exchange.core.roles import Permission, Role
from exchange.directory.models import Organization
from exchange.incidents.models import Incident

COMPLEXITIES = {
    5: "Type 5: a few resources, for a few hours",
    4: "Type 4: several resources, for one period",
    3: "Type 3: some staff positions, for several periods",
    2: "Type 2: a full staff and regional help",
    1: "Type 1: the most complex, with national help",
}


class Member(Record):
    """A jurisdiction in a unified command, and its share of the costs."""

    __tablename__ = "command_members"
    __table_args__ = (UniqueConstraint("command_id", "organization_id"),)

    command_id: Mapped[int] = mapped_column(ForeignKey("commands.id"))
    organization_id: Mapped[int] = mapped_column(ForeignKey("organizations.id"), index=True)
    percent: Mapped[Decimal]

    organization: Mapped[Organization] = relationship(lazy="joined", innerjoin=True)


class Command(Versioned, Guarded):
    """A command shares its incident's ID. With `members` it is unified, but only the requester orders."""

    __tablename__ = "commands"
    noun = "incident command"

    id: Mapped[int] = mapped_column(ForeignKey("incidents.id"), primary_key=True, sort_order=-1)
    requester_id: Mapped[int] = mapped_column(ForeignKey("organizations.id"), index=True)
    complexity: Mapped[int]
    planned_event: Mapped[bool]
    ordering_point: Mapped[str] = mapped_column(default="")
    cost_basis: Mapped[str] = mapped_column(default="")

    incident: Mapped[Incident] = relationship(lazy="joined", innerjoin=True)
    members: Mapped[list[Member]] = relationship(order_by=Member.id, cascade="all, delete-orphan")

    @property
    def timezone(self) -> str:
        return self.incident.timezone

    @property
    def party_ids(self) -> set[int]:
        return {self.requester_id, *(member.organization_id for member in self.members)}

    @property
    def path(self) -> str:
        return f"/incidents/{self.id}/command"

    def allows(self, actor: Actor, permission: Permission = Permission.ORDER) -> bool:
        return any(actor.may(permission, party) for party in self.party_ids)

    def require(self, actor: Actor, permission: Permission = Permission.ORDER) -> None:
        if not self.allows(actor, permission):
            actor.require(permission, self.requester_id)

    def lock_and_check(self, actor: Actor, permission: Permission = Permission.ORDER) -> None:
        """Lock the command against other changes, then check the permission. Every change starts here."""
        lock(self, reread_all=True)
        self.require(actor, permission)

    def as_ordering_point(self, actor: Actor) -> Actor:
        """Return the actor as a manager of the requester, who may draft an order but not approve it."""
        if actor.is_system or self.requester_id in actor.overseen:
            return actor
        desk = {"organization_id": self.requester_id, "roles": frozenset({Role.MANAGER})}
        return replace(actor, **desk, below=frozenset())  # type: ignore[arg-type]

    def shares_of(self, cost: Decimal) -> list[tuple[Member, Decimal]]:
        """Return each member's part of a cost. The odd cents go to the largest share."""
        parts = {member: to_cents(cost * member.percent / 100) for member in self.members}
        if parts:
            parts[max(parts, key=lambda member: member.percent)] += cost - total(parts.values())
        return list(parts.items())

    @classmethod
    def visible_to(cls, actor: Actor) -> ColumnElement[bool]:
        return or_(actor.oversees(cls.requester_id), cls.members.any(actor.oversees(Member.organization_id)))

    def __str__(self) -> str:
        return self.incident.name


class CommandRecord(Guarded):
    """A record that belongs to one command, and is visible to whoever may see that command."""

    __abstract__ = True

    command_id: Mapped[int] = mapped_column(ForeignKey("commands.id"), index=True)

    @declared_attr
    def command(cls) -> Mapped[Command]:  # noqa: N805
        return relationship(Command)

    @property
    def timezone(self) -> str:
        return self.command.timezone

    @classmethod
    def of(cls, command: Command | Incident, **equal: Any) -> list[Self]:
        """Return a command's records, oldest first. The caller must check that the command is visible."""
        rows = select(cls).filter_by(command_id=command.id, **equal).order_by(cls.id)
        return list(db.session.scalars(rows))

    @classmethod
    def visible_to(cls, actor: Actor) -> ColumnElement[bool]:
        return cls.command.has(Command.visible_to(actor))
