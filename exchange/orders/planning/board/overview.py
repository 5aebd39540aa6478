"""What one coordinator sees of the board: the lines that it oversees, and the resources shared with it."""

from collections.abc import Mapping
from functools import cache, cached_property
from typing import Any, NamedTuple

from sqlalchemy import Select, select

from exchange.core.access import Actor, visible
from exchange.core.database import db
from exchange.core.id_lists import id_list
from exchange.core.places import Point, point_at
from exchange.core.roles import Permission
from exchange.directory.models import Organization
from exchange.incidents.models import Incident
from exchange.inventory.models import Resource
from exchange.orders.models import BY_PRIORITY, Line, Order
from exchange.orders.planning.board.models import BoardPlan, Outcome, StoredProposal
from exchange.orders.planning.board.plans import (
    has_rested,
    is_stale,
    latest_attempt,
    latest_plan,
    waiting_plan,
)
from exchange.orders.planning.broker_input import LATITUDE, LONGITUDE
from exchange.orders.planning.needs import open_lines
from exchange.orders.vocabulary import Priority


class ListedLine(NamedTuple):
    id: int
    priority: Priority
    incident_id: int


class ProposedSource(NamedTuple):
    name: str
    owner: str
    point: Point | None


def board_lines(actor: Actor) -> Select[Line]:
    """Select the open lines that the actor oversees, by priority and then by time left."""
    actor.require(Permission.ROUTE)
    return (
        open_lines().where(actor.oversees(Order.requester_id)).order_by(BY_PRIORITY, Line.needed_by, Line.id)
    )


class Overview:
    """The latest plan, or the given one, without the proposals of resources that the actor may not see."""

    def __init__(self, actor: Actor, plan: BoardPlan | None = None) -> None:
        self._actor, self._attempt = actor, plan or latest_attempt()
        self.failure = self._attempt.failure if self._attempt else ""
        self.plan = latest_plan() if self.failure else self._attempt
        listed = board_lines(actor).with_only_columns(Line.id, Line.priority, Order.incident_id)
        self.lines = [*map(ListedLine._make, db.session.execute(listed).all())]

    @cached_property
    def is_stale(self) -> bool:
        return is_stale(self.plan)

    @cached_property
    def is_planning(self) -> bool:
        return waiting_plan() is not None

    @property
    def is_due(self) -> bool:
        """Whether an open board should ask for a new plan by itself."""
        return has_rested(self._attempt) and not self.is_planning and is_stale(self._attempt)

    @cached_property
    def outcomes(self) -> Mapping[int, Outcome]:
        seen = self.sources
        return {
            line_id: Outcome(
                [StoredProposal._make(move) for move in one["moves"] if move[0] in seen],
                one["short"],
                one["reasons"],
            )
            for line_id, one in self._planned.items()
        }

    @cached_property
    def sources(self) -> Mapping[int, ProposedSource]:
        """Each proposed resource, by its ID."""
        if not (ids := {move[0] for outcome in self._planned.values() for move in outcome["moves"]}):
            return {}
        columns = (Resource.id, Resource.name, Organization.name, LATITUDE, LONGITUDE)
        seen = visible(Resource, self._actor).join(Resource.owner).with_only_columns(*columns)
        rows, point = db.session.execute(seen.where(Resource.id.in_(id_list(ids)))).all(), cache(point_at)
        return {
            key: ProposedSource(name, owner, point(latitude, longitude))
            for key, name, owner, latitude, longitude in rows
        }

    @cached_property
    def incidents(self) -> Mapping[int, Incident]:
        chosen = select(Incident).where(Incident.id.in_(id_list({line.incident_id for line in self.lines})))
        return {incident.id: incident for incident in db.session.scalars(chosen.order_by(Incident.id))}

    @cached_property
    def requests(self) -> int:
        return sum(len(outcome.moves) for outcome in self.outcomes.values())

    @property
    def proposed(self) -> int:
        return sum(move.quantity for outcome in self.outcomes.values() for move in outcome.moves)

    @property
    def short(self) -> dict[Priority, int]:
        short = dict.fromkeys(Priority, 0)
        for line in self.lines:
            if outcome := self.outcomes.get(line.id):
                short[line.priority] += outcome.short
        return short

    @cached_property
    def _planned(self) -> Mapping[int, Any]:
        everyone = self.plan.lines if self.plan else {}
        return {line.id: stored for line in self.lines if (stored := everyone.get(str(line.id)))}
