"""Routes for rates."""

from typing import Any

from exchange.core.access import visible
from exchange.core.api import Paging, equal_to, list_of, matching, page_of, page_of_list
from exchange.core.guards import actor, find, requires
from exchange.core.roles import Permission
from exchange.reimbursement.blueprints import api
from exchange.reimbursement.models import Rate
from exchange.reimbursement.rates import editing, schemas
from exchange.reimbursement.rates.standard import standard_rates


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


@api.post("/rates")
@requires(Permission.SETTLE)
@api.body(schemas.RateInput)
@api.response(201, schemas.RateSchema)
def add_rate(body: dict[str, Any]) -> Rate:
    """Add a rate."""
    return editing.add_rate(actor(), **body)


@api.put("/rates/<int:rate_id>")
@requires(Permission.SETTLE)
@api.body(schemas.RateEdit)
@api.response(200, schemas.RateSchema)
def edit_rate(rate_id: int, body: dict[str, Any]) -> Rate:
    """Change a rate. Offers already made keep what they quoted."""
    return editing.edit_rate(find(Rate, rate_id), actor(), **body)


@api.delete("/rates/<int:rate_id>")
@requires(Permission.SETTLE)
@api.response(204)
def remove_rate(rate_id: int) -> None:
    """Remove a rate."""
    editing.remove_rate(find(Rate, rate_id), actor())
