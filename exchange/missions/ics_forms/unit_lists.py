"""The forms that list an incident's units: ICS 210, 211 and 218."""

from collections.abc import Iterable, Iterator
from datetime import datetime
from operator import itemgetter
from typing import Any, NamedTuple

from exchange.core import clock
from exchange.documents.forms import Block, Document, FormSheet, Heading, Listing, Part
from exchange.incidents.models import PlaceKind
from exchange.missions.accountability.staff import StaffMember, staff_of
from exchange.missions.ics_forms.printer import FormPrinter, joined
from exchange.missions.ics_forms.units import PrintedUnit
from exchange.missions.rosters.models import EntryKind
from exchange.missions.t_card_board.card_kinds import CardKind
from exchange.missions.t_card_board.card_status import describe

_LOCATIONS = {
    "Base": {PlaceKind.BASE},
    "Staging Area": {PlaceKind.STAGING_AREA},
    "ICP": {PlaceKind.COMMAND_POST},
    "Helibase": {PlaceKind.HELIBASE},
    "Other": {PlaceKind.CAMP, PlaceKind.OTHER},
}
_CHECK_IN = {
    "5. State": 3,
    "Agency": 6.5,
    "Category": 8.5,
    "Kind": 7.5,
    "Type": 2.5,
    "Resource Name or Identifier": 11,
    "ST or TF": 3,
    "6. Order Request #": 7,
    "7. Date/Time Check-In": 7,
    "8. Leader's Name": 9,
    "9. Total Number of Personnel": 4,
    "10. Incident Contact Information": 9,
    "11. Home Unit or Agency": 10,
    "12. Departure Point, Date and Time": 10,
    "13. Method of Travel": 7,
    "14. Incident Assignment": 9,
    "15. Other Qualifications": 8,
    "16. Data Provided to Resources Unit": 7,
}
_VEHICLES = {
    "Order Request Number": 7,
    "Incident ID No.": 7,
    "Vehicle or Equipment Classification": 11,
    "Vehicle or Equipment Make": 9,
    "Category/ Kind/Type, Capacity, or Size": 10,
    "Vehicle or Equipment Features": 9,
    "Agency or Owner": 10,
    "Operator Name or Contact": 10,
    "Vehicle License or ID No.": 8,
    "Incident Assignment": 9,
    "Incident Start Date and Time": 7,
    "Incident Release Date and Time": 7,
}
_ROLLING = {CardKind.ENGINE, CardKind.EQUIPMENT}


class _Change(NamedTuple):
    """A change of status, as the ICS 210 sorts and prints it."""

    at: datetime
    id: int
    row: list[str]
    comment: tuple[str, str] | None


def ics_210(printer: FormPrinter, units: Iterable[PrintedUnit]) -> Document:
    changes = sorted(change for unit in units for change in _changes(printer, unit))
    headings = [
        Heading("3. Resource Number", 1.2),
        Heading("4. New Status (Available, Assigned, O/S)"),
        Heading("5. From (Assignment and Status)", 1.3),
        Heading("6. To (Assignment and Status)", 1.3),
        Heading("7. Time and Date of Change", 1.1),
    ]
    start = printer.time(changes[0].at) if changes else ""
    span = [("From", start), ("To", printer.time(clock.now()))]
    period = Block("2. Operational Period", facts=span, width=1.3)
    comments = [change.comment for change in changes if change.comment]
    parts: list[Part] = [
        Listing("", headings, [change.row for change in changes], least_rows=18),
        [Block("8. Comments", facts=comments, lines=4)],
    ]
    sheet = FormSheet([printer.name, period], parts, printer.prepared_by(9))
    return printer.document("Resource Status Change", "ICS 210", [sheet])


def ics_211(printer: FormPrinter, units: Iterable[PrintedUnit]) -> Document:
    staff = staff_of(printer.incident) if printer.part == 1 else []
    arrivals = [(one.checked_in_at, _staff_row(printer, one)) for one in staff]
    kinds = {PlaceKind.COMMAND_POST} if staff else set()
    for unit in units:
        check_in = unit.card.history[0]
        arrivals.append((check_in.at, _unit_row(printer, unit)))
        if check_in.place:
            kinds.add(check_in.place.kind)
    arrivals.sort(key=itemgetter(0))
    checks = [(label, bool(kinds & wanted)) for label, wanted in _LOCATIONS.items()]
    head = [
        printer.name,
        printer.number,
        Block("3. Check-In Location", checks=checks, width=2.4),
        Block("4. Start Date/Time", printer.time(arrivals[0][0]) if arrivals else "", width=1.1),
    ]
    listing = Listing(
        f"Check-In Information (times are {printer.zone})",
        [Heading(text, width, upright=True) for text, width in _CHECK_IN.items()],
        [row for _, row in arrivals],
        least_rows=12,
        size=7.5,
    )
    sheet = FormSheet(head, [listing], printer.prepared_by(17))
    return printer.document("Incident Check-In List", "ICS 211", [sheet], landscape=True)


def ics_218(printer: FormPrinter, units: Iterable[PrintedUnit]) -> Document:
    head = [
        printer.name,
        printer.number,
        Block("3. Date/Time Prepared", printer.time(clock.now())),
        Block("4. Vehicle/Equipment Category", "All", width=1.3),
    ]
    listing = Listing(
        f"5. Vehicle/Equipment Information (times are {printer.zone})",
        [Heading(text, width) for text, width in _VEHICLES.items()],
        [row for unit in units for row in _vehicles(printer, unit)],
        least_rows=14,
        size=8,
    )
    sheet = FormSheet(head, [listing], printer.prepared_by(6))
    return printer.document("Support Vehicle/Equipment Inventory", "ICS 218", [sheet], landscape=True)


def _changes(printer: FormPrinter, unit: PrintedUnit) -> Iterator[_Change]:
    for old, now in zip([None, *unit.card.history], unit.card.history, strict=False):
        when = printer.time(now.at)
        row = [unit.label, now.status, describe(old) if old else "Check-in", describe(now), when]
        yield _Change(now.at, now.id, row, (f"{unit.card}, {when}", now.note) if now.note else None)


def _staff_row(printer: FormPrinter, member: StaffMember) -> list[str]:
    cells = {
        "Category": "Overhead",
        "Kind": "Personnel",
        "Resource Name or Identifier": member.name,
        "6. Order Request #": "Not ordered",
        "7. Date/Time Check-In": printer.short_time(member.checked_in_at),
        "9. Total Number of Personnel": "1",
        "10. Incident Contact Information": member.contact,
        "11. Home Unit or Agency": member.agency,
        "14. Incident Assignment": member.position,
        "16. Data Provided to Resources Unit": printer.short_time(member.recorded_at),
    }
    return [cells.get(heading, "") for heading in _CHECK_IN]


def _unit_row(printer: FormPrinter, unit: PrintedUnit) -> list[str]:
    card, mission = unit.card, unit.mission
    checked_in = printer.short_time(card.history[0].at)
    return [
        unit.state_code,
        unit.agency_code,
        *unit.typing,
        card.name,
        {"strike_team": "ST", "task_force": "TF"}[card.formation.kind] if card.formation else "",
        unit.request_number,
        checked_in,
        card.leader,
        str(card.people or ""),
        unit.contact,
        card.agency,
        joined(unit.departure_point, printer.short_time(mission.departed_at if mission else None)),
        mission.travel_method if mission else "",
        unit.assignment,
        joined(*sorted({one.position for one in unit.named(EntryKind.PERSON)})),
        printer.short_time(card.history[0].created_at),
    ]


def _vehicles(printer: FormPrinter, unit: PrintedUnit) -> Iterator[list[str]]:
    card, resource = unit.card, unit.resource
    start, end = card.history[0].at, None if card.duty else card.since

    def row(*vehicle: str, plate: str, joined_at: Any = None, left_at: Any = None) -> list[str]:
        served = (printer.short_time(max(start, joined_at or start)), printer.short_time(left_at or end))
        operator = joined(card.leader, unit.contact)
        return [unit.request_number, *vehicle, card.agency, operator, plate, unit.assignment, *served]

    if resource and card.kind in _ROLLING:
        make = joined(resource.manufacturer, resource.model, between=" ")
        yield row(
            card.name, card.title, make, joined(*unit.typing[:2]), resource.description, plate=resource.code
        )
    for one in unit.named(EntryKind.VEHICLE):
        described = (one.name, one.position, one.make, "", one.features)
        yield row(*described, plate=one.identifier, joined_at=one.starts_at, left_at=one.ends_at)
