"""Plans of the whole board, and trials of a ranking. Both are worked out by jobs, and are only advice."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple

from sqlalchemy import JSON, ColumnElement, ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from exchange.core.access import Actor, Guarded
from exchange.core.database import Record


class StoredProposal(NamedTuple):
    """A proposal, as it is stored."""

    resource_id: int
    quantity: int
    arrives_at: str
    miles: float


@dataclass(frozen=True)
class Outcome:
    """A plan's result for one line. `reasons` give counts and name no resource."""

    moves: list[StoredProposal]
    short: int
    reasons: list[str]

    @property
    def proposed(self) -> int:
        return sum(move.quantity for move in self.moves)


class BoardPlan(Record):
    """One plan of every open line, so that two coordinators are never pointed at one unit.

    It is waiting until it has a `planned_at`. `last_event_id` is the latest event that it took into account.
    One with a `failure` went past a cap on time or memory, and has no lines.
    """

    __tablename__ = "board_plans"
    noun = "plan"

    planned_at: Mapped[datetime | None]
    last_event_id: Mapped[int] = mapped_column(default=0)
    seconds: Mapped[float] = mapped_column(default=0)
    is_optimal: Mapped[bool] = mapped_column(default=False)
    timed_out: Mapped[bool] = mapped_column(default=False)
    failure: Mapped[str] = mapped_column(default="", server_default="")
    lines: Mapped[dict[str, Any]] = mapped_column(default=dict, deferred=True)


class RankingTrial(Guarded):
    """What a ranking would do, before it is applied. `effects` is None until that is known.

    Each effect is a line's ID, with the units that it is proposed now and those that it would be. A trial
    with a `failure` went past a cap on time or memory, and has no effects to show.
    """

    __tablename__ = "ranking_trials"
    noun = "ranking trial"

    organization_id: Mapped[int] = mapped_column(ForeignKey("organizations.id"))
    ranks: Mapped[list[dict[str, Any]]] = mapped_column(JSON)
    effects: Mapped[list[list[int]] | None] = mapped_column(JSON(none_as_null=True))
    failure: Mapped[str] = mapped_column(default="", server_default="")
    applied_at: Mapped[datetime | None]

    @classmethod
    def visible_to(cls, actor: Actor) -> ColumnElement[bool]:
        return cls.organization_id == actor.own_id

    @property
    def state(self) -> str:
        return "applied" if self.applied_at else "waiting" if self.effects is None else "ready"
