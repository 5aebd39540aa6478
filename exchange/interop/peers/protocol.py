"""The messages that peers send each other: what each says, how it travels, and what applies it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import datetime
from typing import Any, TypeAlias

from marshmallow import EXCLUDE, ValidationError
from sqlalchemy import select

from exchange.accounts.identity import actor_for
from exchange.core import clock
from exchange.core import fields as f
from exchange.core.access import Actor
from exchange.core.database import db, lock
from exchange.core.errors import Conflict, Forbidden, Invalid, NotFound
from exchange.core.hooks import Hook
from exchange.core.roles import Role
from exchange.directory.models import Organization
from exchange.incidents.models import Incident
from exchange.interop.edxl.messages import MessageKind
from exchange.interop.peers import links
from exchange.interop.peers.models import Peer
from exchange.missions.models import Mission
from exchange.orders import orders
from exchange.orders.models import Offer

Facts: TypeAlias = dict[str, Any]

_ROLES = (Role.MANAGER, Role.AUTHORIZER, Role.FINANCE)


@dataclass(frozen=True)
class Received:
    """A peer's message that is being applied. Handlers find their records and their actor through it.

    After a restore, it `is_replayed` if it was applied here before, and `is_own` if this exchange wrote it.
    """

    peer: Peer
    author: str
    sent_at: datetime
    is_exercise: bool
    is_replayed: bool
    is_own: bool

    def acting_for(self, *sides: Organization) -> Actor:
        """Return an actor for whichever of these organizations is on the author's exchange, or refuse."""
        for side in sides:
            if side.peer_id == (None if self.is_own else self.peer.id):
                return actor_for(side, _ROLES, self.author or self.peer.name)
        raise Forbidden(f"That step is {sides[0]}'s, which is not on {self.peer}.")

    def look_up(self, model: type[links.Linked], key: str) -> links.Linked | None:
        """Return the record with this key, if any. A restored record of ours may need linking again."""
        found = links.look_up(self.peer, model, key)
        if found is None and self.is_own and (found := links.own_record(model, key)):
            links.create_link(self.peer, found, key)
        return found

    def find(self, model: type[links.Linked], key: str) -> links.Linked:
        if record := self.look_up(model, key):
            return record
        raise NotFound(f"There is no such {model.noun} between these exchanges.")

    def offer(self, key: str) -> Offer:
        """Return the offer with this key, with its order locked."""
        offer = self.find(Offer, key)
        self.check_exercise(offer.line.order.incident)
        orders.lock_order(offer.line.order)
        return offer

    def mission(self, offer_key: str) -> Mission:
        """Return the mission of the offer with this key, locked."""
        offer = self.offer(offer_key)
        if (mission := db.session.scalar(select(Mission).filter_by(offer_id=offer.id))) is None:
            raise Conflict(f"The offer of {offer.resource} is {offer.state}, so it has no mission.")
        lock(mission)
        return mission

    def check_exercise(self, incident: Incident) -> None:
        if self.is_exercise != incident.exercise:
            marked, kind = ("Exercise", "real") if self.is_exercise else ("Actual", "an exercise")
            raise Conflict(f"The message is marked {marked}, but {incident} is {kind}.")

    def check_actual(self) -> None:
        if self.is_exercise:
            raise Conflict("The message is marked Exercise, so it cannot change anything real.")

    @property
    def as_of(self) -> datetime:
        """When it was sent, unless the peer's clock runs ahead of ours."""
        return min(self.sent_at, clock.now())


@dataclass(frozen=True)
class MessageType:
    """One type of message. With no `edxl` kind it is sent as JSON.

    One that `is_news_only` changed nothing on its own exchange, so it is not replayed there after a restore.
    """

    name: str
    title: str
    schema: type[f.Schema]
    apply: Callable[[Received, Facts], None]
    edxl: MessageKind | None = None
    is_news_only: bool = False

    def load(self, facts: Any) -> Facts:
        try:
            loaded: Facts = self.schema().load(facts, unknown=EXCLUDE)
        except ValidationError as error:
            raise Invalid.in_fields(error.messages) from None
        return loaded


# The modules that apply messages also send them, so the feature supplies the list.
message_sources = Hook[[], Iterable[MessageType]]()


def message_types() -> dict[str, MessageType]:
    return {one.name: one for types in message_sources() for one in types}


def title_of(name: str) -> str:
    return known.title if (known := message_types().get(name)) else name


def pick(facts: Facts, *names: str) -> Facts:
    return {name: facts[name] for name in names}
