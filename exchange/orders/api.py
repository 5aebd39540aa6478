"""Routes for orders."""

from typing import Any

from sqlalchemy.orm import selectinload

from exchange.core.access import visible
from exchange.core.api import (
    ApiBlueprint,
    EventSchema,
    Paging,
    ReasonInput,
    equal_to,
    list_of,
    page_of,
    page_of_list,
)
from exchange.core.guards import actor, find, requires
from exchange.core.roles import Permission
from exchange.orders import closing, lines, orders
from exchange.orders.history import order_timeline
from exchange.orders.models import Line, Order
from exchange.orders.schemas import (
    CopyInput,
    LineEdit,
    LineInput,
    LineSchema,
    OrderEdit,
    OrderInput,
    OrderSchema,
    OrderSearch,
)
from exchange.orders.suggestions import suggest_definitions
from exchange.typing.schemas import DefinitionSchema

api = ApiBlueprint("orders", __name__, "Orders")


@api.get("/orders")
@requires(Permission.VIEW)
@api.query(OrderSearch)
@api.response(200, list_of(OrderSchema))
def list_orders(query: dict[str, Any]) -> dict[str, Any]:
    """List the caller's orders, and its partners' open ones."""
    rows = visible(Order, actor()).where(*equal_to(query, Order.incident_id, Order.state))
    return page_of(rows.options(selectinload(Order.lines).selectinload(Line.offers)), query)


@api.post("/orders")
@requires(Permission.ORDER)
@api.body(OrderInput)
@api.response(201, OrderSchema)
def place_order(body: dict[str, Any]) -> Order:
    """Place an order. It is open at once if the caller is an authorizer, and a draft otherwise."""
    return orders.place_order(actor(), **body)


@api.get("/orders/<int:order_id>")
@requires(Permission.VIEW)
@api.response(200, OrderSchema)
def get_order(order_id: int) -> Order:
    """Read an order."""
    return find(Order, order_id)


@api.get("/orders/<int:order_id>/events")
@requires(Permission.VIEW)
@api.query(Paging)
@api.response(200, list_of(EventSchema))
def list_order_events(order_id: int, query: dict[str, Any]) -> dict[str, Any]:
    """Read an order's timeline."""
    return page_of_list(order_timeline(find(Order, order_id), actor()), query)


@api.post("/orders/<int:order_id>/approve")
@requires(Permission.SIGN)
@api.response(200, OrderSchema)
def approve_order(order_id: int) -> Order:
    """Open a draft."""
    return orders.approve_order(find(Order, order_id), actor())


@api.post("/orders/<int:order_id>/close")
@requires(Permission.ORDER)
@api.response(200, OrderSchema)
def close_order(order_id: int) -> Order:
    """Ask for nothing more. What was accepted carries on."""
    return closing.close_order(find(Order, order_id), actor())


@api.post("/orders/<int:order_id>/cancel")
@requires(Permission.ORDER)
@api.body(ReasonInput)
@api.response(200, OrderSchema)
def cancel_order(order_id: int, body: dict[str, Any]) -> Order:
    """Cancel an order, and call off what has not yet left home."""
    return closing.cancel_order(find(Order, order_id), actor(), **body)


@api.patch("/orders/<int:order_id>")
@requires(Permission.ORDER)
@api.body(OrderEdit(partial=True))
@api.response(200, OrderSchema)
def amend_order(order_id: int, body: dict[str, Any]) -> Order:
    """Change the details that are given."""
    return orders.amend_order(find(Order, order_id), actor(), **body)


@api.post("/orders/<int:order_id>/copy")
@requires(Permission.ORDER)
@api.body(CopyInput)
@api.response(201, OrderSchema)
def copy_order(order_id: int, body: dict[str, Any]) -> Order:
    """Make a draft like this order, with its times moved on."""
    return orders.copy_order(find(Order, order_id), actor(), **body)


@api.post("/orders/<int:order_id>/lines")
@requires(Permission.ORDER)
@api.body(LineInput)
@api.response(201, LineSchema)
def add_line(order_id: int, body: dict[str, Any]) -> Line:
    """Add a line. Once the order is approved, this takes an authorizer."""
    return lines.add_line(find(Order, order_id), actor(), **body)


@api.patch("/lines/<int:line_id>")
@requires(Permission.ORDER)
@api.body(LineEdit(partial=True))
@api.response(200, LineSchema)
def amend_line(line_id: int, body: dict[str, Any]) -> Line:
    """Change the details that are given. `version` is the order's."""
    return lines.amend_line(find(Line, line_id), actor(), **body)


@api.post("/lines/<int:line_id>/cancel")
@requires(Permission.ORDER)
@api.body(ReasonInput)
@api.response(200, LineSchema)
def cancel_line(line_id: int, body: dict[str, Any]) -> Line:
    """Cancel a line, and call off what has not yet left home."""
    return lines.cancel_line(find(Line, line_id), actor(), **body)


@api.get("/lines/<int:line_id>/suggestions")
@requires(Permission.VIEW)
@api.query(Paging)
@api.response(200, list_of(DefinitionSchema))
def list_suggestions(line_id: int, query: dict[str, Any]) -> dict[str, Any]:
    """List the definitions that a line's words may mean, likeliest first."""
    return page_of_list(suggest_definitions(find(Line, line_id).capability), query)
