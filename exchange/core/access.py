"""Who is acting, what they may do, and what they may see."""

from dataclasses import dataclass
from typing import Any, TypeVar

from sqlalchemy import ColumnElement, Select, false, select, true
from sqlalchemy.orm import QueryableAttribute

from exchange.core.database import Record, db
from exchange.core.errors import Forbidden, NotFound
from exchange.core.roles import HOLDERS, REACHING_ROLES, Permission, Role
from exchange.core.words import listed


@dataclass(frozen=True)
class Actor:
    """A person or a program, acting for one organization at a time."""

    name: str
    organization_id: int | None
    organization_name: str
    roles: frozenset[Role]
    below: frozenset[int] = frozenset()
    timezone: str = "UTC"
    user_id: int | None = None
    token_id: int | None = None
    hosts_exchange: bool = False

    def may(self, permission: Permission, organization_id: int | None = None) -> bool:
        """Return whether the actor's roles allow this, and for the given organization if there is one."""
        roles = self.roles.intersection(HOLDERS[permission])
        if organization_id in (None, self.organization_id) or self.is_system:
            return bool(roles)
        if self.hosts_exchange and permission is Permission.ADMINISTER:
            return bool(roles)
        return organization_id in self.below and bool(roles & REACHING_ROLES)

    def require(self, permission: Permission, organization_id: int | None = None) -> None:
        if not self.may(permission):
            holders = listed(HOLDERS[permission], "or")
            raise Forbidden(f"You may not {permission}: that takes the {holders} role.")
        if not self.may(permission, organization_id):
            raise Forbidden(f"You act for {self.organization_name}, and this step is another organization's.")

    @property
    def is_system(self) -> bool:
        return self.organization_id is None

    @property
    def own_id(self) -> int:
        """The ID of the actor's organization. The exchange itself has none, and is refused."""
        if self.organization_id is None:
            raise Forbidden("This must be done for an organization.")
        return self.organization_id

    @property
    def overseen(self) -> frozenset[int]:
        """The IDs of the actor's organization and, for a coordinator, of those below it."""
        return (self.below if Role.COORDINATOR in self.roles else frozenset()) | {self.own_id}

    def oversees(self, organization_id: QueryableAttribute[Any]) -> ColumnElement[bool]:
        return organization_id.in_(sorted(self.overseen))


def is_operator(actor: Actor) -> bool:
    """Return whether the actor is an admin of the organization that hosts the exchange."""
    return actor.hosts_exchange and actor.may(Permission.ADMINISTER)


# The exchange itself: timed jobs, and commands run by whoever holds the server.
SYSTEM = Actor("The exchange", None, "The exchange", frozenset(Role), hosts_exchange=True)


class Guarded(Record):
    """A record that users can look up. It is hidden from everyone until its model defines `visible_to`."""

    __abstract__ = True

    @classmethod
    def visible_to(cls, actor: Actor) -> ColumnElement[bool]:
        return false()


Seen = TypeVar("Seen", bound=Guarded)


def visible(model: type[Seen], actor: Actor) -> Select[Seen]:
    """Return a query of the records that the actor may see. Every query that reaches a user starts here."""
    return select(model).where(true() if actor.is_system else model.visible_to(actor))


def fetch(model: type[Seen], record_id: int, actor: Actor, *, field: str | None = None) -> Seen:
    """Return one record. One that is missing and one that was not shared get the same refusal."""
    if record := db.session.scalar(visible(model, actor).where(model.id == record_id)):
        return record
    raise NotFound(f"There is no such {model.noun}, or it was not shared with you.", field=field)
