"""ICS 213RR: one sheet for each order."""

from collections.abc import Sequence

from exchange.core.money import show_money, total
from exchange.core.words import label_for
from exchange.documents.forms import Band, Block, Document, FormSheet, Heading, Listing, Part
from exchange.missions.ics_forms.printer import FormPrinter, joined
from exchange.orders.models import Line, Offer, OfferState, Order
from exchange.orders.vocabulary import Priority

_HEADINGS = [
    Heading("Qty.", 0.4, align="right"),
    Heading("Kind", 0.7),
    Heading("Type", 0.4),
    Heading("Detailed Item Description", 3.6),
    Heading("Arrival Requested", 1.3),
    Heading("Arrival Estimated", 1.3),
    Heading("Cost", 0.9, align="right"),
]


def ics_213rr(printer: FormPrinter, orders: Sequence[Order]) -> Document:
    nothing = FormSheet([printer.name], [[Block("", "Nothing has been ordered.")]])
    sheets = [_sheet(printer, order) for order in orders] or [nothing]
    return printer.document("Resource Request Message", "ICS 213RR", sheets, landscape=True)


def _sheet(printer: FormPrinter, order: Order) -> FormSheet:
    head = [
        printer.name,
        Block("2. Date/Time", printer.time(order.opened_at or order.created_at)),
        Block("3. Resource Request Number", order.number),
    ]
    parts = [*_requestor(printer, order), *_logistics(printer, order), *_finance(printer, order)]
    return FormSheet(head, parts)


def _requestor(printer: FormPrinter, order: Order) -> list[Part]:
    reporting = joined(order.reporting_place, order.reporting_position, order.contact)
    sources = [(f"Line {line.code}", _sources(line)) for line in order.lines]
    priorities = [(label_for(one), one is order.priority) for one in Priority]
    return [
        Band("Requestor"),
        Listing("4. Order", _HEADINGS, [_line(printer, line) for line in order.lines], least_rows=4),
        [Block("5. Requested Delivery/Reporting Location", reporting)],
        [Block("6. Suitable Substitutes and/or Suggested Sources", facts=sources)],
        [
            Block("7. Requested by Name/Position", joined(order.requested_by, order.requester)),
            Block("8. Priority", checks=priorities),
            Block("9. Section Chief Approval", order.approved_by),
        ],
    ]


def _sources(line: Line) -> str:
    return joined("Substitutes accepted" if line.substitutes else "No substitutes", line.suggested_sources)


def _line(printer: FormPrinter, line: Line) -> list[str]:
    accepted = _accepted(printer, line)
    state = line.state != "open" and label_for(line.state)
    estimates = [one.estimate for one in accepted if one.estimate is not None]
    return [
        f"{line.quantity:,}",
        label_for(line.definition.kind) if line.definition else "",
        str(line.type or ""),
        joined(line.title, f"until {printer.time(line.until)}", state),
        printer.time(line.needed_by),
        printer.time(max((one.arrives_at for one in accepted if one.arrives_at), default=None)),
        show_money(total(estimates)) if estimates else "",
    ]


def _logistics(printer: FormPrinter, order: Order) -> list[Part]:
    accepted = [offer for line in order.lines for offer in _accepted(printer, line)]
    contacts = {joined(one.resource.contact_phone, one.resource.contact_email) for one in accepted}
    return [
        Band("Logistics"),
        [
            Block("10. Logistics Order Number", joined(*(one.number for one in accepted))),
            Block("11. Supplier Phone/Fax/Email", joined(*sorted(contacts), between="; ")),
            Block("12. Name of Supplier/POC", joined(*sorted({one.provider.name for one in accepted}))),
        ],
        [Block("13. Notes", joined(order.note, order.safety_concerns, between="\n"))],
        [
            Block("14. Approval Signature of Auth Logistics Rep"),
            Block("15. Date/Time"),
            Block("16. Order placed by", checks=[("SPUL", False), ("PROC", False)]),
        ],
    ]


def _finance(printer: FormPrinter, order: Order) -> list[Part]:
    funding = f"Funding code {order.funding_code}" if order.funding_code and _is_ours(printer) else ""
    signed = [Block("18. Finance Section Signature"), Block("19. Date/Time")]
    return [Band("Finance"), [Block("17. Reply/Comments from Finance", funding), *signed]]


def _accepted(printer: FormPrinter, line: Line) -> list[Offer]:
    """Return a line's accepted offers. A partner sees only its own."""
    seen = (one for one in line.offers if _is_ours(printer) or one.provider_id in printer.reader.overseen)
    return [one for one in seen if one.state is OfferState.ACCEPTED]


def _is_ours(printer: FormPrinter) -> bool:
    return printer.reader.is_system or printer.incident.requester_id in printer.reader.overseen
