"""API routes for the broker's advice."""

from typing import Any

from exchange.core.api import ApiBlueprint, Paging, Plus, list_of, page_of_list
from exchange.core.guards import actor, find, requires
from exchange.core.roles import Permission
from exchange.orders.models import Order
from exchange.orders.planning.outlook import LineOutlook, outlook_for
from exchange.orders.planning.proposals import advise, plan_for
from exchange.orders.planning.schemas import GapSchema, OutlookInput, OutlookSchema, ProposalSchema

api = ApiBlueprint("proposals", __name__, "The broker's advice")


@api.get("/orders/<int:order_id>/proposals")
@requires(Permission.VIEW)
@api.query(Paging)
@api.response(200, list_of(ProposalSchema))
def list_proposals(order_id: int, query: dict[str, Any]) -> dict[str, Any]:
    """What the broker would ask for, and why. A proposal holds nothing."""
    order = find(Order, order_id)
    page = page_of_list(plan_for(order, actor()).proposals, query)
    return {**page, "items": advise(order, page["items"])}


@api.get("/orders/<int:order_id>/gaps")
@requires(Permission.VIEW)
@api.query(Paging)
@api.response(200, list_of(GapSchema))
def list_gaps(order_id: int, query: dict[str, Any]) -> dict[str, Any]:
    """What the broker cannot fill, why, and what would close each gap."""
    order = find(Order, order_id)
    page = page_of_list(plan_for(order, actor()).gaps, query)
    late = advise(order, [one for gap in page["items"] for one in gap.late])
    gaps = [Plus(gap, late=[one for one in late if one.line.id == gap.need.key]) for gap in page["items"]]
    return {**page, "items": gaps}


@api.get("/outlook")
@requires(Permission.ORDER)
@api.query(OutlookInput)
@api.response(200, OutlookSchema)
def show_outlook(query: dict[str, Any]) -> LineOutlook:
    """How many could come, and how soon, for a line that has not been ordered."""
    return outlook_for(actor(), **query)
