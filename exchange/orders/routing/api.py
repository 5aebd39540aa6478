"""Routes for routing a line."""

from typing import Any

from exchange.core.access import visible
from exchange.core.api import ApiBlueprint, NoteInput, Paging, ReasonInput, list_of, page_of
from exchange.core.guards import actor, find, requires
from exchange.core.roles import Permission
from exchange.orders import lines
from exchange.orders.models import Fill, Line
from exchange.orders.routing import escalation, fills, schemas
from exchange.orders.schemas import LineSchema

api = ApiBlueprint("routing", __name__, "Routing")


@api.post("/lines/<int:line_id>/ask")
@requires(Permission.ORDER)
@api.body(schemas.OwnersInput)
@api.response(200, LineSchema)
def ask_owners(line_id: int, body: dict[str, Any]) -> Line:
    """Ask chosen owners for their best units or, where none fits, for offers."""
    return escalation.ask_owners(find(Line, line_id), actor(), **body)


@api.post("/lines/<int:line_id>/broadcast")
@requires(Permission.ORDER)
@api.body(schemas.BroadcastInput)
@api.response(200, LineSchema)
def broadcast(line_id: int, body: dict[str, Any]) -> Line:
    """Ask every partner out to a tier that shares something of the kind for offers."""
    return escalation.broadcast(find(Line, line_id), actor(), **body)


@api.post("/lines/<int:line_id>/escalate")
@requires(Permission.ORDER)
@api.body(NoteInput)
@api.response(200, LineSchema)
def escalate(line_id: int, body: dict[str, Any]) -> Line:
    """Hand a line to the state or, as the state's coordinator, take it to other states."""
    return escalation.escalate(find(Line, line_id), actor(), **body)


@api.post("/lines/<int:line_id>/unable-to-fill")
@requires(Permission.ROUTE)
@api.body(ReasonInput)
@api.response(200, LineSchema)
def mark_unable_to_fill(line_id: int, body: dict[str, Any]) -> Line:
    """Stop looking for the rest of a line."""
    return lines.mark_unable_to_fill(find(Line, line_id), actor(), **body)


@api.post("/lines/<int:line_id>/reopen")
@requires(Permission.ORDER)
@api.response(200, LineSchema)
def try_again(line_id: int) -> Line:
    """Look again for a line that could not be filled."""
    return lines.try_again(find(Line, line_id), actor())


@api.get("/lines/<int:line_id>/fills")
@requires(Permission.VIEW)
@api.query(Paging)
@api.response(200, list_of(schemas.FillSchema))
def list_fills(line_id: int, query: dict[str, Any]) -> dict[str, Any]:
    """List a line's fills from vendors and donors. Only the requester's side sees any."""
    return page_of(visible(Fill, actor()).filter_by(line_id=find(Line, line_id).id), query)


@api.post("/lines/<int:line_id>/fills")
@requires(Permission.ORDER)
@api.body(schemas.FillInput)
@api.response(201, schemas.FillSchema)
def record_fill(line_id: int, body: dict[str, Any]) -> Fill:
    """Record that a vendor or a donor fills some of a line."""
    return fills.record_fill(find(Line, line_id), actor(), **body)


@api.post("/fills/<int:fill_id>/deliver")
@requires(Permission.ORDER)
@api.response(200, schemas.FillSchema)
def receive_fill(fill_id: int) -> Fill:
    """Record that a fill has arrived."""
    return fills.receive_fill(find(Fill, fill_id), actor())


@api.post("/fills/<int:fill_id>/cancel")
@requires(Permission.ORDER)
@api.body(ReasonInput)
@api.response(200, schemas.FillSchema)
def cancel_fill(fill_id: int, body: dict[str, Any]) -> Fill:
    """Cancel a fill that has not arrived. Its line is short again."""
    return fills.cancel_fill(find(Fill, fill_id), actor(), **body)
