"""The Resource Support Agreement: the offer with its estimate, and the acceptance, each signed."""

from datetime import datetime
from decimal import Decimal
from typing import Any

from sqlalchemy import select

from exchange.core import events
from exchange.core.access import Actor
from exchange.core.database import db
from exchange.core.errors import Conflict
from exchange.core.money import show_money
from exchange.core.words import label_for
from exchange.documents.forms import Band, Block, Document, FormSheet, Heading, Listing, Part
from exchange.missions.ics_forms.printer import FormPrinter, joined
from exchange.missions.models import Mission
from exchange.orders.emac.models import Revision, SupportAgreement, SupportState
from exchange.orders.emac.signing import support_agreement_of
from exchange.orders.models import Offer

_COSTS = [
    Heading("Category", 0.8),
    Heading("Item", 3),
    *(Heading(text, align="right") for text in ("Quantity", "Rate", "Amount")),
]


def support_agreement(offer: Offer, reader: Actor) -> Document:
    """Fill the agreement. Within a state, the offer and its acceptance serve as the two signatures."""
    printer, agreement = FormPrinter(offer.line.order.incident, reader), support_agreement_of(offer)
    mission = db.session.scalar(select(Mission).filter_by(offer_id=offer.id))
    if agreement:
        terms = agreement.in_force or agreement.revisions[-1]
        states = (agreement.assisting_state.name, agreement.requesting_state.name)
    elif mission:
        terms, states = _as_accepted(mission), (offer.provider.name, offer.requester.name)
    else:
        raise Conflict(f"{offer.number} has not been accepted, so there is no agreement yet.")
    head = [
        Block("Event", printer.incident.name, width=2),
        Block("Agreement Number", agreement.number if agreement else offer.number),
        Block("Standing", _standing(agreement, terms), width=1.3),
    ]
    parts = [
        [
            Block("Requesting Party", joined(*dict.fromkeys((states[1], offer.requester.name)))),
            Block("Assisting Party", joined(*dict.fromkeys((states[0], offer.provider.name)))),
        ],
        *_offer(printer, offer, terms),
        _signature(printer, states[0], terms.assisting_signer, terms.assisting_signed_at),
        Band("Section II: Acceptance"),
        _terms(offer, mission),
        _signature(printer, states[1], terms.requesting_signer, terms.requesting_signed_at),
        *_amendments(printer, agreement),
    ]
    sheet = FormSheet(head, parts)
    return printer.document("Resource Support Agreement", "EMAC RSA" if agreement else "", [sheet])


def _as_accepted(mission: Mission) -> Revision:
    steps, offer = {one.kind: one for one in events.timeline(mission.offer)}, mission.offer
    offered, accepted = steps["offer.offer"], steps["offer.accept"]
    return Revision(
        quantity=mission.quantity,
        starts_at=mission.needed_by,
        until=mission.until,
        estimate=offer.estimate,
        estimate_items=offer.estimate_items,
        assisting_signer=offered.actor_name,
        assisting_signed_at=offered.occurred_at,
        requesting_signer=accepted.actor_name,
        requesting_signed_at=accepted.occurred_at,
    )


def _standing(agreement: SupportAgreement | None, terms: Revision) -> str:
    if agreement and agreement.state is SupportState.VOID:
        return "Void"
    standing = "In force" if terms.requesting_signed_at else "Not yet binding"
    return joined(standing, terms.sequence and terms.title)


def _offer(printer: FormPrinter, offer: Offer, terms: Revision) -> list[Part]:
    order, resource = offer.line.order, offer.resource
    estimate = "Not stated" if terms.estimate is None else show_money(terms.estimate)
    declaration = printer.incident.declaration or ("Declared" if printer.incident.declared else "None")
    offered = joined(f"{terms.quantity:,} × {resource.title}", resource.name, offer.difference)
    return [
        [
            Block("Request Number", offer.line.number),
            Block("Declaration", declaration),
            Block("Under", joined(offer.agreement) or "The requester's own resource", width=2),
        ],
        Band("Section I: Offer"),
        [Block("Resource", offered)],
        [Block("Mission Description", order.note or offer.line.title)],
        [
            Block("Starts", printer.time(terms.starts_at)),
            Block("Ends", printer.time(terms.until)),
            Block("Staging Location and Contact", joined(order.reporting_place, order.contact), width=2),
        ],
        [Block("Working Conditions and Safety Concerns", order.safety_concerns)],
        Listing("Cost Estimate", _COSTS, [_cost(item) for item in terms.estimate_items], least_rows=2),
        [Block("Total Estimate", estimate)],
    ]


def _cost(item: dict[str, Any]) -> list[str]:
    rate, amount = (
        show_money(Decimal(item[key]).normalize()) if item.get(key) else "" for key in ("rate", "amount")
    )
    described = joined(item["description"], not amount and item.get("source"))
    quantity = joined(item.get("quantity"), item.get("unit"), between=" ")
    return [label_for(item.get("category", "")), described, quantity, rate, amount]


def _terms(offer: Offer, mission: Mission | None) -> Part:
    frozen = [(heading, words) for heading, words in mission.terms.get("words", [])] if mission else []
    under = f"Those of {offer.agreement}." if offer.agreement else ""
    return [Block("Terms of Reimbursement", "" if frozen else under, facts=frozen)]


def _signature(printer: FormPrinter, party: str, signer: str, at: datetime | None) -> Part:
    return [
        Block(f"For {party}", signer, width=1.5),
        Block("Signature", "Given in the exchange" if at else ""),
        Block("Date/Time", printer.time(at)),
    ]


def _amendments(printer: FormPrinter, agreement: SupportAgreement | None) -> list[Part]:
    revisions = agreement.revisions if agreement else []
    rows = [
        [
            one.title,
            printer.time(one.until),
            "" if one.estimate is None else show_money(one.estimate),
            joined(one.reason, one.refusal and f"Refused: {one.refusal}"),
            printer.time(one.requesting_signed_at),
        ]
        for one in revisions
    ]
    headings = [Heading(text) for text in ("Revision", "Ends", "Estimate", "Reason", "Signed by both")]
    return [Listing("Revisions", headings, rows)] if len(rows) > 1 else []
