"""API routes that list rates."""

from typing import Any

from exchange.core.access import visible
from exchange.core.api import ApiBlueprint, Paging, equal_to, list_of, matching, page_of, page_of_list
from exchange.core.guards import actor, requires
from exchange.core.roles import Permission
from exchange.reimbursement.models import Rate
from exchange.reimbursement.rates import schemas
from exchange.reimbursement.rates.standard import standard_rates

api = ApiBlueprint("reimbursement", __name__, "Rates, costs, claims and payments")


@api.get("/rates")
@requires(Permission.RECORD_COSTS)
@api.query(schemas.RateSearch)
@api.response(200, list_of(schemas.RateSchema))
def list_rates(query: dict[str, Any]) -> dict[str, Any]:
    """List the organization's own and imported rates."""
    narrowed = (*equal_to(query, Rate.kind), matching(query["q"], Rate.code, Rate.description))
    return page_of(visible(Rate, actor()).where(*narrowed), query)


@api.get("/rates/standard")
@requires(Permission.VIEW)
@api.query(Paging)
@api.response(200, list_of(schemas.StandardRateSchema))
def list_standard_rates(query: dict[str, Any]) -> dict[str, Any]:
    """List the rates that ship with the exchange."""
    return page_of_list(standard_rates(), query)
