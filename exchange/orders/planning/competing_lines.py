"""The other open lines that could want the same units as an order."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import timedelta
from math import inf

from sqlalchemy import or_, select
from sqlalchemy.orm import aliased

from exchange.core import clock
from exchange.core.database import db
from exchange.core.places import great_circle_miles, point_at
from exchange.incidents.models import Incident
from exchange.inventory.models import Qualification, Resource, team_members
from exchange.orders.broker.records import Need
from exchange.orders.models import Line, Order, OrderState
from exchange.orders.planning.broker_input import definition_ids_for
from exchange.orders.planning.needs import needs_of, open_lines
from exchange.orders.vocabulary import Priority
from exchange.typing.catalogue import ResourceKind
from exchange.typing.definitions import current_catalogue
from exchange.typing.models import Definition

# Lines whose dates are further apart than this can have the same unit, one after the other.
_TIME_ON_THE_ROAD = timedelta(days=2)


class CompetingLines:
    """The open lines that could want the same units as `needs`, which must all be of one incident."""

    def __init__(self, needs: Sequence[Need], exercise_id: int | None) -> None:
        start = min(need.needed_by for need in needs) - _TIME_ON_THE_ROAD
        end = max(need.until for need in needs) + _TIME_ON_THE_ROAD
        others = (
            select(Line.id, Line.priority, Incident.latitude, Incident.longitude)
            .join_from(Line, Line.order)
            .join(Order.incident)
            .join(Line.definition)
            .where(Order.state == OrderState.OPEN, Line.is_short(), Line.needed_by > clock.now())
            .where(Incident.id == exercise_id if exercise_id else ~Incident.exercise)
            .where(or_((Line.needed_by < end) & (Line.until > start), Definition.kind == ResourceKind.SUPPLY))
            .where(Line.definition_id.in_(_related(definition_ids_for(needs)) - {None}))
        )
        own, here, priorities = {need.key for need in needs}, needs[0].point, list(Priority)
        lesser = priorities[max(priorities.index(need.priority) for need in needs) + 1 :]
        self._found = sorted(
            (priority in lesser, great_circle_miles(here, there) if here and there else inf, key)
            for key, priority, *place in db.session.execute(others)
            if key not in own
            for there in [point_at(*place)]
        )

    def nearest(self, count: int, miles: float = inf) -> list[Need]:
        """Return the nearest as competing needs. Those of a lower priority come last, however near."""
        ids = [key for _, distance, key in self._found if distance <= miles][:count]
        lines = db.session.scalars(open_lines().where(Line.id.in_(ids))).all() if ids else []
        return [replace(need, competing=True) for need in needs_of(lines)]


def _related(definition_ids: Collection[int]) -> set[int | None]:
    """Return these definitions and all that are linked by a substitution, a team or a person's positions."""
    ties: dict[int | None, set[int | None]] = defaultdict(set)
    for one, other in _related_pairs():
        ties[one].add(other)
        ties[other].add(one)
    found: set[int | None] = set(definition_ids)
    while joining := {other for one in found for other in ties[one]} - found:
        found |= joining
    return found


def _related_pairs() -> list[tuple[int | None, int | None]]:
    team, member = aliased(Resource), aliased(Resource)
    teams = (
        select(team.definition_id, member.definition_id)
        .join_from(team_members, team, team.id == team_members.c.team_id)
        .join(member, member.id == team_members.c.member_id)
    )
    people = select(Qualification.definition_id, Resource.definition_id).join(Qualification.resource)
    ids = dict(db.session.execute(select(Definition.code, Definition.id)).all())
    substitutes = [(ids[a.definition], ids[b.definition]) for a, b in current_catalogue().substitutions]
    return [*substitutes, *((one, other) for one, other in db.session.execute(teams.union(people)))]
