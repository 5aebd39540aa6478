"""How each incident of an EOC or a group stands."""

from collections import Counter
from dataclasses import dataclass

from exchange.command.coordination.models import Body
from exchange.command.planning.tracking import is_sought, lines_of
from exchange.core.access import Actor, visible
from exchange.core.database import db
from exchange.incidents.models import Incident
from exchange.incidents.ranking import latest_rankings
from exchange.orders.models import Line
from exchange.typing.catalogue import ResourceKind


@dataclass(frozen=True)
class IncidentProgress:
    """The counts are of units on its open orders. A rank's `reason` is only for those who oversee it."""

    incident: Incident
    reason: str
    on_scene: int
    unfilled: int


def standings_of(body: Body, actor: Actor) -> list[IncidentProgress]:
    """Those that the actor may see, the highest ranked first."""
    seen = visible(Incident, actor).where(Incident.id.in_(body.incident_ids))
    incidents = db.session.scalars(seen.order_by(Incident.rank.nulls_last(), Incident.id)).all()
    rankings = latest_rankings(
        [one.id for one in incidents if one.rank and one.requester_id in actor.overseen]
    )
    on_scene: Counter[int] = Counter()
    unfilled: Counter[int] = Counter()
    for line in (line for line in lines_of([one.id for one in incidents]) if _counts(line)):
        on_scene[line.order.incident_id] += line.on_scene
        unfilled[line.order.incident_id] += line.gap if is_sought(line) else 0
    reasons = {incident_id: ranking.reason for incident_id, ranking in rankings.items()}
    return [
        IncidentProgress(one, reasons.get(one.id, ""), on_scene[one.id], unfilled[one.id])
        for one in incidents
    ]


def _counts(line: Line) -> bool:
    """A thousand bottles of water would drown the engines in one total."""
    return bool(line.order.opened_at) and not (
        line.definition and line.definition.kind == ResourceKind.SUPPLY
    )
