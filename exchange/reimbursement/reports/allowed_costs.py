"""Selecting an incident's costs with what review allows of each, so that the database can sum them."""

from typing import Any

from sqlalchemy import ColumnElement, Select, case, func, select

from exchange.core.access import Actor, visible
from exchange.incidents.models import Incident
from exchange.missions.models import Mission
from exchange.reimbursement.models import Claim, ClaimState, Cost, LineNote

_LAST_DECIDED = (
    select(LineNote.amount)
    .where(LineNote.cost_id == Cost.id, LineNote.amount.is_not(None))
    .order_by(LineNote.id.desc())
    .limit(1)
    .scalar_subquery()
)

# What a cost counts for: nothing if it was waived, or else what review last allowed, or else its amount.
ALLOWED: ColumnElement[Any] = case(
    (Claim.state == ClaimState.WAIVED, 0), else_=func.coalesce(_LAST_DECIDED, Cost.amount)
)


def incurred_on(incident: Incident, actor: Actor, *columns: Any) -> Select[*tuple[Any, ...]]:
    """Select columns of the costs that the actor can see, each joined to its mission and to any claim."""
    costs = visible(Cost, actor).join(Cost.mission).outerjoin(Cost.claim)
    return costs.where(Mission.incident_id == incident.id, Cost.incurred()).with_only_columns(*columns)
