"""The forms and API routes that reverse a cost and log an injury."""

from exchange.core import clock
from exchange.core.roles import Permission
from exchange.missions.models import Mission
from exchange.reimbursement.costs import recording
from exchange.reimbursement.costs.schemas import CostSchema, InjuryInput, InjurySchema
from exchange.reimbursement.models import Cost
from exchange.reimbursement.urls import costs_url
from exchange.ui.actions import Action, Actions, Subject

actions = Actions(
    "reimbursement",
    __name__,
    "Rates, costs, claims and payments",
    Action(
        verb=recording.reverse_cost,
        on=Subject(Cost, lambda cost: costs_url(cost.mission)),
        path="/costs/<int:cost_id>/reverse",
        permission=Permission.RECORD_COSTS,
        reply=CostSchema,
        status=201,
        success="Reversed.",
    ),
    Action(
        verb=recording.record_injury,
        on=Subject(Mission, costs_url),
        path="/missions/<int:mission_id>/injuries",
        permission=Permission.RECORD_COSTS,
        input=InjuryInput,
        reply=InjurySchema,
        status=201,
        page="/missions/<int:mission_id>/injuries/new",
        title=lambda mission: f"Log an injury on {mission}",
        lead="Only your own managers and finance staff see this.",
        label="Log it",
        initial=lambda mission: {"date": clock.today(mission.timezone)},
        success="Logged the injury.",
    ),
)
