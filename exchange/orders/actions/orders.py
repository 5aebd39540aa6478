"""The forms and API routes that approve, amend and end orders and their lines."""

from functools import partial
from typing import Any

from flask import request

from exchange.core.api import ReasonInput
from exchange.core.guards import find
from exchange.core.roles import Permission
from exchange.directory.models import Organization
from exchange.orders import closing, line_details, lines, orders
from exchange.orders.models import Line
from exchange.orders.schemas import LineEdit, LineInput, LineSchema, OrderEdit, OrderSchema
from exchange.orders.urls import LINE, ORDER
from exchange.typing.definitions import current_catalogue
from exchange.typing.schemas import capability_rows
from exchange.ui.actions import Action, Actions
from exchange.ui.controls import Picked
from exchange.ui.forms import current_values


def _current_line(line: Line) -> dict[str, Any]:
    """Return a line's values for its form, with any suggested definition that the query string names."""
    chosen = current_catalogue().entries.get(request.args.get("definition", "")) or line.definition
    return line_details.details_of(line) | {
        "definition": chosen and Picked(chosen.code, chosen.name),
        "minimums": capability_rows(line.minimums),
        "preferred_source_ids": [
            Picked(one, find(Organization, one).name) for one in line.preferred_source_ids
        ],
        "version": line.order.version,
    }


_order_form = partial(Action, on=ORDER, permission=Permission.ORDER, party="requester_id")
_line_form = partial(_order_form, on=LINE, reply=LineSchema)

actions = Actions(
    "orders",
    __name__,
    "Orders",
    Action(
        verb=orders.approve_order,
        on=ORDER,
        path="/orders/<int:order_id>/approve",
        permission=Permission.SIGN,
        reply=OrderSchema,
        success=lambda order: f"Order {order.number} is open.",
    ),
    Action(
        verb=closing.close_order,
        on=ORDER,
        path="/orders/<int:order_id>/close",
        permission=Permission.ORDER,
        reply=OrderSchema,
        success=lambda order: f"Closed {order}.",
    ),
    _order_form(
        verb=closing.cancel_order,
        path="/orders/<int:order_id>/cancel",
        input=ReasonInput,
        reply=OrderSchema,
        title=lambda order: f"Cancel {order}",
        lead="Offers are withdrawn, and missions that have not left home are called off.",
        label="Cancel the order",
        success=lambda order: f"Cancelled {order}.",
    ),
    _order_form(
        verb=orders.amend_order,
        method="PATCH",
        path="/orders/<int:order_id>",
        input=OrderEdit,
        reply=OrderSchema,
        title=lambda order: f"Amend {order}",
        lead="Owners who have offered or are coming will be told.",
        label="Save",
        initial=lambda order: current_values(OrderEdit(), order),
        success=lambda order: f"Saved {order}.",
    ),
    _order_form(
        verb=lines.add_line,
        path="/orders/<int:order_id>/lines",
        page="/orders/<int:order_id>/lines/new",
        input=LineInput,
        reply=LineSchema,
        status=201,
        title=lambda order: f"Add a line to {order}",
        label="Add the line",
        initial=lambda _: line_details.blank_line(),
        template="orders/line_form.html",
        context=lambda order: {"incident_id": order.incident_id},
        success=lambda line: f"Added {line}.",
    ),
    _line_form(
        verb=lines.amend_line,
        method="PATCH",
        path="/lines/<int:line_id>",
        input=LineEdit,
        title=lambda line: f"Amend request {line.number}",
        lead="If you change what is needed or when, owners who were asked or have offered are asked again.",
        label="Save",
        initial=_current_line,
        template="orders/line_form.html",
        context=lambda line: {"incident_id": line.order.incident_id},
        success=lambda line: f"Saved {line}.",
    ),
    _line_form(
        verb=lines.cancel_line,
        path="/lines/<int:line_id>/cancel",
        input=ReasonInput,
        title=lambda line: f"Cancel request {line.number}",
        lead=lambda line: (
            f"Offers of {line.title} are withdrawn, and missions that have not left home are called off."
        ),
        label="Cancel the line",
        success=lambda line: f"Cancelled {line}.",
    ),
)
