"""API routes for resources, their totals, keep-back levels, blackouts and stock."""

from typing import Any

from exchange.core import events
from exchange.core.access import visible
from exchange.core.api import ApiBlueprint, EventSchema, Paging, list_of, page_of, page_of_found, page_of_list
from exchange.core.errors import NotFound
from exchange.core.guards import actor, find, requires
from exchange.core.roles import Permission
from exchange.directory.organizations import organization_by_code
from exchange.inventory import resources, stock, upkeep
from exchange.inventory.hold_models import Blackout
from exchange.inventory.models import KeepBack, Lot, Resource, StockEntry
from exchange.inventory.schemas import inputs, replies
from exchange.inventory.search.queries import SearchRequest
from exchange.inventory.totals import Totals, totals_of

api = ApiBlueprint("inventory", __name__, "Resources")
details_api = ApiBlueprint("resource_details", __name__, "Positions, blackouts and stock")


@api.get("/resources")
@requires(Permission.VIEW)
@api.query(inputs.ResourceSearch)
@api.response(200, list_of(replies.ResourceSchema))
def list_resources(query: dict[str, Any]) -> dict[str, Any]:
    """Search what the caller owns or was shown: by words, definition, capability, distance and free dates."""
    paging = {name: query.pop(name) for name in ("after", "limit")}
    found = SearchRequest(actor(), **query).page(paging["after"], paging["limit"] + 1)
    return page_of_found(found, paging)


@api.post("/resources")
@requires(Permission.KEEP_INVENTORY)
@api.body(inputs.ResourceInput)
@api.response(201, replies.ResourceSchema)
def add_resource(body: dict[str, Any]) -> Resource:
    """Add a resource."""
    return resources.add_resource(actor(), **body)


api.reads("/resources/<int:resource_id>", Resource, replies.ResourceSchema, "Read a resource.")


@api.patch("/resources/<int:resource_id>")
@requires(Permission.KEEP_INVENTORY)
@api.body(inputs.ResourceEdit(partial=True))
@api.response(200, replies.ResourceSchema)
def edit_resource(resource_id: int, body: dict[str, Any]) -> Resource:
    """Change the fields that are sent."""
    return resources.edit_resource(find(Resource, resource_id), actor(), **body)


@api.get("/resources/<int:resource_id>/history")
@requires(Permission.VIEW)
@api.query(Paging)
@api.response(200, list_of(EventSchema))
def resource_history(resource_id: int, query: dict[str, Any]) -> dict[str, Any]:
    """List what has happened to one of the caller's resources."""
    return page_of_list(events.timeline(_find_own(resource_id)), query)


@api.post("/resources/bulk-edit")
@requires(Permission.KEEP_INVENTORY)
@api.body(inputs.BulkInput)
@api.response(200, list_of(replies.ResourceBrief))
def edit_resources(body: dict[str, Any]) -> dict[str, Any]:
    """Make one change to many resources, or to none."""
    return {"items": upkeep.edit_all(actor(), **body), "next": None}


@api.post("/resources/confirm")
@requires(Permission.KEEP_INVENTORY)
@api.body(inputs.ChosenInput)
@api.response(200, list_of(replies.ResourceBrief))
def confirm_resources(body: dict[str, Any]) -> dict[str, Any]:
    """Say that many records are still correct."""
    return {"items": upkeep.confirm_all(actor(), **body), "next": None}


@api.get("/resources/totals")
@requires(Permission.VIEW)
@api.query(inputs.TotalsQuery)
@api.response(200, replies.TotalsSchema)
def resource_totals(query: dict[str, Any]) -> Totals:
    """Count each person or unit once, and list where pools overlap."""
    owner = organization_by_code(query["owner"]) if query.get("owner") else None
    if query.get("owner") and owner is None:
        raise NotFound(f"No organization has the code {query['owner']}.", field="owner")
    return totals_of(actor(), owner.id if owner else None)


@api.get("/keep-back")
@requires(Permission.VIEW)
@api.query(Paging)
@api.response(200, list_of(replies.KeepBackSchema))
def list_keep_back(query: dict[str, Any]) -> dict[str, Any]:
    """List keep-back levels."""
    return page_of(visible(KeepBack, actor()), query)


@api.post("/keep-back")
@requires(Permission.KEEP_INVENTORY)
@api.body(inputs.KeepBackInput)
@api.response(200, replies.KeepBackSchema)
def set_keep_back(body: dict[str, Any]) -> KeepBack:
    """Set how many units of a definition stay at home."""
    return resources.set_keep_back(actor(), **body)


@details_api.get("/resources/<int:resource_id>/blackouts")
@requires(Permission.VIEW)
@details_api.query(Paging)
@details_api.response(200, list_of(replies.BlackoutSchema))
def list_blackouts(resource_id: int, query: dict[str, Any]) -> dict[str, Any]:
    """List the blackouts of one of the caller's resources."""
    return page_of(visible(Blackout, actor()).filter_by(resource_id=_find_own(resource_id).id), query)


@details_api.get("/resources/<int:resource_id>/stock")
@requires(Permission.VIEW)
@details_api.query(Paging)
@details_api.response(200, list_of(replies.StockEntrySchema))
def list_stock_entries(resource_id: int, query: dict[str, Any]) -> dict[str, Any]:
    """List a supply's ledger, whose changes add up to its quantity."""
    return page_of(visible(StockEntry, actor()).filter_by(resource_id=_find_own(resource_id).id), query)


@details_api.post("/lots/<int:lot_id>/discard")
@requires(Permission.KEEP_INVENTORY)
@details_api.response(200, replies.ResourceSchema)
def discard_lot(lot_id: int) -> Resource:
    """Write off what is left of a lot."""
    return stock.discard(find(Lot, lot_id), actor())


def _find_own(resource_id: int) -> Resource:
    """Return a resource, for a question that only its owner may ask."""
    resource = find(Resource, resource_id)
    if resource.owner_id != actor().own_id:
        raise NotFound("Only a resource's owner sees this.")
    return resource
