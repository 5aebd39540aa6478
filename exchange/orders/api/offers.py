"""API routes for requests and offers. The route that accepts one offer is in `missions`, as it makes one."""

from typing import Any

from sqlalchemy.orm import selectinload

from exchange.core.access import visible
from exchange.core.api import ApiBlueprint, Paging, ReasonInput, equal_to, list_of, page_of, page_of_list
from exchange.core.guards import actor, find, requires
from exchange.core.roles import Permission
from exchange.orders import answers, at_home, offers, schemas
from exchange.orders.models import Offer, Order

api = ApiBlueprint("offers", __name__, "Requests and offers")


@api.get("/offers")
@requires(Permission.VIEW)
@api.query(schemas.OfferSearch)
@api.response(200, list_of(schemas.OfferSchema))
def list_offers(query: dict[str, Any]) -> dict[str, Any]:
    """List the requests and offers to which the caller is party."""
    rows = visible(Offer, actor()).where(*equal_to(query, Offer.line_id, Offer.state))
    related = map(selectinload, (Offer.line, Offer.resource, Offer.provider, Offer.requester))
    return page_of(rows.options(*related), query)


@api.post("/requests")
@requires(Permission.ORDER)
@api.body(schemas.RequestInput)
@api.response(201, schemas.OfferSchema)
def ask(body: dict[str, Any]) -> Offer:
    """Ask an owner for a resource. This makes an offer in the state `requested`, which holds nothing."""
    return offers.ask(actor(), **body)


@api.post("/offers")
@requires(Permission.OFFER)
@api.body(schemas.OfferInput)
@api.response(201, schemas.OfferSchema)
def make_offer(body: dict[str, Any]) -> Offer:
    """Offer a resource and hold it. This answers a request for it, if there is one."""
    return offers.make_offer(actor(), **body)


api.reads("/offers/<int:offer_id>", Offer, schemas.OfferSchema, "Read a request or an offer.")


@api.post("/offers/<int:offer_id>/decline")
@requires(Permission.ORDER)
@api.body(ReasonInput)
@api.response(200, schemas.OfferSchema)
def decline(offer_id: int, body: dict[str, Any]) -> Offer:
    """Refuse a request as its owner, or an offer as its requester."""
    return offers.decline(find(Offer, offer_id), actor(), **body)


@api.post("/offers/<int:offer_id>/withdraw")
@requires(Permission.ORDER)
@api.body(ReasonInput)
@api.response(200, schemas.OfferSchema)
def withdraw(offer_id: int, body: dict[str, Any]) -> Offer:
    """Take back an offer as its owner, or a request as its requester."""
    return offers.withdraw(find(Offer, offer_id), actor(), **body)


@api.get("/offers/<int:offer_id>/at-home")
@requires(Permission.VIEW)
@api.query(Paging)
@api.response(200, list_of(schemas.HomePoolSchema))
def list_left_at_home(offer_id: int, query: dict[str, Any]) -> dict[str, Any]:
    """What lending this would leave at home. Only its owner sees anything."""
    return page_of_list(at_home.pools_for_owner(actor(), [find(Offer, offer_id)]), query)


@api.post("/orders/<int:order_id>/answers")
@requires(Permission.OFFER)
@api.body(schemas.AnswersInput)
@api.response(200, list_of(schemas.OfferSchema))
def answer_together(order_id: int, body: dict[str, Any]) -> dict[str, Any]:
    """Answer several of an order's requests, all or none."""
    return {"items": answers.answer_together(find(Order, order_id), actor(), **body), "next": None}


@api.post("/offers/accept")
@requires(Permission.SIGN)
@api.body(schemas.OfferIds)
@api.response(200, list_of(schemas.OfferSchema))
def accept_all(body: dict[str, Any]) -> dict[str, Any]:
    """Accept several offers, all or none. Each makes a mission."""
    return {"items": offers.accept_all(actor(), **body), "next": None}
