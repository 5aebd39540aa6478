"""The mission order: what NIMS says that everyone who deploys is told."""

from exchange.core.access import Actor
from exchange.core.errors import Conflict
from exchange.core.settings import site_url
from exchange.core.times import show_span
from exchange.core.words import label_for
from exchange.documents.forms import Band, Block, Document, FormSheet, Heading, Listing, Part
from exchange.missions.ics_forms.printer import FormPrinter, joined
from exchange.missions.models import Mission, MissionState
from exchange.missions.rosters.models import RosterEntry
from exchange.missions.rosters.rosters import roster_seen_by
from exchange.missions.t_card_board.models import Card


def mission_order(mission: Mission, reader: Actor) -> Document:
    if mission.offer.awaits_signatures and mission.departed_at is None:
        raise Conflict("The mission order is issued once both states have signed the support agreement.")
    printer = FormPrinter(mission.incident, reader)
    head = [Block("Incident", mission.incident.name, width=2), Block("Mission Number", mission.number)]
    parts = [*_who(mission), Band("Notification"), *_notification(printer, mission), _roster(mission, reader)]
    name = "Mission Order (cancelled)" if mission.state is MissionState.CANCELLED else "Mission Order"
    return printer.document(name, "", [FormSheet(head, parts, printer.prepared_by())])


def _who(mission: Mission) -> list[Part]:
    facts = [
        ("What", f"{mission.quantity:,} × {mission.title}"),
        ("Provider", mission.provider.name),
        ("Requester", mission.requester.name),
        ("Agreement", joined(mission.agreement)),
        ("People", joined(Card.of(mission).people)),
    ]
    scanned = site_url(f"/missions/{mission.id}/check-in")
    resource = Block("Resource", mission.resource.name, facts=[one for one in facts if one[1]], width=4)
    return [[resource, Block("Scan at check-in", qr=scanned, lines=0)]]


def _notification(printer: FormPrinter, mission: Mission) -> list[Part]:
    order = mission.offer.line.order
    leaves = mission.departed_at or mission.departs_at or (mission.eta and mission.eta - mission.journey)
    place = mission.departure_point or mission.resource.home_location or mission.provider.name
    reporting = [
        ("Address", order.reporting_place or order.requester.name),
        ("Report to", order.reporting_position),
        ("Phone or radio", order.contact),
    ]
    duration = f"{show_span(mission.until - mission.needed_by)}, until {printer.time(mission.until)}"
    return [
        [
            Block("1. Date, Time and Place of Departure", f"{printer.time(leaves)}\n{place}", width=1.3),
            Block("2. Mode of Transportation", joined(mission.travel_method, mission.contact, between="\n")),
            Block("3. Estimated Arrival", printer.time(mission.eta)),
        ],
        [Block("4. Reporting Location", facts=reporting)],
        [
            Block("5. Anticipated Assignment", order.note or mission.offer.line.title, width=1.3),
            Block("6. Anticipated Duration", duration),
        ],
        [
            Block("7. Resource Order Number", mission.offer.line.number),
            Block("8. Incident Number", mission.incident.number),
            Block("9. Cost and Funding Codes", _cost_codes(mission)),
        ],
        [Block("Health and Safety Concerns", order.safety_concerns or "None were stated.", lines=2)],
        [Block("Release and Return Instructions", mission.resource.release_instructions)],
    ]


def _cost_codes(mission: Mission) -> str:
    """Return the codes to which those who deploy charge their costs."""
    declaration = mission.incident.declaration
    return joined(mission.offer.line.order.funding_code, declaration, f"Charge to {mission.number}")


def _roster(mission: Mission, reader: Actor) -> Part:
    def row(entry: RosterEntry) -> list[str]:
        role = "Leader" if entry.is_leader else label_for(entry.kind)
        return [entry.name, role, entry.position, entry.identifier, entry.contact]

    rows = [row(entry) for entry in roster_seen_by(reader, mission) if entry.is_serving]
    widths = {"Name": 1.5, "As": 0.5, "Position or Class": 1.5, "Badge or Plate": 0.9, "Phone": 1}
    return Listing("Roster", [Heading(*one) for one in widths.items()], rows, least_rows=4)
