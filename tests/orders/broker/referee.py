"""The broker's rules, written plainly and apart from the planner, and the best plan by trying every one."""

import itertools
import math
from collections import Counter


def cost_of(case, need, unit):
    """Rules 1 to 5 for one pair: its cost, or None if it is not allowed."""
    units, own = {one.key: one for one in case.units}, unit.owner == need.requester
    if unit.typed != need.typed and not (need.substitutes and (unit.typed, need.typed) in case.substitutions):
        return None
    if not all(one.available for one in (unit, *map(units.get, unit.members))) or not (
        own or unit.mutual_aid
    ):
        return None
    scopes = {
        cover.scope.value
        for cover in case.agreements
        if {unit.owner, need.requester} <= cover.covers and (need.declared or not cover.needs_declaration)
    }
    miles = 1.2 * 3958.8 * _angle(unit.point, need.point)
    hours = unit.lead_hours + miles / 50 + 8 * max(0, math.ceil(miles / 50 / 10) - 1)
    broken = (
        not own and not scopes,
        unit.states and need.state_code not in unit.states,
        unit.max_miles is not None and miles > unit.max_miles,
        unit.max_days is not None and (need.until - need.needed_by).total_seconds() > unit.max_days * 86400,
        hours * 3600 > (need.needed_by - case.at).total_seconds(),
    )
    return (
        None
        if any(broken)
        else hours + (unit.typed != need.typed) + 6 * (not own and scopes == {"interstate"})
    )


def score(case, choices):
    """For a list of (need, unit, quantity): fill by standing and then cost, or None if a rule is broken."""
    units, used, away, filled, cost = {one.key: one for one in case.units}, Counter(), Counter(), Counter(), 0
    for need, unit, quantity in choices:
        if (each := cost_of(case, need, unit)) is None:
            return None
        cost, filled[need] = cost + each * quantity, filled[need] + quantity
        for one, count in ((unit, quantity), *((units[key], units[key].quantity) for key in unit.members)):
            used[one.key] += count
            away[one.owner, one.typed.definition] += count * (unit.owner != need.requester)
    broken = (
        any(count > units[key].quantity for key, count in used.items()),
        any(not need.minimum <= count <= need.quantity for need, count in filled.items()),
        any(
            away[pool] and _owned(case, pool) - away[pool] < reserve.kept
            for pool, reserve in case.keep_backs.items()
        ),
    )
    levels = sorted({_level(need) for need in case.needs})
    fill = tuple(sum(count for need, count in filled.items() if _level(need) == level) for level in levels)
    return None if any(broken) else (fill, cost)


def best_score(case):
    ways = []
    for unit in case.units:
        needs = [need for need in case.needs if cost_of(case, need, unit) is not None]
        shares = itertools.combinations_with_replacement([None, *needs], unit.quantity)
        ways.append([[(need, unit, count) for need, count in Counter(one).items() if need] for one in shares])
    scores = (score(case, [*itertools.chain(*choices)]) for choices in itertools.product(*ways))
    return max(filter(None, scores), key=lambda found: (found[0], -found[1]))


def _level(need):
    return ["urgent", "routine", "low"].index(need.priority), need.rank or math.inf


def _owned(case, pool):
    return sum(
        one.quantity for one in case.units if one.available and (one.owner, one.typed.definition) == pool
    )


def _angle(a, b):
    """Between two points as vectors, which is not how the planner works it out."""
    ends = [
        (math.cos(lat) * math.cos(lon), math.cos(lat) * math.sin(lon), math.sin(lat))
        for lat, lon in (map(math.radians, point) for point in (a, b))
    ]
    return 2 * math.asin(math.dist(*ends) / 2)
