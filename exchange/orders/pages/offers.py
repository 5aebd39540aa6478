"""Pages that show requests and offers, and make, accept or end them."""

from collections.abc import Callable
from functools import partial
from typing import Any

from flask import render_template, request
from sqlalchemy import Select
from sqlalchemy.orm import joinedload, lazyload, load_only, selectinload

from exchange.core import events
from exchange.core.access import Actor, visible
from exchange.core.api import ReasonInput
from exchange.core.database import db
from exchange.core.distances import show_distance
from exchange.core.errors import Invalid
from exchange.core.guards import actor, find, requires
from exchange.core.prebuilt import prebuilt
from exchange.core.roles import Permission
from exchange.core.words import count_of
from exchange.inventory.availability import free_units, unavailable
from exchange.inventory.models import AVAILABILITY_LOADS, Resource
from exchange.orders import answers, at_home, fit, offers
from exchange.orders.actions.offers import offered_message
from exchange.orders.models import Line, Offer, OfferState, Order
from exchange.orders.routing.calls import matching_resources
from exchange.orders.schemas import AnswersInput, OfferIds, OfferInput
from exchange.orders.urls import offer_url, order_url
from exchange.typing.capabilities import CAPABILITIES
from exchange.ui.forms import Form, form_page
from exchange.ui.pages import FORM_METHODS, Page, done, page_blueprint
from exchange.ui.tables import Column, Filter, Table, table_page

pages = page_blueprint("offers", __name__)

MOST_LOOKED_AT, MOST_SHOWN = 100, 8


def with_resource_and_order(rows: Select[Offer]) -> Select[Offer]:
    return rows.options(selectinload(Offer.resource), joinedload(Offer.line).joinedload(Line.order))


@pages.get("/offers")
@requires(Permission.VIEW)
def list_offers() -> Page:
    table = _offers_table(actor())()
    return table_page(table, "Requests and offers", empty="Nobody has asked or offered anything yet.")


@prebuilt
def _offers_table(viewer: Actor) -> Callable[[], Table]:
    resource = selectinload(Offer.resource).options(
        load_only(Resource.name, Resource.owner_id), lazyload(Resource.definition)
    )
    line = selectinload(Offer.line).options(
        load_only(Line.order_id), lazyload(Line.definition), lazyload(Line.fills), joinedload(Line.order)
    )
    shown = load_only(Offer.code, Offer.state, Offer.resource_id, Offer.line_id)
    return partial(
        Table,
        visible(Offer, viewer).join(Offer.resource).options(shown, resource, line),
        [
            Column("Offer", lambda one: one.number, sort=Offer.id, link=offer_url),
            Column("Resource", lambda one: one.resource.name, sort=Resource.name),
            Column("From", lambda one: one.resource.owner.name, minor=True),
            Column("For", lambda one: one.line.order.incident.name, minor=True),
            Column("Status", lambda one: one.state, "status", sort=Offer.state),
        ],
        search=[Offer.number, Resource.name],
        filters=[Filter.by("state", "Status", Offer.state, OfferState)],
        is_prebuilt=True,
    )


@pages.get("/offers/<int:offer_id>")
@requires(Permission.VIEW)
def show_offer(offer_id: int) -> Page:
    offer = find(Offer, offer_id)
    moves = [move.name for move in offers.OFFER_LIFECYCLE.moves_for(offer, actor())]
    unanswered = answers.unanswered(offer.line.order, actor())
    return render_template(
        "orders/offer.html",
        offer=offer,
        moves=moves,
        pools=at_home.pools_for_owner(actor(), [offer]),
        waiting=db.session.scalars(unanswered).all() if "offer" in moves else [],
        by_phone=answers.may_record_answer(offer, actor()),
        deviations=fit.foreseen_deviations(offer) if offer.state is OfferState.REQUESTED else offer.cautions,
        distance=show_distance(offer.miles) if offer.miles else None,
        capabilities=CAPABILITIES,
        timeline=events.timeline(offer),
    )


@pages.post("/offers/<int:offer_id>/accept")
@requires(Permission.SIGN)
def accept(offer_id: int) -> Page:
    return _accepted([offers.accept(find(Offer, offer_id), actor())])


@pages.post("/offers/accept")
@requires(Permission.SIGN)
def accept_all() -> Page:
    if not request.form.getlist("offer_ids"):
        raise Invalid("Tick at least one offer to accept.")
    return _accepted(offers.accept_all(actor(), **Form(OfferIds()).load()))


@pages.route("/offers/<int:offer_id>/<any(decline, withdraw):step>", methods=FORM_METHODS)
@requires(Permission.ORDER)
def end(offer_id: int, step: str) -> Page:
    def act(data: dict[str, Any]) -> Page:
        verb(offer, actor(), **data)
        return done(f"{offer.resource} is {offer.state}.", order_url(offer.line.order))

    offer, verb = find(Offer, offer_id), offers.decline if step == "decline" else offers.withdraw
    title = f"{step.capitalize()} {offer.resource}"
    lead = "The other side sees your reason."
    return form_page(
        Form(ReasonInput()), act, title=title, lead=lead, submit=step.capitalize(), back=offer_url(offer)
    )


@pages.route("/lines/<int:line_id>/offer", methods=FORM_METHODS)
@requires(Permission.OFFER)
def make_offer(line_id: int) -> Page:
    line = find(Line, line_id)
    return form_page(
        Form(OfferInput(), initial={"line_id": line.id}, zone=line.order.incident.timezone),
        lambda data: _offered(offers.make_offer(actor(), **data)),
        template="orders/make_offer.html",
        line=line,
        fitting=_fitting(line),
        capabilities=CAPABILITIES,
    )


@pages.post("/offers/<int:offer_id>/offer")
@requires(Permission.OFFER)
def offer_as_asked(offer_id: int) -> Page:
    return _offered(answers.answer(find(Offer, offer_id), actor()))


@pages.route("/orders/<int:order_id>/answer", methods=FORM_METHODS)
@requires(Permission.OFFER)
def answer_together(order_id: int) -> Page:
    def act(data: dict[str, Any]) -> Page:
        offer_ids = [one.id for one in requests if chosen[one.id] == "offer"]
        decline_ids = [one.id for one in requests if chosen[one.id] == "decline"]
        answered = answers.answer_together(
            order, actor(), offer_ids=offer_ids, decline_ids=decline_ids, **data
        )
        return done(f"Answered {count_of(len(answered), 'request')}.", order_url(order))

    order = find(Order, order_id)
    unanswered = answers.unanswered(order, actor()).options(selectinload(Offer.resource))
    requests = db.session.scalars(unanswered).all()
    # A request that arrived after the form was drawn has not been read, so it is left for later.
    default = "later" if request.method == "POST" else "offer"
    chosen = {one.id: request.form.get(f"answer.{one.id}", default) for one in requests}
    return form_page(
        Form(AnswersInput(only=("reason", "keep_back_override"))),
        act,
        template="orders/answer_together.html",
        order=order,
        requests=requests,
        chosen=chosen,
        pools=at_home.pools_for_owner(actor(), requests),
    )


def _offered(offer: Offer) -> Page:
    return done(offered_message(offer), offer_url(offer))


def _accepted(accepted: list[Offer]) -> Page:
    what = accepted[0].resource if len(accepted) == 1 else count_of(len(accepted), "offer")
    unsigned = any(offer.awaits_signatures for offer in accepted)
    advice = " Nothing crosses a state line until both states have signed." if unsigned else ""
    return done(f"Accepted {what}.{advice}", order_url(accepted[0].line.order))


def _fitting(line: Line) -> list[tuple[Resource, int]]:
    """Return the actor's own resources that fit the line, each with how many it could offer."""
    if line.typed is None or not line.takes_offers:
        return []
    own = visible(Resource, actor()).where(Resource.owner_id == actor().own_id, matching_resources(line))
    if line.requester_id != actor().own_id:
        own = own.where(Resource.mutual_aid, Resource.shared_with(line.requester_id))
    found = db.session.scalars(
        own.options(*AVAILABILITY_LOADS).order_by(Resource.name).limit(MOST_LOOKED_AT)
    ).all()
    taken = {} if line.order.incident.exercise else unavailable([one.id for one in found])
    free = {one: free_units(one, taken.get(one.id, ()), line.needed_by, line.until) for one in found}
    fitting = [one for one in found if free[one] and fit.fits(one, line)]
    return [(one, min(free[one], line.gap)) for one in fitting[:MOST_SHOWN]]
