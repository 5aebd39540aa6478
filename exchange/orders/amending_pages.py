"""Pages for amending an order and its lines."""

from typing import Any

from flask import request

from exchange.core.api import ReasonInput
from exchange.core.guards import actor, find, requires
from exchange.core.roles import Permission
from exchange.directory.models import Organization
from exchange.orders import line_details, lines, orders
from exchange.orders.models import Line, Order
from exchange.orders.pages import blank_line
from exchange.orders.schemas import LineEdit, LineInput, OrderEdit
from exchange.orders.urls import order_url
from exchange.typing.definitions import current_catalogue
from exchange.typing.schemas import capability_rows
from exchange.ui.controls import Picked
from exchange.ui.forms import Form, current_values, form_page
from exchange.ui.pages import FORM_METHODS, Page, done, page_blueprint

pages = page_blueprint("amending", __name__)


def own_line(line_id: int) -> Line:
    """A line, for a form that only the requester's side may open."""
    line = find(Line, line_id)
    actor().require(Permission.ORDER, line.requester_id)
    return line


@pages.route("/orders/<int:order_id>/edit", methods=FORM_METHODS)
@requires(Permission.ORDER)
def amend_order(order_id: int) -> Page:
    def save(data: dict[str, Any]) -> Page:
        return done(f"Saved {orders.amend_order(order, actor(), **data)}.", order_url(order))

    order, schema = _own_order(order_id), OrderEdit()
    form = Form(schema, initial=current_values(schema, order))
    lead = "Owners who have offered or are coming will be told."
    return form_page(form, save, title=f"Amend {order}", lead=lead, submit="Save", back=order_url(order))


@pages.route("/orders/<int:order_id>/lines/new", methods=FORM_METHODS)
@requires(Permission.ORDER)
def add_line(order_id: int) -> Page:
    def add(data: dict[str, Any]) -> Page:
        return done(f"Added {lines.add_line(order, actor(), **data)}.", order_url(order))

    order = _own_order(order_id)
    form = Form(LineInput(), initial=blank_line(), zone=order.incident.timezone)
    return form_page(form, add, title=f"Add a line to {order}", submit="Add the line", **_around(order))


@pages.route("/lines/<int:line_id>/edit", methods=FORM_METHODS)
@requires(Permission.ORDER)
def amend_line(line_id: int) -> Page:
    def save(data: dict[str, Any]) -> Page:
        return done(f"Saved {lines.amend_line(line, actor(), **data)}.", order_url(line.order))

    line = own_line(line_id)
    form = Form(LineEdit(), initial=_as_typed(line), zone=line.order.incident.timezone)
    lead = "If you change what is needed or when, owners who were asked or have offered are asked again."
    return form_page(
        form, save, title=f"Amend request {line.number}", lead=lead, submit="Save", **_around(line.order)
    )


@pages.route("/lines/<int:line_id>/cancel", methods=FORM_METHODS)
@requires(Permission.ORDER)
def cancel_line(line_id: int) -> Page:
    def cancel(data: dict[str, Any]) -> Page:
        return done(f"Cancelled {lines.cancel_line(line, actor(), **data)}.", order_url(line.order))

    line = own_line(line_id)
    return form_page(
        Form(ReasonInput()),
        cancel,
        title=f"Cancel request {line.number}",
        lead=f"Offers of {line.title} are withdrawn, and missions that have not left home are called off.",
        submit="Cancel the line",
        back=order_url(line.order),
    )


def _own_order(order_id: int) -> Order:
    order = find(Order, order_id)
    actor().require(Permission.ORDER, order.requester_id)
    return order


def _around(order: Order) -> dict[str, Any]:
    return {
        "template": "orders/line_form.html",
        "back": order_url(order),
        "outlook_incident_id": order.incident_id,
    }


def _as_typed(line: Line) -> dict[str, Any]:
    """A line's details for its form, with the suggested definition that the address names, if any."""
    chosen = current_catalogue().entries.get(request.args.get("definition", "")) or line.definition
    return line_details.details_of(line) | {
        "definition": chosen and Picked(chosen.code, chosen.name),
        "minimums": capability_rows(line.minimums),
        "preferred_source_ids": [
            Picked(one, find(Organization, one).name) for one in line.preferred_source_ids
        ],
        "version": line.order.version,
    }
