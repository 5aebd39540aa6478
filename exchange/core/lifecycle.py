"""A table of the moves that a record can make, read by both its verbs and its page's buttons."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, Generic

from exchange.core import events
from exchange.core.access import Actor
from exchange.core.database import Record, lock
from exchange.core.errors import Conflict
from exchange.core.flushing import fill_in_keys
from exchange.core.roles import Permission
from exchange.core.words import capitalized, listed, spoken
from exchange.core.workflow import EventKind, SubjectT, action_of


@dataclass(frozen=True)
class Move:
    """A change of state. `parties` names the attributes that hold the organizations which may make it.

    A move with no parties only ever follows from another step.
    """

    name: str
    sources: Collection[StrEnum]
    target: StrEnum
    permission: Permission
    parties: Collection[str]
    label: str
    past: str


class Lifecycle(Generic[SubjectT]):
    """Guards the `state` column of one model. `also` names other records whose timelines show each move."""

    def __init__(self, *moves: Move, also: Callable[[SubjectT], Iterable[Record]] = lambda _: ()) -> None:
        self.moves = {move.name: move for move in moves}
        self._also = also

    def moves_for(self, subject: SubjectT, actor: Actor) -> list[Move]:
        """Return the moves that this actor could make next."""
        return [
            move
            for move in self.moves.values()
            if _state_of(subject) in move.sources and _is_party(subject, move, actor)
        ]

    def allows(self, subject: SubjectT, name: EventKind[SubjectT] | str, actor: Actor) -> bool:
        return self.moves[action_of(name)] in self.moves_for(subject, actor)

    def check(self, subject: SubjectT, name: EventKind[SubjectT] | str, actor: Actor) -> None:
        """Lock the subject and refuse a move that is not this actor's, or not possible from here."""
        move = self.moves[action_of(name)]
        if not _is_party(subject, move, actor):
            actor.require(move.permission, getattr(subject, next(iter(move.parties))))
        self._check_state(subject, move)

    def move(
        self, subject: SubjectT, name: EventKind[SubjectT] | str, actor: Actor, **facts: Any
    ) -> events.Event:
        """Check a move, make it and record it. `facts` are passed on to `events.record`."""
        self.check(subject, name, actor)
        return self._make(subject, self.moves[action_of(name)], actor, **facts)

    def follow(
        self, subject: SubjectT, name: EventKind[SubjectT] | str, actor: Actor, **facts: Any
    ) -> events.Event:
        """Make a move without checking the actor's permission, because it follows from an allowed step."""
        self._check_state(subject, self.moves[action_of(name)])
        return self._make(subject, self.moves[action_of(name)], actor, **facts)

    def _check_state(self, subject: SubjectT, move: Move) -> None:
        lock(subject)
        if _state_of(subject) in move.sources:
            return
        kinds = {f"{subject.noun}.{name}" for name in self.moves}
        own = [e for e in events.timeline(subject) if e.kind in kinds and e.subject == events.key_of(subject)]
        cause = f" ({own[-1].actor_name}, {own[-1].organization_name})" if own else ""
        raise Conflict(
            f"{capitalized(str(subject))} is {spoken(_state_of(subject))}{cause}. “{move.label}” is possible "
            f"only while it is {listed(map(spoken, move.sources), 'or')}."
        )

    def _make(self, subject: SubjectT, move: Move, actor: Actor, **facts: Any) -> events.Event:
        subject.state = move.target  # type: ignore[attr-defined]
        fill_in_keys()
        summary = f"{move.past} {subject}"
        return events.record(subject, move.name, actor, summary, also=self._also(subject), **facts)


def _state_of(subject: Any) -> StrEnum:
    return subject.state


def _is_party(subject: Record, move: Move, actor: Actor) -> bool:
    return any(actor.may(move.permission, getattr(subject, party)) for party in move.parties)
