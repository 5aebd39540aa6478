"""The injury log. Most agreements leave these costs with the employer, so it stands apart from the claim."""

import datetime as dt
from decimal import Decimal
from typing import Any

from exchange.core import events
from exchange.core.access import Actor
from exchange.core.database import add
from exchange.missions.models import Mission
from exchange.reimbursement.cost_lines import new_cost
from exchange.reimbursement.costs.recording import lock_costs
from exchange.reimbursement.models import CostKind, CostState, Injury, Origin
from exchange.reimbursement.pricing.terms import Terms


def record_injury(
    mission: Mission,
    actor: Actor,
    *,
    date: dt.date,
    person: str,
    description: str,
    amount: Decimal | None = None,
) -> Injury:
    """Log an injury. Where the agreement repays it, draft a cost that says nothing of who or what."""
    lock_costs(mission, actor)
    injury = add(Injury(mission=mission, date=date, person=person, description=description, amount=amount))
    if amount and Terms.of(mission.terms).repays(CostKind.INJURY):
        line: dict[str, Any] = {
            "kind": CostKind.INJURY,
            "date": date,
            "description": "Injury compensation",
            "source": "Injury log",
        }
        add(
            new_cost(
                mission,
                quantity=Decimal(1),
                rate=amount,
                origin=Origin.TERMS,
                state=CostState.DRAFTED,
                **line,
            )
        )
    events.record(injury, "record", actor, f"Logged an injury on {mission}")
    return injury
