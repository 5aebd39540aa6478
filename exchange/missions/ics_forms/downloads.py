"""Each form as a PDF, at the same path for programs and for people."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from flask import Response, request
from sqlalchemy import Select, func, select
from sqlalchemy.orm import selectinload

from exchange.core.access import visible
from exchange.core.database import db
from exchange.core.errors import NotFound
from exchange.core.guards import actor, find
from exchange.documents.forms import Document
from exchange.documents.rendering import PDF_TYPE
from exchange.incidents.models import Incident
from exchange.missions.ics_forms import unit_lists
from exchange.missions.ics_forms.ics_213rr import ics_213rr
from exchange.missions.ics_forms.ics_219 import ics_219
from exchange.missions.ics_forms.ics_221 import ics_221
from exchange.missions.ics_forms.mission_order import mission_order
from exchange.missions.ics_forms.printer import FormPrinter
from exchange.missions.ics_forms.support_agreement import support_agreement
from exchange.missions.ics_forms.units import load_units
from exchange.missions.models import Mission
from exchange.missions.t_card_board.models import Card
from exchange.missions.urls import find_own_incident
from exchange.orders.emac.models import SupportAgreement
from exchange.orders.models import Line, Offer, Order
from exchange.ui.actions import Downloads

downloads = Downloads("missions", __name__, "Missions")


def _checked_in(incident: Incident) -> Select[Card]:
    return select(Card).where(Card.incident_id == incident.id, Card.since.is_not(None)).order_by(Card.id)


def _ordered(incident: Incident) -> Select[Order]:
    offers = selectinload(Order.lines).selectinload(Line.offers)
    rows = select(Order).filter_by(incident_id=incident.id).order_by(Order.id)
    return rows.options(offers.selectinload(Offer.resource), offers.selectinload(Offer.provider))


@dataclass(frozen=True)
class IncidentForm:
    """A form that covers a whole incident. A large one comes in parts of `size` units or orders."""

    title: str
    fill: Callable[[FormPrinter, Any], Document]
    size: int
    rows: Callable[[Incident], Select[Any]] = _checked_in

    def parts(self, incident: Incident) -> int:
        total = db.session.scalar(select(func.count()).select_from(self.rows(incident).subquery())) or 0
        return max(1, -(-total // self.size))

    def document(self, printer: FormPrinter) -> Document:
        part, parts = printer.part, self.parts(printer.incident)
        if not 1 <= part <= parts:
            raise NotFound(f"This form has no such part. The last is part {parts}.", field="part")
        rows = self.rows(printer.incident).offset((part - 1) * self.size).limit(self.size)
        of_units = self.rows is _checked_in
        found = load_units(rows, printer.reader) if of_units else db.session.scalars(rows).all()
        document = self.fill(printer, found)
        return replace(document, name=f"{document.name}, part {part} of {parts}") if parts > 1 else document


INCIDENT_FORMS = {
    "ics-210": IncidentForm("ICS 210 Resource Status Change", unit_lists.ics_210, 1000),
    "ics-211": IncidentForm("ICS 211 Incident Check-In List", unit_lists.ics_211, 2000),
    "ics-213rr": IncidentForm("ICS 213RR Resource Request Messages", ics_213rr, 200, _ordered),
    "ics-218": IncidentForm("ICS 218 Support Vehicle/Equipment Inventory", unit_lists.ics_218, 2000),
    "ics-219": IncidentForm("ICS 219 Resource Status Cards (T-cards)", ics_219, 200),
    "ics-221": IncidentForm("ICS 221 Demobilization Check-Out", ics_221, 200),
}


@downloads.get(f"/incidents/<int:incident_id>/forms/<any{tuple(INCIDENT_FORMS)}:form>.pdf", PDF_TYPE)
def incident_form(incident_id: int, form: str) -> Response:
    """Fill a form that covers a whole incident. A very large one is titled as a part: ask for `?part=2`."""
    incident = find_own_incident(incident_id)
    document = INCIDENT_FORMS[form].document(FormPrinter(incident, actor(), request.args.get("part", 1, int)))
    return document.download(f"{incident.number}-{form}")


@downloads.get(
    "/missions/<int:mission_id>/forms/<any('mission-order', 'ics-219', 'ics-221'):form>.pdf", PDF_TYPE
)
def mission_form(mission_id: int, form: str) -> Response:
    """Fill a mission's order, its T-card or its check-out."""
    mission = find(Mission, mission_id)
    if form in INCIDENT_FORMS:
        units = load_units(select(Card).filter_by(mission_id=mission.id), actor())
        document = INCIDENT_FORMS[form].fill(FormPrinter(mission.incident, actor()), units)
    else:
        document = mission_order(mission, actor())
    return document.download(f"{mission.number}-{form}")


@downloads.get("/orders/<int:order_id>/forms/ics-213rr.pdf", PDF_TYPE)
def order_form(order_id: int) -> Response:
    """Fill an order's ICS 213RR."""
    order = find(Order, order_id)
    return ics_213rr(FormPrinter(order.incident, actor()), [order]).download(f"{order.number}-ics-213rr")


@downloads.get("/offers/<int:offer_id>/forms/rsa.pdf", PDF_TYPE)
def offer_form(offer_id: int) -> Response:
    """Fill the Resource Support Agreement of an offer."""
    signed_for = db.session.scalar(visible(SupportAgreement, actor()).filter_by(offer_id=offer_id))
    offer = signed_for.offer if signed_for else find(Offer, offer_id)
    return support_agreement(offer, actor()).download(f"{offer.number}-rsa")
