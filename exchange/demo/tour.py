"""A five-minute tour of the exercise. Each stop signs in as the part that it is about."""

from collections.abc import Callable
from typing import Any, NamedTuple

from flask import redirect, session, url_for
from sqlalchemy import select

from exchange.core.database import db
from exchange.core.errors import NotFound
from exchange.core.guards import public
from exchange.demo.entrance import enter_as
from exchange.directory.models import Organization
from exchange.incidents.models import Incident
from exchange.inventory.models import Resource
from exchange.orders.models import Offer
from exchange.reimbursement.models import Claim, ClaimState
from exchange.ui.feature import Feature, Panel
from exchange.ui.pages import Page, done, page_blueprint

pages = page_blueprint("tour", __name__)


class TourStop(NamedTuple):
    part: str
    words: str
    url: Callable[[], str]


def _medic_request() -> Offer:
    asked = select(Offer).join(Offer.resource).where(Resource.name == "Wake Medic 2")
    return db.session.scalars(asked.order_by(Offer.id).limit(1)).one()


def _hurricane() -> Incident:
    return _medic_request().line.order.incident


def _claim_url(side: Any, code: str, state: ClaimState) -> str:
    """A claim in this state, or the list once the visitor has moved them all on."""
    ours = select(Claim.id).join(Organization, Organization.id == side).where(Organization.code == code)
    claim_id = db.session.scalar(ours.where(Claim.state == state).order_by(Claim.id).limit(1))
    return f"/claims/{claim_id}" if claim_id else "/claims"


STOPS = (
    TourStop(
        "coordinator",
        "You are the state's coordinator. Every open need is here, with one plan for them all and a "
        "reason for each gap.",
        lambda: "/board",
    ),
    TourStop(
        "requester",
        "New Hanover County needs six ambulances. Accept Guilford's offer, and see what the broker "
        "proposes for the rest.",
        lambda: url_for("orders.show_order", order_id=_medic_request().line.order_id),
    ),
    TourStop(
        "provider",
        "Now you are Wake County, asked for an ambulance. See what lending leaves at home, then offer it: "
        "it is held at once.",
        lambda: f"/offers/{_medic_request().id}",
    ),
    TourStop(
        "requester",
        "Back on the coast, every unit that has checked in has a T-card. Tick some, and change their "
        "status together.",
        lambda: url_for("missions.show_board", incident_id=_hurricane().id),
    ),
    TourStop(
        "requester",
        "The action plan draws on the same records, and its worksheet turns what is lacking into the next "
        "order.",
        lambda: url_for("command.show_command", incident_id=_hurricane().id),
    ),
    TourStop(
        "claimant",
        "An earlier flood is over, and Wake's claim has drafted itself from the mission. Check its costs "
        "and submit it.",
        lambda: _claim_url(Claim.provider_id, "NC-183", ClaimState.DRAFT),
    ),
    TourStop(
        "payer",
        "New Hanover's finance officer sees agreed, tracked and claimed side by side. Approve it, then "
        "record the payment.",
        lambda: _claim_url(Claim.requester_id, "NC-129", ClaimState.SUBMITTED),
    ),
)


@pages.post("/demo/tour/<int:number>")
@public
def go(number: int) -> Page:
    if not 1 <= number <= len(STOPS):
        raise NotFound("The tour has no such stop.")
    stop = STOPS[number - 1]
    enter_as(stop.part)
    session["tour"] = number
    return redirect(stop.url(), 303)


@pages.post("/demo/tour/end")
@public
def end() -> Page:
    session.pop("tour", None)
    return done("That is the tour. Look around in any role.", url_for("demo.choose"))


def _current_stop(_: object) -> dict[str, Any] | None:
    number = session.get("tour")
    return {"number": number, "stop": STOPS[number - 1], "stops": len(STOPS)} if number else None


FEATURE = Feature(blueprints=[pages], panels=[Panel("layout.banner", "demo/tour.html", _current_stop)])
