"""API routes for balances, statements and an incident's costs."""

from typing import Any

from exchange.core.api import ApiBlueprint, list_of, page_of_list
from exchange.core.guards import actor, find, requires
from exchange.core.roles import Permission
from exchange.directory.models import Organization
from exchange.incidents.models import Incident
from exchange.reimbursement.reports import balances, recovery, schemas
from exchange.reimbursement.reports.spending import Spending

api = ApiBlueprint("reimbursement", __name__, "Rates, costs, claims and payments")


@api.get("/balances")
@requires(Permission.VIEW)
@api.query(schemas.Books)
@api.response(200, schemas.AgeingSchema)
def get_balances(query: dict[str, Any]) -> dict[str, Any]:
    """What each counterparty owes and is owed, by age."""
    return balances.ageing(actor(), **query)._asdict()


@api.get("/statements/<int:organization_id>")
@requires(Permission.VIEW)
@api.query(schemas.StatementSearch)
@api.response(200, list_of(schemas.StatementEntrySchema))
def get_statement(organization_id: int, query: dict[str, Any]) -> dict[str, Any]:
    """Approvals and payments with one counterparty. A positive balance is owed to the caller."""
    return page_of_list(
        balances.statement(actor(), find(Organization, organization_id), exercise=query["exercise"]), query
    )


@api.get("/incidents/<int:incident_id>/costs")
@requires(Permission.VIEW)
@api.response(200, schemas.SpendingSchema)
def get_spending(incident_id: int) -> Spending:
    """An incident's cost to date, daily burn and forecast, for the missions that the caller can see."""
    return Spending(find(Incident, incident_id), actor())


@api.get("/incidents/<int:incident_id>/fema-estimate")
@requires(Permission.SETTLE)
@api.response(200, schemas.FemaEstimateSchema)
def get_fema_estimate(incident_id: int) -> recovery.Recovery:
    """An estimate of what the requester may recover under Public Assistance."""
    return recovery.recovery_for(find(Incident, incident_id), actor())


@api.put("/incidents/<int:incident_id>/fema-estimate")
@requires(Permission.SETTLE)
@api.body(schemas.RecoveryPlanInput)
@api.response(200, schemas.FemaEstimateSchema)
def plan_recovery(incident_id: int, body: dict[str, Any]) -> recovery.Recovery:
    """Set the federal share, and the category of missions' work."""
    recovery.plan_recovery(incident := find(Incident, incident_id), actor(), **body)
    return recovery.recovery_for(incident, actor())
