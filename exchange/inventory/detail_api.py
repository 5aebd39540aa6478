"""Routes for a resource's positions, blackouts and stock."""

from typing import Any

from exchange.core.access import visible
from exchange.core.api import ApiBlueprint, Paging, list_of, page_of
from exchange.core.guards import actor, find, requires
from exchange.core.roles import Permission
from exchange.inventory import blackouts, qualifications, stock
from exchange.inventory.api import find_own
from exchange.inventory.hold_models import Blackout
from exchange.inventory.models import Lot, Qualification, Resource
from exchange.inventory.schemas import inputs, replies

api = ApiBlueprint("resource_details", __name__, "Positions, blackouts and stock")


@api.post("/resources/<int:resource_id>/positions")
@requires(Permission.KEEP_INVENTORY)
@api.body(inputs.QualificationInput)
@api.response(200, replies.QualificationSchema)
def record_position(resource_id: int, body: dict[str, Any]) -> Qualification:
    """Add a position to a person, or move it to another step, or renew it."""
    return qualifications.record_position(find(Resource, resource_id), actor(), **body)


@api.delete("/positions/<int:position_id>")
@requires(Permission.KEEP_INVENTORY)
@api.response(204)
def remove_position(position_id: int) -> None:
    """Remove a position from a person."""
    qualifications.remove_position(find(Qualification, position_id), actor())


@api.get("/resources/<int:resource_id>/blackouts")
@requires(Permission.VIEW)
@api.query(Paging)
@api.response(200, list_of(replies.BlackoutSchema))
def list_blackouts(resource_id: int, query: dict[str, Any]) -> dict[str, Any]:
    """List the blackouts of one of the caller's resources."""
    return page_of(visible(Blackout, actor()).filter_by(resource_id=find_own(resource_id).id), query)


@api.post("/resources/<int:resource_id>/blackouts")
@requires(Permission.KEEP_INVENTORY)
@api.body(inputs.BlackoutInput)
@api.response(201, replies.BlackoutSchema)
def black_out(resource_id: int, body: dict[str, Any]) -> Blackout:
    """Withhold a resource for a time in which it is not promised."""
    return blackouts.black_out(find(Resource, resource_id), actor(), **body)


@api.delete("/blackouts/<int:blackout_id>")
@requires(Permission.KEEP_INVENTORY)
@api.response(204)
def lift_blackout(blackout_id: int) -> None:
    """Lift a blackout."""
    blackouts.lift(find(Blackout, blackout_id), actor())


@api.get("/resources/<int:resource_id>/stock")
@requires(Permission.VIEW)
@api.query(Paging)
@api.response(200, list_of(replies.StockEntrySchema))
def list_stock_entries(resource_id: int, query: dict[str, Any]) -> dict[str, Any]:
    """List a supply's ledger, whose changes add up to its quantity."""
    return page_of(visible(stock.StockEntry, actor()).filter_by(resource_id=find_own(resource_id).id), query)


@api.post("/resources/<int:resource_id>/receive")
@requires(Permission.KEEP_INVENTORY)
@api.body(inputs.StockDeliveryInput)
@api.response(200, replies.ResourceSchema)
def receive_stock(resource_id: int, body: dict[str, Any]) -> Resource:
    """Add a delivery to a supply, optionally as a lot with a shelf life."""
    return stock.receive(find(Resource, resource_id), actor(), **body)


@api.post("/resources/<int:resource_id>/use")
@requires(Permission.KEEP_INVENTORY)
@api.body(inputs.StockUseInput)
@api.response(200, replies.ResourceSchema)
def use_stock(resource_id: int, body: dict[str, Any]) -> Resource:
    """Record the owner's own use of a supply."""
    return stock.use(find(Resource, resource_id), body["quantity"], actor())


@api.post("/lots/<int:lot_id>/discard")
@requires(Permission.KEEP_INVENTORY)
@api.response(200, replies.ResourceSchema)
def discard_lot(lot_id: int) -> Resource:
    """Write off what is left of a lot."""
    return stock.discard(find(Lot, lot_id), actor())
