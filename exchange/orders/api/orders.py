"""API routes that list, read, place and copy orders."""

from typing import Any

from sqlalchemy.orm import selectinload

from exchange.core.access import visible
from exchange.core.api import (
    ApiBlueprint,
    EventSchema,
    Paging,
    equal_to,
    list_of,
    page_of,
    page_of_list,
)
from exchange.core.guards import actor, find, requires
from exchange.core.roles import Permission
from exchange.orders import orders
from exchange.orders.models import Line, Order
from exchange.orders.schemas import (
    CopyInput,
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


api.reads("/orders/<int:order_id>", Order, OrderSchema, "Read an order.")


@api.get("/orders/<int:order_id>/events")
@requires(Permission.VIEW)
@api.query(Paging)
@api.response(200, list_of(EventSchema))
def list_order_events(order_id: int, query: dict[str, Any]) -> dict[str, Any]:
    """Read an order's timeline."""
    return page_of_list(orders.timeline_for(find(Order, order_id), actor()), query)


@api.post("/orders/<int:order_id>/copy")
@requires(Permission.ORDER)
@api.body(CopyInput)
@api.response(201, OrderSchema)
def copy_order(order_id: int, body: dict[str, Any]) -> Order:
    """Make a draft like this order, with its times moved on."""
    return orders.copy_order(find(Order, order_id), actor(), **body)


@api.get("/lines/<int:line_id>/suggestions")
@requires(Permission.VIEW)
@api.query(Paging)
@api.response(200, list_of(DefinitionSchema))
def list_suggestions(line_id: int, query: dict[str, Any]) -> dict[str, Any]:
    """List the definitions that a line's words may mean, likeliest first."""
    return page_of_list(suggest_definitions(find(Line, line_id).capability), query)
