"""Pages that show requests and offers, and accept or end them."""

from typing import Any

from flask import render_template, request, url_for
from sqlalchemy import Select
from sqlalchemy.orm import joinedload, selectinload

from exchange.core import events
from exchange.core.access import visible
from exchange.core.api import ReasonInput
from exchange.core.database import db
from exchange.core.distances import show_distance
from exchange.core.errors import Invalid
from exchange.core.guards import actor, find, requires
from exchange.core.roles import Permission
from exchange.core.words import count_of
from exchange.inventory.models import Resource
from exchange.orders import answers, at_home, fit, offers
from exchange.orders.models import Line, Offer, OfferState
from exchange.orders.schemas import OfferIds
from exchange.orders.urls import offer_url, order_url
from exchange.typing.capabilities import CAPABILITIES
from exchange.ui.forms import Form, form_page
from exchange.ui.pages import FORM_METHODS, Page, done, page_blueprint
from exchange.ui.tables import Column, Filter, Table, table_page

pages = page_blueprint("offers", __name__)


def with_context(rows: Select[Offer]) -> Select[Offer]:
    return rows.options(selectinload(Offer.resource), joinedload(Offer.line).joinedload(Line.order))


@pages.get("/offers")
@requires(Permission.VIEW)
def list_offers() -> Page:
    table = Table(
        with_context(visible(Offer, actor())).join(Offer.resource),
        [
            Column("Offer", lambda one: one.number, sort=Offer.id, link=offer_url),
            Column("Resource", lambda one: one.resource.name, sort=Resource.name),
            Column("From", lambda one: one.resource.owner.name, minor=True),
            Column("For", lambda one: one.line.order.incident.name, minor=True),
            Column("Status", lambda one: one.state, "status", sort=Offer.state),
        ],
        search=[Offer.number, Resource.name],
        filters=[Filter.by("state", "Status", Offer.state, OfferState)],
    )
    return table_page(table, "Requests and offers", empty="Nobody has asked or offered anything yet.")


@pages.get("/offers/<int:offer_id>")
@requires(Permission.VIEW)
def show_offer(offer_id: int) -> Page:
    offer = find(Offer, offer_id)
    moves = [move.name for move in offers.OFFER_LIFECYCLE.moves_for(offer, actor())]
    return render_template(
        "orders/offer.html",
        offer=offer,
        moves=moves,
        pools=at_home.pools_for_owner(actor(), [offer]),
        waiting=db.session.scalars(answers.unanswered(offer.line.order, actor())).all()
        if "offer" in moves
        else [],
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
        verb(subject, actor(), **data)
        return done(f"{subject.resource} is {subject.state}.", order_url(subject.line.order))

    subject, verb = find(Offer, offer_id), offers.decline if step == "decline" else offers.withdraw
    title = f"{step.capitalize()} {subject.resource}"
    lead = "The other side sees your reason."
    return form_page(
        Form(ReasonInput()), act, title=title, lead=lead, submit=step.capitalize(), back=offer_url(subject)
    )


def offers_url(state: OfferState) -> str:
    return url_for("offers.list_offers", state=state)


def _accepted(accepted: list[Offer]) -> Page:
    what = accepted[0].resource if len(accepted) == 1 else count_of(len(accepted), "offer")
    unsigned = any(offer.awaits_signatures for offer in accepted)
    advice = " Nothing crosses a state line until both states have signed." if unsigned else ""
    return done(f"Accepted {what}.{advice}", order_url(accepted[0].line.order))
