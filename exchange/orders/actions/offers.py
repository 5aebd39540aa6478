"""The forms and API routes that answer one request."""

from exchange.core.roles import Permission
from exchange.orders import answers
from exchange.orders.models import Offer
from exchange.orders.schemas import AnswerInput, OfferSchema, PhoneAnswerInput
from exchange.orders.urls import OFFER, offer_url
from exchange.ui.actions import Action, Actions


def offered_message(offer: Offer) -> str:
    held = "This is an exercise, so it is not held." if offer.hold is None else "It is held for this order."
    return f"Offered {offer.resource}. {held}"


actions = Actions(
    "offers",
    __name__,
    "Requests and offers",
    Action(
        verb=answers.answer,
        on=OFFER,
        path="/offers/<int:offer_id>/answer",
        permission=Permission.OFFER,
        party="provider_id",
        input=AnswerInput,
        reply=OfferSchema,
        title=lambda request: f"Answer the request for {request.resource}",
        lead="Offer fewer, give your own arrival time, or send something else.",
        label="Offer",
        initial=lambda request: {"quantity": request.quantity},
        success=offered_message,
        then=offer_url,
    ),
    Action(
        verb=answers.record_phone_answer,
        on=OFFER,
        path="/offers/<int:offer_id>/phone-answer",
        permission=Permission.ROUTE,
        input=PhoneAnswerInput,
        reply=OfferSchema,
        title=lambda request: f"Record the answer for {request.resource}",
        lead=lambda request: f"{request.provider} is told what you record, and may withdraw it.",
        label="Record the answer",
        initial=lambda _: {"offered": True},
        success=lambda offer: f"Recorded that {offer.provider} {offer.state} {offer.resource}.",
    ),
)
