"""The provider's pages: answering requests and making offers, on a phone as at a desk."""

from typing import Any

from flask import request
from sqlalchemy.orm import selectinload

from exchange.core.access import visible
from exchange.core.database import db
from exchange.core.guards import actor, find, requires
from exchange.core.roles import Permission
from exchange.core.words import count_of
from exchange.inventory.availability import free_units, unavailable
from exchange.inventory.models import AVAILABILITY_LOADS, Resource
from exchange.orders import answers, at_home, fit, offers
from exchange.orders.models import Line, Offer, Order
from exchange.orders.routing.calls import matching_resources
from exchange.orders.schemas import AnswerInput, AnswersInput, OfferInput, PhoneAnswerInput
from exchange.orders.urls import offer_url, order_url
from exchange.typing.capabilities import CAPABILITIES
from exchange.ui.forms import Form, form_page
from exchange.ui.pages import FORM_METHODS, Page, done, page_blueprint

pages = page_blueprint("answers", __name__)

MOST_LOOKED_AT, MOST_SHOWN = 100, 8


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


@pages.route("/offers/<int:offer_id>/answer", methods=FORM_METHODS)
@requires(Permission.OFFER)
def answer(offer_id: int) -> Page:
    asked = find(Offer, offer_id)
    actor().require(Permission.OFFER, asked.provider_id)
    return form_page(
        Form(AnswerInput(), initial={"quantity": asked.quantity}, zone=asked.line.order.incident.timezone),
        lambda data: _offered(answers.answer(asked, actor(), **data)),
        title=f"Answer the request for {asked.resource}",
        lead="Offer fewer, give your own arrival time, or send something else.",
        submit="Offer",
        back=offer_url(asked),
    )


@pages.route("/orders/<int:order_id>/answer", methods=FORM_METHODS)
@requires(Permission.OFFER)
def answer_together(order_id: int) -> Page:
    def act(data: dict[str, Any]) -> Page:
        offer_ids, decline_ids = (
            [one.id for one in requests if chosen[one.id] == it] for it in ("offer", "decline")
        )
        answered = answers.answer_together(
            order, actor(), offer_ids=offer_ids, decline_ids=decline_ids, **data
        )
        return done(f"Answered {count_of(len(answered), 'request')}.", order_url(order))

    order = find(Order, order_id)
    requests = db.session.scalars(
        answers.unanswered(order, actor()).options(selectinload(Offer.resource))
    ).all()
    unstated = (
        "later" if request.method == "POST" else "offer"
    )  # a request that came in meanwhile was not read
    chosen = {one.id: request.form.get(f"answer.{one.id}", unstated) for one in requests}
    return form_page(
        Form(AnswersInput(only=("reason", "keep_back_override"))),
        act,
        template="orders/answer_together.html",
        order=order,
        requests=requests,
        chosen=chosen,
        pools=at_home.pools_for_owner(actor(), requests),
    )


@pages.route("/offers/<int:offer_id>/phone-answer", methods=FORM_METHODS)
@requires(Permission.ROUTE)
def record_phone_answer(offer_id: int) -> Page:
    def act(data: dict[str, Any]) -> Page:
        answers.record_phone_answer(asked, actor(), **data)
        return done(f"Recorded that {asked.provider} {asked.state} {asked.resource}.", offer_url(asked))

    asked = find(Offer, offer_id)
    return form_page(
        Form(PhoneAnswerInput(), initial={"offered": True}, zone=asked.line.order.incident.timezone),
        act,
        title=f"Record the answer for {asked.resource}",
        lead=f"{asked.provider} is told what you record, and may withdraw it.",
        submit="Record the answer",
        back=offer_url(asked),
    )


def _offered(offer: Offer) -> Page:
    held = "This is an exercise, so it is not held." if offer.hold is None else "It is held for this order."
    return done(f"Offered {offer.resource}. {held}", offer_url(offer))


def _fitting(line: Line) -> list[tuple[Resource, int]]:
    """The viewer's own resources that are what the line asks for, each with how many it could offer."""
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
    return [(one, min(free[one], line.gap)) for one in found if free[one] and fit.fits(one, line)][
        :MOST_SHOWN
    ]
