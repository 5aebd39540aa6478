"""The broker's advice on one order. Nothing is written, and nothing is held."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from functools import cache
from typing import NamedTuple, cast

from sqlalchemy import Select, bindparam, select
from sqlalchemy.orm import joinedload
from sqlalchemy.orm.attributes import set_committed_value

from exchange.core.access import Actor
from exchange.core.database import db
from exchange.core.errors import NotFound
from exchange.directory.models import Agreement
from exchange.inventory.models import Resource
from exchange.orders import estimates
from exchange.orders.broker.records import Need, Plan, Proposal
from exchange.orders.models import Line, Order, OrderState
from exchange.orders.planning.kinds import definition_ids_for
from exchange.orders.planning.needs import exercise_of, needs_of
from exchange.orders.planning.search_radius import plan_nearby
from exchange.orders.planning.statements import in_list, rows_by_ids
from exchange.typing.catalogue import title_of
from exchange.typing.definitions import current_catalogue

PLANNED_STATES = (OrderState.DRAFT, OrderState.OPEN)

_RESOURCES = select(Resource).where(in_list(Resource.id))
_AGREEMENTS = select(Agreement).where(in_list(Agreement.code, "codes"))


class Advice(NamedTuple):
    """A proposal with its stored records, and with what it would likely cost where a rate is known."""

    proposal: Proposal
    line: Line
    resource: Resource
    estimate: Decimal | None
    runners_up: Sequence["Advice"] = ()

    @property
    def substitute(self) -> str | None:
        code, level = self.proposal.sent_as
        return (
            title_of(current_catalogue().entries[code].name, level) if self.proposal.is_substitute else None
        )


def plan_for(order: Order, actor: Actor) -> Plan:
    """Plan the order's unasked units, from the resources that are shared with the requester."""
    if not actor.is_system and order.requester_id not in actor.overseen:
        raise NotFound("Only the requester sees an order's proposals.")
    needs = needs_of(_lines_of(order)) if order.state in PLANNED_STATES else []
    return plan_nearby(hide_unshared(actor, needs, order.requester_id), exercise_of(order.incident))


def hide_unshared(actor: Actor, needs: Sequence[Need], requester_id: int) -> Sequence[Need]:
    """Hide from a coordinator the resources that were shared with the requester alone."""
    if actor.is_system or actor.own_id == requester_id or not needs:
        return needs
    unseen = select(Resource.id).where(Resource.shared_with(requester_id), ~Resource.visible_to(actor))
    hidden = frozenset(db.session.scalars(unseen.where(Resource.typed_as(definition_ids_for(needs)))))
    return [replace(need, hidden=hidden) for need in needs]


def advise(order: Order, proposals: Sequence[Proposal]) -> list[Advice]:
    if not proposals:
        return []
    named = list({id(one): one for first in proposals for one in (first, *first.runners_up)}.values())
    lines: dict[object, Line] = {line.id: line for line in order.lines}
    ids = (cast(int, one.unit.key) for one in named)
    resources: dict[object, Resource] = {one.id: one for (one,) in rows_by_ids(_RESOURCES, ids)}
    codes = {one.agreement.code for one in named if one.agreement}
    agreements = {one.code: one for one in db.session.scalars(_AGREEMENTS, {"codes": sorted(codes)})}
    candidates = [
        estimates.Candidate(
            lines[one.need.key],
            resources[one.unit.key],
            one.quantity,
            agreements[one.agreement.code] if one.agreement else None,
            one.miles,
        )
        for one in named
    ]
    advice = {
        id(one): Advice(one, candidate.line, candidate.resource, estimate)
        for one, candidate, estimate in zip(named, candidates, estimates.estimate(candidates), strict=True)
    }
    return [
        advice[id(one)]._replace(runners_up=[advice[id(other)] for other in one.runners_up])
        for one in proposals
    ]


def _lines_of(order: Order) -> Sequence[Line]:
    """Load an order's lines with their offers and fills, in one statement however many they are."""
    lines = db.session.scalars(_lines_with_counts(), {"order_id": order.id}).unique().all()
    set_committed_value(order, "lines", lines)
    return lines


@cache
def _lines_with_counts() -> Select[Line]:
    lines = select(Line).where(Line.order_id == bindparam("order_id")).order_by(Line.id)
    return lines.options(joinedload(Line.offers), joinedload(Line.fills))
