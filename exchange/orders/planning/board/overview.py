"""What one coordinator sees of the board: the lines that it oversees, and the resources shared with it."""

from collections import Counter
from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple

from sqlalchemy import Select, select

from exchange.core.access import Actor, visible
from exchange.core.database import db
from exchange.core.places import Point, point_at
from exchange.core.roles import Permission
from exchange.directory.models import Organization
from exchange.incidents.models import Incident
from exchange.inventory.batches import batches
from exchange.inventory.models import Resource
from exchange.orders.models import BY_PRIORITY, Line, Order
from exchange.orders.planning.board.models import BoardPlan, Outcome
from exchange.orders.planning.board.plans import is_stale, latest_plan, waiting_plan
from exchange.orders.planning.broker_input import LATITUDE, LONGITUDE
from exchange.orders.planning.needs import open_lines
from exchange.orders.vocabulary import Priority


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
        self._actor, self.plan = actor, plan or latest_plan()
        listed = board_lines(actor).with_only_columns(Line.id, Line.priority, Order.incident_id)
        self.lines = db.session.execute(listed).all()

    @cached_property
    def is_stale(self) -> bool:
        return is_stale(self.plan)

    @cached_property
    def is_planning(self) -> bool:
        return waiting_plan() is not None

    @cached_property
    def outcomes(self) -> Mapping[int, Outcome]:
        return {
            line_id: Outcome(
                [move for move in one.moves if move.resource_id in self.sources], one.short, one.reasons
            )
            for line_id, one in self._planned.items()
        }

    @cached_property
    def sources(self) -> Mapping[int, ProposedSource]:
        """Each proposed resource, by its ID."""
        ids = (move.resource_id for outcome in self._planned.values() for move in outcome.moves)
        columns = (Resource.id, Resource.name, Organization.name, LATITUDE, LONGITUDE)
        seen = visible(Resource, self._actor).join(Resource.owner).with_only_columns(*columns)
        return {
            key: ProposedSource(name, owner, point_at(latitude, longitude))
            for batch in batches(ids)
            for key, name, owner, latitude, longitude in db.session.execute(
                seen.where(Resource.id.in_(batch))
            )
        }

    @cached_property
    def incidents(self) -> Mapping[int, Incident]:
        chosen = select(Incident).where(Incident.id.in_({line.incident_id for line in self.lines}))
        return {incident.id: incident for incident in db.session.scalars(chosen.order_by(Incident.id))}

    @property
    def requests(self) -> int:
        return sum(len(outcome.moves) for outcome in self.outcomes.values())

    @property
    def proposed(self) -> int:
        return sum(outcome.proposed for outcome in self.outcomes.values())

    @property
    def short(self) -> dict[Priority, int]:
        short: Counter[Priority] = Counter()
        for line in self.lines:
            short[line.priority] += self.outcomes[line.id].short if line.id in self.outcomes else 0
        return {priority: short[priority] for priority in Priority}

    @cached_property
    def _planned(self) -> Mapping[int, Outcome]:
        everyone = self.plan.outcomes if self.plan else {}
        return {line.id: everyone[line.id] for line in self.lines if line.id in everyone}
