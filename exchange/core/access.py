"""Who is acting, what they may do, and what they may see."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any, NoReturn, TypeVar

from sqlalchemy import (
    ColumnElement,
    Integer,
    Select,
    SQLColumnExpression,
    Text,
    bindparam,
    column,
    false,
    select,
    table,
    true,
)

from exchange.core.database import Record, db
from exchange.core.errors import Forbidden, NotFound
from exchange.core.id_lists import id_list
from exchange.core.prebuilt import prebuilt
from exchange.core.roles import HOLDERS, REACHING_ROLES, Permission, Role
from exchange.core.words import listed

# Each organization with itself and all below it. The directory keeps this table.
_lineage = table("lineage", column("ancestor_id", Integer), column("descendant_id", Integer))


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
    def key(self) -> str:
        """A lasting name, under which the actor's rate limits, idempotency keys and read marks are kept."""
        return f"token {self.token_id}" if self.token_id else f"user {self.user_id} of {self.organization_id}"

    @property
    def oversees_others(self) -> bool:
        return Role.COORDINATOR in self.roles and bool(self.below)

    @cached_property
    def overseen(self) -> frozenset[int]:
        """The IDs of the actor's organization and, for a coordinator, of those below it."""
        return (self.below if self.oversees_others else frozenset()) | {self.own_id}

    def oversees(self, organization_id: SQLColumnExpression[Any]) -> ColumnElement[bool]:
        """Return the condition that a column is among `overseen`."""
        return self.reaches(organization_id) if self.oversees_others else organization_id == self.own_id

    def reaches(self, organization_id: SQLColumnExpression[Any]) -> ColumnElement[bool]:
        """Return the condition that a column is the actor's organization or one in `below`."""
        if not self.below:
            return organization_id == self.own_id
        own_and_below = select(_lineage.c.descendant_id).where(_lineage.c.ancestor_id == self.own_id)
        return organization_id.in_(own_and_below.correlate(None))

    @cached_property
    def placeholder(self) -> "Actor":
        """The actor that stands for all of this kind while a `prebuilt` statement is built."""
        return self if self.is_system else _placeholder(self.roles, self.hosts_exchange, bool(self.below))

    @cached_property
    def parameters(self) -> dict[str, Any]:
        """The values with which to run a `prebuilt` statement for this actor."""
        return {"actor_own_id": self.organization_id, "actor_user_id": self.user_id, "actor_key": self.key}


class _Unknown(frozenset[int]):
    """The organizations below a placeholder. There are some, but they differ from actor to actor."""

    def __bool__(self) -> bool:
        return True

    def __iter__(self, *_: object) -> NoReturn:
        raise RuntimeError("A prebuilt statement must use `oversees` or `reaches`, and not a list of IDs.")

    __contains__ = __or__ = __iter__


class _Placeholder(Actor):
    key: Any = bindparam("actor_key", type_=Text)
    __hash__ = object.__hash__


@cache
def _placeholder(roles: frozenset[Role], hosts_exchange: bool, has_below: bool) -> Actor:
    own_id: Any = bindparam("actor_own_id", type_=Integer)
    user_id: Any = bindparam("actor_user_id", type_=Integer)
    below = _Unknown() if has_below else frozenset()
    return _Placeholder("", own_id, "", roles, below, user_id=user_id, hosts_exchange=hosts_exchange)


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


def visible_among(model: type[Seen], actor: Actor, few: ColumnElement[bool]) -> Select[Seen]:
    """Return `visible(...).where(few)`, such that SQLite starts from those few, not from all it may see."""
    return select(model).where(few, true() if actor.is_system else model.visible_to(actor).is_(true()))


def fetch(model: type[Seen], record_id: int, actor: Actor, *, field: str | None = None) -> Seen:
    """Return one record. One that is missing and one that was not shared get the same refusal."""
    if record := db.session.scalar(_by_id(actor, model), {"record_id": record_id, **actor.parameters}):
        return record
    raise NotFound(f"There is no such {model.noun}, or it was not shared with you.", field=field)


def fetch_all(model: type[Seen], ids: Sequence[int], actor: Actor, *, field: str | None = None) -> list[Seen]:
    """Return what `fetch` would for each of these IDs, in their order, from one statement."""
    rows = visible(model, actor).where(model.id.in_(id_list(set(ids))))
    found = {one.id: one for one in db.session.scalars(rows)} if ids else {}
    return [found.get(one) or fetch(model, one, actor, field=field) for one in ids]


@prebuilt
def _by_id(actor: Actor, model: type[Guarded]) -> Select[Any]:
    return visible(model, actor).where(model.id == bindparam("record_id"))
