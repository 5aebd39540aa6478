"""The next-best resources for one line: whom to ask when a request passes on, or owners are chosen."""

from collections.abc import Collection
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple, cast

from sqlalchemy import select

from exchange.core.database import db
from exchange.inventory.models import Resource
from exchange.orders.broker.records import Need
from exchange.orders.models import Line
from exchange.orders.planning.broker_input import agreements_covering
from exchange.orders.planning.needs import codes_of, exercise_of, need_of
from exchange.orders.planning.search_radius import plan_nearby
from exchange.orders.vocabulary import Tier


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
    need = need_of(line, list(codes_of(line.preferred_source_ids).values()))
    owners = _owners_within(tier, need) - set(codes_of(without_owners).values())
    if only_owners:
        owners &= set(codes_of(only_owners).values())
    passed_over = need.passed_over | frozenset(without_resources)
    need = replace(need, quantity=quantity, minimum=1, owners=frozenset(owners), passed_over=passed_over)
    proposals = plan_nearby([need], exercise_of(line.order.incident)).proposals
    ids = [cast(int, one.unit.key) for one in proposals]
    owners_of = select(Resource.id, Resource.owner_id).where(Resource.id.in_(ids))
    owner_ids = dict(db.session.execute(owners_of).all())
    return [
        NextBest(key, owner_ids[key], one.quantity, one.arrives_at, one.miles)
        for key, one in zip(ids, proposals, strict=True)
    ]


def _owners_within(tier: Tier, need: Need) -> set[str]:
    covering = agreements_covering([need.requester])
    usable = (one for one in covering if need.declared or not one.needs_declaration)
    near = (one for one in usable if Tier.under(one.scope).distance <= tier.distance)
    return {need.requester}.union(*(one.covers for one in near))
