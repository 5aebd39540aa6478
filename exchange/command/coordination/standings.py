"""The rank and progress of each incident under an EOC or a group."""

from dataclasses import dataclass
from functools import cache
from typing import Any

from sqlalchemy import Select, bindparam, case, func, select

from exchange.command.coordination.models import CoordinatingBody
from exchange.core.access import Actor, visible
from exchange.core.database import db
from exchange.incidents.models import Incident
from exchange.incidents.ranking import latest_rankings
from exchange.orders.models import Fill, FillState, Line, Offer, Order, OrderState
from exchange.typing.catalogue import ResourceKind
from exchange.typing.models import Definition


@dataclass(frozen=True)
class IncidentProgress:
    """Counts of the units on an incident's open orders. Only those who oversee it get its rank's `reason`."""

    incident: Incident
    reason: str
    on_scene: int
    unfilled: int


def standings_of(body: CoordinatingBody, actor: Actor) -> list[IncidentProgress]:
    """Return the progress of the incidents that the actor may see, the highest ranked first."""
    seen = visible(Incident, actor).where(Incident.id.in_(body.incident_ids))
    incidents = db.session.scalars(seen.order_by(Incident.rank.nulls_last(), Incident.id)).all()
    overseen = [one.id for one in incidents if one.rank and one.requester_id in actor.overseen]
    reasons = {incident_id: ranking.reason for incident_id, ranking in latest_rankings(overseen).items()}
    rows = db.session.execute(_counts(), {"ids": [one.id for one in incidents]})
    counts = {incident_id: (int(on_scene), int(unfilled)) for incident_id, on_scene, unfilled in rows}
    return [IncidentProgress(one, reasons.get(one.id, ""), *counts.get(one.id, (0, 0))) for one in incidents]


@cache
def _counts() -> Select[*tuple[Any, ...]]:
    """Leave out drafts, and supplies, whose large quantities would swamp the count of units."""
    came = select(func.coalesce(func.sum(Offer.on_scene), 0)).where(Offer.line_id == Line.id)
    delivered = select(func.coalesce(func.sum(Fill.quantity), 0)).where(
        Fill.line_id == Line.id, Fill.state == FillState.DELIVERED
    )
    is_sought = Order.state.in_([OrderState.DRAFT, OrderState.OPEN]) & Line.is_short()
    unfilled = func.sum(case((is_sought, Line.gap_in_sql()), else_=0))
    lines = select(
        Order.incident_id, func.sum(came.scalar_subquery() + delivered.scalar_subquery()), unfilled
    )
    lines = lines.join_from(Line, Line.order).outerjoin(Line.definition).group_by(Order.incident_id)
    is_counted = Order.opened_at.is_not(None) & Definition.kind.is_distinct_from(ResourceKind.SUPPLY)
    return lines.where(Order.incident_id.in_(bindparam("ids")), is_counted)
