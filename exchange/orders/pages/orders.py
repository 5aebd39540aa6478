"""Pages that list, show, place and copy orders."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Sequence
from decimal import Decimal
from functools import partial
from typing import Any

from flask import render_template, url_for
from sqlalchemy import Select, bindparam, func, select
from sqlalchemy.orm import contains_eager, joinedload, lazyload, load_only, selectinload
from sqlalchemy.orm.attributes import set_committed_value

from exchange.core.access import Actor, visible, visible_among
from exchange.core.database import db
from exchange.core.errors import Conflict
from exchange.core.guards import actor, find, requires
from exchange.core.money import show_money
from exchange.core.prebuilt import prebuilt
from exchange.core.roles import Permission
from exchange.directory.models import Organization
from exchange.incidents.incidents import open_incident
from exchange.incidents.models import Incident, IncidentState
from exchange.incidents.schemas import IncidentInput
from exchange.incidents.urls import incident_url
from exchange.inventory.models import Resource
from exchange.orders import orders
from exchange.orders.line_details import blank_line
from exchange.orders.models import Line, Offer, Order, OrderState, line_title
from exchange.orders.offers import OFFER_LIFECYCLE
from exchange.orders.routing.escalation import escalation_for
from exchange.orders.schemas import IncidentAndOrder, OrderDetails
from exchange.orders.suggestions import suggest_definitions
from exchange.orders.urls import order_url
from exchange.typing.capabilities import CAPABILITIES
from exchange.typing.models import Definition
from exchange.ui.forms import Form, form_page
from exchange.ui.pages import FORM_METHODS, Page, done, page_blueprint
from exchange.ui.paging import Paged
from exchange.ui.tables import Column, Filter, Table, table_page
from exchange.ui.timelines import latest_events

pages = page_blueprint("orders", __name__, static_folder="static", static_url_path="/static/orders")

_INCIDENTS_SHOWN, _ORDERS_SHOWN = 6, 20


@pages.app_template_filter("dollars")
def dollars(amount: str) -> str:
    """Format an amount that was stored as text, such as an item of an estimate."""
    return show_money(Decimal(amount))


_LISTING_LOADS = [
    load_only(Order.code, Order.state, Order.priority, Order.note, Order.incident_id),
    contains_eager(Order.incident).options(load_only(Incident.name), lazyload(Incident.requester)),
]
_WANTED = (
    select(Line.order_id, Line.quantity, Line.capability, Definition.name, Line.type, Definition.unit)
    .outerjoin(Line.definition)
    .where(Line.order_id.in_(bindparam("ids")))
    .order_by(Line.id)
)
_GAPS = select(Line.order_id, Line.gap_in_sql()).where(Line.order_id.in_(bindparam("ids")))
_GAPS_BY_LINE = _GAPS.with_only_columns(Line.id, Line.gap_in_sql())
_LINES_WITH_OFFERS = (
    select(Line)
    .where(Line.order_id == bindparam("order_id"))
    .options(joinedload(Line.fills), selectinload(Line.offers).defer(Offer.estimate_items))
    .order_by(Line.id)
)
_NAMED_RESOURCES = select(Resource).where(Resource.id.in_(bindparam("ids")))
_ORGANIZATIONS = select(Organization).where(Organization.id.in_(bindparam("ids")))


def with_counts(rows: Select[Order]) -> Select[Order]:
    return rows.options(selectinload(Order.lines).selectinload(Line.offers))


def summaries_of(listed: Sequence[Order]) -> list[str]:
    """Return what each order asks for, in words."""
    wanted, ids = defaultdict(list), {"ids": [order.id for order in listed]}
    for order_id, quantity, capability, name, level, unit in db.session.execute(_WANTED, ids):
        wanted[order_id].append(f"{quantity:,} × {line_title(name, level, unit) if name else capability}")
    return ["; ".join(wanted[order.id]) or order.note for order in listed]


@pages.get("/orders")
@requires(Permission.VIEW)
def list_orders() -> Page:
    table = _orders_table(actor())()
    actions = {"Ask for help": url_for(".ask_for_help")} if actor().may(Permission.ORDER) else {}
    return table_page(table, "Orders", empty="No orders yet. Ask for help when you need it.", actions=actions)


@prebuilt
def _orders_table(viewer: Actor) -> Callable[[], Table]:
    ours = viewer.oversees(Order.requester_id)
    return partial(
        Table,
        visible(Order, viewer).join(Order.incident).options(*_LISTING_LOADS),
        [
            Column("Order", lambda one: one.number, sort=Order.id, link=order_url),
            Column("Incident", lambda one: one.incident.name, sort=Incident.name, minor=True),
            Column("For", summaries_of, in_bulk=True),
            Column("Priority", lambda one: one.priority, "status", minor=True),
            Column("Gap", _gaps, "number", in_bulk=True),
            Column("Status", lambda one: one.state, "status", sort=Order.state),
        ],
        search=[Order.number, Incident.name],
        filters=[
            Filter("whose", "Whose", {"ours": ("Ours", ours), "partners": ("Our partners'", ~ours)}),
            Filter.by("state", "Status", Order.state, OrderState),
        ],
        is_prebuilt=True,
    )


def _gaps(listed: Sequence[Order]) -> list[int]:
    gaps = Counter[int]()
    for order_id, gap in db.session.execute(_GAPS, {"ids": [order.id for order in listed]}):
        gaps[order_id] += max(0, gap)
    return [gaps[order.id] for order in listed]


@pages.route("/incidents/<int:incident_id>/orders/new", methods=FORM_METHODS)
@requires(Permission.ORDER)
def place_order(incident_id: int) -> Page:
    incident = find(Incident, incident_id)
    actor().require(Permission.ORDER, incident.requester_id)
    return form_page(
        Form(OrderDetails(), initial={"lines": [blank_line()]}, zone=incident.timezone),
        lambda data: _place(incident, data),
        template="orders/order_form.html",
        title=f"Order for {incident}",
        submit="Place the order",
        back=incident_url(incident),
        incident_id=incident.id,
    )


@pages.route("/orders/new", methods=FORM_METHODS)
@requires(Permission.ORDER)
def ask_for_help() -> Page:
    """Open an incident and place its first order with one form."""

    def place(data: dict[str, Any]) -> Page:
        about = {name: data.pop(name) for name in IncidentInput().fields if name in data}
        same_name = func.lower(Incident.name) == func.lower(about["name"])
        if duplicate := db.session.scalar(still_open.where(same_name)):
            message = f"{duplicate} is already open. Add an order to it, or give this incident another name."
            raise Conflict(message, field="name")
        return _place(open_incident(actor(), **about), data)

    still_open = visible(Incident, actor()).filter_by(requester_id=actor().own_id, state=IncidentState.OPEN)
    newest = still_open.order_by(Incident.id.desc()).limit(_INCIDENTS_SHOWN)
    initial = {"state_code": find(Organization, actor().own_id).state_code, "lines": [blank_line()]}
    return form_page(
        Form(IncidentAndOrder(), initial=initial),
        place,
        template="orders/order_form.html",
        title="Ask for help",
        lead="Say what has happened and what you need. You will see who can come before anyone is asked.",
        submit="Find who can come",
        back=url_for(".list_orders"),
        incident_fields=[*IncidentInput().fields],
        open_incidents=db.session.scalars(newest).all(),
    )


@pages.get("/orders/<int:order_id>")
@requires(Permission.VIEW)
def show_order(order_id: int) -> Page:
    order = find(Order, order_id)
    lines = db.session.scalars(_LINES_WITH_OFFERS, {"order_id": order.id}).unique().all()
    set_committed_value(order, "lines", lines)
    offers = _offers_seen(order)
    shown = Paged.of_list(offers, "offers", may_be_whole=True)
    resources = _load(_NAMED_RESOURCES, {offer.resource_id for offer in shown})
    is_ours = order.requester_id in actor().overseen
    preferred = _load(_ORGANIZATIONS, {one for line in lines for one in line.preferred_source_ids if is_ours})
    return render_template(
        "orders/order.html",
        order=order,
        lines=lines,
        is_ours=is_ours,
        sees_incident=is_ours
        or db.session.scalar(visible(Incident, actor()).filter_by(id=order.incident_id)),
        may_amend=orders.may_amend(order, actor()),
        moves=[move.name for move in orders.ORDER_LIFECYCLE.moves_for(order, actor())],
        offers=offers,
        shown=shown,
        resources=resources,
        overoffered={line.id for line in lines if line.offered > line.gap},
        offer_lifecycle=OFFER_LIFECYCLE,
        names={one.id: one.name for one in preferred.values()},
        capabilities=CAPABILITIES,
        suggest_definitions=suggest_definitions,
        timeline=latest_events(order, only=orders.events_seen_by(order, actor())),
    )


def _offers_seen(order: Order) -> list[Offer]:
    if not (offers := {offer.id: offer for line in order.lines for offer in line.offers}):
        return []
    seen = db.session.scalars(_ids_of_offers(actor()), {"order_id": order.id, **actor().parameters})
    return [offers[one] for one in sorted(seen) if one in offers]


@prebuilt
def _ids_of_offers(viewer: Actor) -> Select[int]:
    lines = select(Line.id).where(Line.order_id == bindparam("order_id"))
    return visible_among(Offer, viewer, Offer.line_id.in_(lines)).with_only_columns(Offer.id)


def _load(by_ids: Select[Any], ids: Collection[int]) -> dict[int, Any]:
    return {one.id: one for one in db.session.scalars(by_ids, {"ids": list(ids)})} if ids else {}


@pages.post("/orders/<int:order_id>/copy")
@requires(Permission.ORDER)
def copy_order(order_id: int) -> Page:
    order = orders.copy_order(find(Order, order_id), actor())
    return done(f"Order {order.number} is a draft copy. Check its times, then approve it.", order_url(order))


def incident_panel(incident: Incident) -> dict[str, Any]:
    parameters = {"incident_id": incident.id, **actor().parameters}
    latest = db.session.scalars(_latest_orders(actor()), parameters).all()
    gaps = db.session.execute(_GAPS_BY_LINE, {"ids": [order.id for order in latest]}) if latest else ()
    return {
        "incident": incident,
        "orders": latest[:_ORDERS_SHOWN],
        "has_more": len(latest) > _ORDERS_SHOWN,
        "gaps": {line_id: max(0, gap) for line_id, gap in gaps},
    }


@prebuilt
def _latest_orders(viewer: Actor) -> Select[Order]:
    rows = visible(Order, viewer).where(Order.incident_id == bindparam("incident_id"))
    loads = lazyload(Order.incident), selectinload(Order.lines).lazyload(Line.fills)
    return rows.options(*loads).order_by(Order.id.desc()).limit(_ORDERS_SHOWN + 1)


def routing_panel(line: Line) -> dict[str, Any] | None:
    if not (line.takes_offers and actor().may(Permission.ORDER, line.requester_id)):
        return None
    return {"line": line, "escalation": escalation_for(line, actor())}


def _place(incident: Incident, data: dict[str, Any]) -> Page:
    if data["note"] and not any(line["definition"] or line.get("capability") for line in data["lines"]):
        data["lines"] = []  # the form's one line was left blank
    order = orders.place_order(actor(), incident_id=incident.id, **data)
    if order.state is OrderState.OPEN:
        return done(f"Order {order.number} is open.", order_url(order))
    is_draft = order.missing or data["draft"]
    outcome = "is saved as a draft" if is_draft else "waits for an authorizer's approval"
    return done(f"Order {order.number} {outcome}.", order_url(order))
