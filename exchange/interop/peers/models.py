"""Peers, the owners who share with them, the records that both sides keep, and the messages between."""

from datetime import datetime
from enum import StrEnum
from typing import Any

from sqlalchemy import ColumnElement, ForeignKey, Index, Select, UniqueConstraint, false, select, true
from sqlalchemy.orm import Mapped, mapped_column, relationship

from exchange.core.access import Actor, Guarded
from exchange.core.database import Base, Versioned, remembered
from exchange.core.hot_queries import HotQuery
from exchange.core.roles import Permission
from exchange.directory.models import Agreement
from exchange.directory.vocabulary import Scope


class PeerState(StrEnum):
    WAITING = "waiting"
    PAIRED = "paired"
    SUSPENDED = "suspended"


class Direction(StrEnum):
    SENT = "sent"
    RECEIVED = "received"


class Whose(StrEnum):
    OURS = "ours"
    THEIRS = "theirs"


class PeerMessageState(StrEnum):
    """A sent message that a restore lost is `recovered` from the peer, then `redone` or `not_redone`."""

    WAITING = "waiting"
    DELIVERED = "delivered"
    APPLIED = "applied"
    IGNORED = "ignored"
    REFUSED = "refused"
    RECOVERED = "recovered"
    REDONE = "redone"
    NOT_REDONE = "not_redone"


def is_host_admin(actor: Actor) -> bool:
    return actor.hosts_exchange and actor.may(Permission.ADMINISTER)


class Peer(Versioned, Guarded):
    """Another exchange. `their_scope` and `their_terms` are those of the agreement as it has it on file.

    `numbered` is the last number that we gave to a message, and `applied` the last of the peer's that we
    dealt with. Both are `in_doubt` until they have been compared with the peer's, and `our_key` is our key at
    the last comparison. `catching_up` says which exchange lost messages, and `obstacle` why ours cannot go on
    replaying its lost steps. Messages numbered up to `pruned_sent` and `pruned_received` may be gone.
    """

    __tablename__ = "peers"
    noun = "peer"

    code: Mapped[str] = mapped_column(unique=True)
    name: Mapped[str]
    url: Mapped[str]
    key: Mapped[str] = mapped_column(unique=True)
    agreement_id: Mapped[int] = mapped_column(ForeignKey("agreements.id"))
    state: Mapped[PeerState] = mapped_column(default=PeerState.WAITING)
    their_scope: Mapped[Scope | None]
    their_terms: Mapped[dict[str, Any]] = mapped_column(default=dict)
    numbered: Mapped[int] = mapped_column(default=0)
    applied: Mapped[int] = mapped_column(default=0)
    pruned_sent: Mapped[int] = mapped_column(default=0, server_default="0")
    pruned_received: Mapped[int] = mapped_column(default=0, server_default="0")
    our_key: Mapped[str]
    in_doubt: Mapped[bool] = mapped_column(default=False)
    catching_up: Mapped[Whose | None]
    obstacle: Mapped[str] = mapped_column(default="")
    heard_at: Mapped[datetime | None]
    failures: Mapped[int] = mapped_column(default=0)
    retry_at: Mapped[datetime | None]
    trouble: Mapped[str] = mapped_column(default="")

    agreement: Mapped[Agreement] = relationship(lazy="joined", innerjoin=True)

    @property
    def disagreement(self) -> str:
        """How the two exchanges' copies of the agreement differ, if they do."""
        if self.their_scope not in (None, self.agreement.scope):
            return f"{self} has the agreement on file as {self.their_scope}, not {self.agreement.scope}."
        if self.their_scope and self.their_terms != self.agreement.terms:
            return f"{self} has other reimbursement terms on file for {self.agreement}."
        return ""

    @classmethod
    def visible_to(cls, actor: Actor) -> ColumnElement[bool]:
        return true() if is_host_admin(actor) else cls.agreement.has(Agreement.covering(actor.own_id))

    def __str__(self) -> str:
        return self.name


_ANY_PEER = HotQuery(select(Peer.id).limit(1), Peer)


def has_peers() -> bool:
    """Return whether there is any peer. Most exchanges have none, and their steps need ask nothing more."""
    return remembered(has_peers, _ANY_PEER.first) is not None


class Sharer(Base):
    """An owner who has chosen to list its resources on a peer."""

    __tablename__ = "peer_sharers"

    peer_id: Mapped[int] = mapped_column(ForeignKey("peers.id"), primary_key=True)
    owner_id: Mapped[int] = mapped_column(ForeignKey("organizations.id"), primary_key=True)


class PeerLink(Base):
    """The `key` by which a peer knows one of our rows. `digest` is a hash of what was last sent about it."""

    __tablename__ = "peer_links"
    __table_args__ = (UniqueConstraint("peer_id", "kind", "key"),)

    kind: Mapped[str] = mapped_column(primary_key=True)
    record_id: Mapped[int] = mapped_column(primary_key=True)
    peer_id: Mapped[int] = mapped_column(ForeignKey("peers.id"), primary_key=True)
    key: Mapped[str]
    digest: Mapped[str] = mapped_column(default="")

    peer: Mapped[Peer] = relationship()


class PeerMessage(Guarded):
    """A message as it was sent or received. An outgoing one gets its `number` after its commit.

    `thread` is the key of the line that it is about, and `subject` the record of ours that caused it. The
    `signature` of a received one is kept, so that its sender can trust a copy.
    """

    __tablename__ = "peer_messages"
    __table_args__ = (
        UniqueConstraint("peer_id", "direction", "number"),
        Index(None, "peer_id", "direction", "state"),
    )
    noun = "message"

    peer_id: Mapped[int] = mapped_column(ForeignKey("peers.id"))
    direction: Mapped[Direction]
    number: Mapped[int | None]
    state: Mapped[PeerMessageState] = mapped_column(default=PeerMessageState.WAITING)
    step: Mapped[str]
    message_id: Mapped[str]
    thread: Mapped[str] = mapped_column(default="", index=True)
    subject: Mapped[str] = mapped_column(default="")
    sender_id: Mapped[int | None]
    reason: Mapped[str] = mapped_column(default="")
    content_type: Mapped[str]
    signature: Mapped[str] = mapped_column(default="")
    body: Mapped[bytes] = mapped_column(deferred=True)

    @classmethod
    def between(cls, peer_id: int, direction: Direction) -> Select["PeerMessage"]:
        return select(cls).filter_by(peer_id=peer_id, direction=direction)

    @classmethod
    def recovered(cls, peer_id: int) -> Select["PeerMessage"]:
        """Select our own recovered messages that have yet to be replayed, in order."""
        sent = cls.between(peer_id, Direction.SENT)
        return sent.filter_by(state=PeerMessageState.RECOVERED).order_by(cls.number)

    @classmethod
    def visible_to(cls, actor: Actor) -> ColumnElement[bool]:
        return true() if is_host_admin(actor) else false()
