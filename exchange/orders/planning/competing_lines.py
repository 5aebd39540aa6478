"""The other open lines that could want the same units as an order."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from functools import cache
from math import inf

from sqlalchemy import bindparam, or_, select

from exchange.core import clock
from exchange.core.database import db
from exchange.core.places import great_circle_miles, point_at
from exchange.incidents.models import Incident
from exchange.orders.broker.records import Need
from exchange.orders.models import Line, Order, OrderState
from exchange.orders.planning.kinds import definition_ids_for, related_to
from exchange.orders.planning.needs import stored_needs
from exchange.orders.planning.statements import Query, in_list
from exchange.orders.vocabulary import Priority
from exchange.typing.catalogue import ResourceKind
from exchange.typing.models import Definition

# Lines whose dates are further apart than this can have the same unit, one after the other.
_TIME_ON_THE_ROAD = timedelta(days=2)


class CompetingLines:
    """The open lines that could want the same units as `needs`, which must all be of one incident."""

    def __init__(self, needs: Sequence[Need], exercise_id: int | None) -> None:
        values = {
            "now": clock.now(),
            "start": min(need.needed_by for need in needs) - _TIME_ON_THE_ROAD,
            "end": max(need.until for need in needs) + _TIME_ON_THE_ROAD,
            "kinds": related_to(definition_ids_for(needs)),
            "exercise_id": exercise_id,
        }
        own, here, priorities = {need.key for need in needs}, needs[0].point, list(Priority)
        lesser = priorities[max(priorities.index(need.priority) for need in needs) + 1 :]

        @cache
        def miles_to(latitude: float | None, longitude: float | None) -> float:
            there = point_at(latitude, longitude)
            return great_circle_miles(here, there) if here and there else inf

        others = db.session.execute(_open_lines(exercise_id is not None), values).all()
        self._found = sorted(
            (priority in lesser, miles_to(latitude, longitude), key)
            for key, priority, latitude, longitude in others
            if key not in own
        )

    def nearest(self, count: int, miles: float = inf) -> list[Need]:
        """Return the nearest as competing needs. Those of a lower priority come last, however near."""
        ids = [key for _, distance, key in self._found if distance <= miles][:count]
        return [replace(one.need, competing=True) for one in stored_needs(ids)]


@cache
def _open_lines(is_exercise: bool) -> Query:
    overlaps = (Line.needed_by < bindparam("end")) & (Line.until > bindparam("start"))
    return (
        select(Line.id, Line.priority, Incident.latitude, Incident.longitude)
        .join_from(Line, Line.order)
        .join(Order.incident)
        .join(Line.definition)
        .where(Order.state == OrderState.OPEN, in_list(Line.definition_id, "kinds"))
        .where(Incident.id == bindparam("exercise_id") if is_exercise else ~Incident.exercise)
        .where(Line.needed_by > bindparam("now"), or_(overlaps, Definition.kind == ResourceKind.SUPPLY))
        .where(Line.is_short())
    )
