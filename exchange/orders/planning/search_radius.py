"""Reading only as much of a large inventory as an answer needs: the nearest units first, then more."""

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from functools import cache, partial
from typing import Any

from sqlalchemy import ColumnElement, Select, and_, bindparam, func, or_, select, true

from exchange.core import clock
from exchange.core.database import db
from exchange.core.places import Point
from exchange.directory.models import Organization
from exchange.inventory.batches import BATCH
from exchange.inventory.models import Resource
from exchange.inventory.travel import Rules
from exchange.inventory.trips import current_rules
from exchange.inventory.vocabulary import Status
from exchange.orders.broker.exclusion_reasons import EXCLUSION_WORDS, Exclusion
from exchange.orders.broker.records import Gap, Need, Plan, Situation
from exchange.orders.planning.broker_input import LATITUDE, LONGITUDE, ids_of_kind, situation_for
from exchange.orders.planning.competing_lines import CompetingLines
from exchange.orders.planning.kept_plans import kept_or_solved
from exchange.orders.planning.kinds import definition_ids_for, ids_by_code
from exchange.typing.definitions import current_catalogue

SMALL_INVENTORY = 1500  # with no more units than this of the kinds wanted, all of them are loaded
MOST_COMPETING, MOST_COMPETING_NEARBY = 60, 12
FIRST_HOURS = 4.0
HOURS_OF_LATENESS = 8.0  # how far past a line's time to look for units that could come late
SECONDS = 5


def plan_nearby(needs: Sequence[Need], exercise_id: int | None) -> Plan:
    """Plan the needs of one incident, sparing the units that other open lines depend on.

    A unit costs at least its hours of travel. So the radius stops growing once the plan leaves no gap, crowds
    out no other line, and has no unit that costs more than the radius in hours.
    """
    if not needs:
        return _plan(Situation(clock.now(), [], []))
    competing = CompetingLines(needs, exercise_id)
    if (point := needs[0].point) is None or not is_large(needs):
        return _plan(situation_for([*needs, *competing.nearest(MOST_COMPETING)], exercise_id=exercise_id))
    rules, hours, last = current_rules(), FIRST_HOURS, max(map(hours_left, needs))
    while hours < last:
        others = competing.nearest(MOST_COMPETING_NEARBY, hours * _speed(rules))
        among = and_(_of_owners(needs, others), within(hours, point, rules))
        roughly = roughly_within(hours, point, rules)
        found = _plan(situation_for([*needs, *others], exercise_id=exercise_id, among=among, roughly=roughly))
        if found.gaps or found.crowds_out:
            hours *= 2
        elif (dearest := max(one.cost for one in found.proposals)) > hours:
            hours = dearest
        else:
            return found
    return _plan_all_in_reach(needs, competing, exercise_id, point)


def is_large(needs: Sequence[Need]) -> bool:
    values = {"kinds": definition_ids_for(needs), "most": SMALL_INVENTORY + 1}
    return db.session.scalars(_count_of_kind(), values).one() > SMALL_INVENTORY


def hours_left(need: Need) -> float:
    return max(0, (need.needed_by - clock.now()) / timedelta(hours=1))


def within(hours: float, point: Point, rules: Rules) -> ColumnElement[bool]:
    """Return a condition that every unit within so many hours meets, and few others do."""
    is_near = _is_near(LATITUDE, LONGITUDE, hours, point, rules, lead_hours=Resource.lead_hours)
    return and_(Resource.lead_hours <= hours, or_(is_near, LATITUDE.is_(None), Resource.air_travel))


def roughly_within(hours: float, point: Point, rules: Rules) -> ColumnElement[bool]:
    """Return a looser `within`, which needs only the columns in the index of resources by definition."""
    is_near = partial(_is_near, hours=hours, point=point, rules=rules)
    owners = select(Organization.id).where(
        or_(is_near(Organization.latitude, Organization.longitude), Organization.latitude.is_(None))
    )
    with_owner = and_(Resource.latitude.is_(None), Resource.owner_id.in_(owners.correlate(None)))
    return or_(with_owner, is_near(Resource.latitude, Resource.longitude), Resource.air_travel)


def _is_near(
    latitude: Any, longitude: Any, hours: float, point: Point, rules: Rules, lead_hours: Any = 0
) -> ColumnElement[bool]:
    degrees_an_hour = math.degrees(_speed(rules) / rules.earth_radius_miles)
    narrowest = math.cos(math.radians(min(90, abs(point.latitude) + hours * degrees_an_hour)))
    north, east = latitude - point.latitude, (longitude - point.longitude) * narrowest
    reach = (hours - lead_hours) * degrees_an_hour
    return north * north + east * east <= reach * reach


def _plan_all_in_reach(
    needs: Sequence[Need], competing: CompetingLines, exercise_id: int | None, point: Point
) -> Plan:
    """Plan with the competing lines' units too, so that no gap is blamed on a line that has other choices."""
    rules, last = current_rules(), max(map(hours_left, needs))
    others = competing.nearest(MOST_COMPETING_NEARBY, 2 * last * _speed(rules))
    theirs = {(min(hours_left(one), 2 * FIRST_HOURS), one.point) for one in others}
    ours = and_(_of_owners(needs, []), within(last + HOURS_OF_LATENESS, point, rules))
    among = or_(ours, *(within(hours, place, rules) for hours, place in theirs if place))
    situation = situation_for([*needs, *others], exercise_id=exercise_id, among=among)
    found = _plan(situation)
    return replace(found, gaps=[_with_unread(gap, situation) for gap in found.gaps])


def _with_unread(gap: Gap, situation: Situation) -> Gap:
    """Add to a gap's count of late units those that fit and are shared, but were too far away to load."""
    need, late = gap.need, EXCLUSION_WORDS[Exclusion.LATE]
    if need.owners is not None:
        return gap
    types = [need.typed, *(current_catalogue().substitutes_for(need.typed) if need.substitutes else ())]
    fits = or_(
        *(
            and_(Resource.definition_id == ids_by_code()[code], Resource.type == level)
            for code, level in types
        )
    )
    requester_id = db.session.scalars(select(Organization.id).filter_by(code=need.requester)).one()
    listed = select(Resource.id, Resource.quantity).where(fits, Resource.status != Status.RETIRED)
    known = {unit.key for unit in situation.units} | need.hidden
    shared = db.session.execute(listed.where(Resource.shared_with(requester_id)))
    unread = sum(quantity for key, quantity in shared if key not in known)
    return replace(gap, counts={**gap.counts, late: gap.counts.get(late, 0) + unread}) if unread else gap


@cache
def _count_of_kind() -> Select[int]:
    return select(func.count()).select_from(ids_of_kind().limit(bindparam("most")).subquery())


def _of_owners(needs: Sequence[Need], others: Sequence[Need]) -> ColumnElement[bool]:
    if others or any(need.owners is None for need in needs):
        return true()
    codes = {code for need in needs for code in need.owners or ()}
    return Organization.code.in_(codes) if len(codes) <= BATCH else true()


def _speed(rules: Rules) -> float:
    """Return the miles along the great circle that an hour's driving covers."""
    return rules.miles_per_hour / rules.road_factor


def _plan(situation: Situation) -> Plan:
    return kept_or_solved(situation, _solve) if situation.needs else _solve(situation)


def _solve(situation: Situation) -> Plan:
    from exchange.orders.broker.planning import plan

    return plan(situation, seconds=SECONDS)
