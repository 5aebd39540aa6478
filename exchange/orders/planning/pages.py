"""The broker's advice on an order's page, asking for what it proposes, and its hint on the order form."""

from collections import defaultdict
from typing import Any

from flask import jsonify, render_template, request
from marshmallow import Schema, ValidationError

from exchange.core.access import fetch
from exchange.core.errors import Invalid
from exchange.core.guards import actor, find, requires
from exchange.core.roles import Permission
from exchange.core.words import count_of
from exchange.orders import offers
from exchange.orders.models import Line, Order
from exchange.orders.planning.needs import is_wanted
from exchange.orders.planning.outlook import outlook_for, stored_or_unsaved_incident
from exchange.orders.planning.proposals import PLANNED_STATES, advise, plan_for
from exchange.orders.planning.schemas import OutlookFormInput, ProposalChoices, WhereInput
from exchange.orders.urls import order_url
from exchange.ui.controls import Entries
from exchange.ui.forms import Form
from exchange.ui.pages import Page, done, page_blueprint

pages = page_blueprint("proposals", __name__, static_folder="static", static_url_path="/static/planning")


def advice_panel(order: Order) -> dict[str, Any] | None:
    """Leave a place for the proposals, which the page loads once it is shown."""
    is_planned = order.requester_id in actor().overseen and order.state in PLANNED_STATES
    return {"order": order} if is_planned and any(map(is_wanted, order.lines)) else None


@pages.get("/orders/<int:order_id>/proposals")
@requires(Permission.VIEW)
def show_proposals(order_id: int) -> Page:
    """Show the proposals on a page of their own or, with `?panel`, as a part of the order's page."""
    order = find(Order, order_id)
    plan = plan_for(order, actor())
    advised = advise(order, [*plan.proposals, *(one for gap in plan.gaps for one in gap.late)])
    return render_template(
        "planning/advice.html" if "panel" in request.args else "planning/proposals.html",
        order=order,
        proposed=advised[: len(plan.proposals)],
        late=advised[len(plan.proposals) :],
        gaps={gap.need.key: gap for gap in plan.gaps},
    )


@pages.post("/orders/<int:order_id>/ask")
@requires(Permission.ORDER)
def ask(order_id: int) -> Page:
    order = find(Order, order_id)
    chosen = [one for one in Form(ProposalChoices()).load()["requests"] if one.pop("chosen")]
    if not chosen:
        raise Invalid("Tick at least one proposal to ask for.")
    by_line: dict[int, dict[int, int]] = defaultdict(dict)
    for choice in chosen:
        by_line[choice["line_id"]][choice["resource_id"]] = choice["quantity"]
    for line_id, quantities in by_line.items():
        offers.ask_for_all(fetch(Line, line_id, actor(), field="line_id"), actor(), quantities)
    return done(f"Sent {count_of(sum(map(len, by_line.values())), 'request')}.", order_url(order))


@pages.get("/orders/outlook")
@requires(Permission.ORDER)
def outlook() -> Page:
    """Return the hint for one line of the order form, or what is lacking if its fields are not yet valid."""
    try:
        zone = stored_or_unsaved_incident(actor(), **_load_query(WhereInput(), "UTC")).timezone
        found = outlook_for(actor(), **_load_query(OutlookFormInput(), zone))
    except Invalid as error:
        return jsonify(tone="neutral", summary=next(iter(error.fields.values()), error.message), reasons=[])
    tone = "good" if found.all_at else "warning" if found.available else "bad"
    return jsonify(tone=tone, summary=found.summary, reasons=found.reasons)


def _load_query(schema: Schema, zone: str) -> dict[str, Any]:
    try:
        return schema.load(Entries(request.args.copy(), zone).read(schema))
    except ValidationError as error:
        raise Invalid.in_fields(error.messages) from None
