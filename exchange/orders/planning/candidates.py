"""The next-best resources for one line: whom to ask when a request passes on, or owners are chosen."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple, cast

from sqlalchemy import select

from exchange.core.heavy_work import outside_lock
from exchange.core.id_lists import id_list
from exchange.inventory.models import Resource
from exchange.orders.broker.records import Need
from exchange.orders.models import Line
from exchange.orders.planning.broker_input import agreements_covering, situation_for
from exchange.orders.planning.needs import codes_of, exercise_of, need_of
from exchange.orders.planning.search_radius import plan_nearby
from exchange.orders.planning.statements import in_list, rows_by_ids
from exchange.orders.vocabulary import Tier

_OWNERS = select(Resource.id, Resource.owner_id).where(in_list(Resource.id))


class NextBest(NamedTuple):
    resource_id: int
    owner_id: int
    quantity: int
    arrives_at: datetime
    miles: float


def next_best(
    line: Line,
    *,
    tier: Tier = Tier.INTERSTATE,
    only_owners: Collection[int] = (),
    without_owners: Collection[int] = (),
    without_resources: Collection[int] = (),
    limit: int | None = None,
) -> list[NextBest]:
    """Return up to `limit` units that could all go together, cheapest first.

    `limit` defaults to the line's unasked units, and `tier` is the farthest to look. The line's minimum is
    left to the caller, who may ask tier by tier.
    """
    if not line.typed or not (quantity := line.unasked if limit is None else limit):
        return []
    need = need_for(line, quantity)
    owners = _owners_within(tier, need) - set(codes_of(without_owners).values())
    if only_owners:
        owners &= set(codes_of(only_owners).values())
    passed_over = need.passed_over | frozenset(without_resources)
    need = replace(need, owners=frozenset(owners), passed_over=passed_over)
    return best_for([need], exercise_of(line.order.incident))


def best_of_each_owner(line: Line, owner_ids: Collection[int], limit: int) -> list[NextBest]:
    """Return up to `limit` units of each of these owners, from one plan."""
    if not line.typed:
        return []
    need = need_for(line, limit)
    needs = [replace(need, owners=frozenset([code])) for code in sorted(codes_of(owner_ids).values())]
    return best_for(needs, exercise_of(line.order.incident))


def need_for(line: Line, quantity: int) -> Need:
    """Return a line's need for so many units, of which any number would help."""
    need = need_of(line, list(codes_of(line.preferred_source_ids).values()))
    return replace(need, quantity=quantity, minimum=1)


def best_for(needs: Sequence[Need], exercise_id: int | None) -> list[NextBest]:
    """Plan these needs. Their lines are not read, so they need not have been committed."""
    proposals = plan_nearby(needs, exercise_id).proposals
    ids = [cast(int, one.unit.key) for one in proposals]
    owner_ids = dict(rows_by_ids(_OWNERS, ids))
    return [
        NextBest(key, owner_ids[key], one.quantity, one.arrives_at, one.miles)
        for key, one in zip(ids, proposals, strict=True)
    ]


def chosen_outside_lock(line: Line, choose: Callable[[], list[NextBest]]) -> list[NextBest]:
    """Choose units for a locked line while no lock is held, and return those that the rules still allow.

    If any was taken meanwhile, they are chosen once more.
    """
    for attempt in range(2):
        chosen = outside_lock(("units for a line", line.id, attempt), choose)
        if (allowed := _still_allowed(line, chosen)) == chosen:
            break
    return allowed


def _still_allowed(line: Line, chosen: list[NextBest]) -> list[NextBest]:
    from exchange.orders.broker.rechecking import still_allowed

    if not (chosen and line.typed):
        return []
    planned = {one.resource_id: one.quantity for one in chosen}
    need, among = need_for(line, sum(planned.values())), Resource.id.in_(id_list(planned))
    situation = situation_for(
        [need], exercise_id=exercise_of(line.order.incident), among=among, roughly=among
    )
    free = {unit.key: quantity for _, unit, quantity in still_allowed(situation, {line.id: planned})}
    return [one._replace(quantity=free[one.resource_id]) for one in chosen if one.resource_id in free]


def _owners_within(tier: Tier, need: Need) -> set[str]:
    covering = agreements_covering([need.requester])
    usable = (one for one in covering if need.declared or not one.needs_declaration)
    near = (one for one in usable if Tier.under(one.scope).distance <= tier.distance)
    return {need.requester}.union(*(one.covers for one in near))
