"""The rank and progress of each incident under an EOC or a group."""

from collections import Counter
from dataclasses import dataclass

from exchange.command.coordination.models import CoordinatingBody
from exchange.command.planning.tracking import is_sought, lines_of
from exchange.core.access import Actor, visible
from exchange.core.database import db
from exchange.incidents.models import Incident
from exchange.incidents.ranking import latest_rankings
from exchange.orders.models import Line
from exchange.typing.catalogue import ResourceKind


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
    on_scene: Counter[int] = Counter()
    unfilled: Counter[int] = Counter()
    for line in filter(_is_counted, lines_of([one.id for one in incidents])):
        on_scene[line.order.incident_id] += line.on_scene
        unfilled[line.order.incident_id] += line.gap if is_sought(line) else 0
    return [
        IncidentProgress(one, reasons.get(one.id, ""), on_scene[one.id], unfilled[one.id])
        for one in incidents
    ]


def _is_counted(line: Line) -> bool:
    """Leave out drafts, and supplies, whose large quantities would swamp the count of units."""
    is_supply = line.definition and line.definition.kind == ResourceKind.SUPPLY
    return bool(line.order.opened_at) and not is_supply
