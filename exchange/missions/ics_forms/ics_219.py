"""ICS 219: each unit's T-card, front and back, on the colour of its kind."""

from collections.abc import Iterable

from exchange.core import clock
from exchange.documents.forms import Band, Block, Cards, Document, FormSheet, Part
from exchange.missions.ics_forms.printer import FormPrinter, joined
from exchange.missions.ics_forms.units import PrintedUnit
from exchange.missions.t_card_board.models import Duty, Outage, StatusChange

CHANGES_ON_THE_BACK = 4


def ics_219(printer: FormPrinter, units: Iterable[PrintedUnit]) -> Document:
    faces = [(unit.card.stock.fill, face(printer, unit)) for unit in units for face in (_front, _back)]
    parts: list[Part] = [Cards(faces)] if faces else [[Block("", "Nobody has checked in.")]]
    sheet = FormSheet([printer.name, printer.number], parts)
    return printer.document("Resource Status Cards", "ICS 219", [sheet], landscape=True)


def _top(printer: FormPrinter, unit: PrintedUnit, side: str) -> list[Part]:
    last_day = printer.short_time(unit.mission.until).partition(" ")[0] if unit.mission else ""
    return [
        [
            Block("ST/Unit", unit.agency_code),
            Block("LDW", last_day, width=1.1),
            Block("# Pers", str(unit.card.people or ""), width=0.8),
            Block("Order #", unit.request_number),
        ],
        [Block("Agency", unit.card.agency), Block("Name/ID #", unit.card.name)],
        [Block("Cat/Kind/Type", unit.card.title)],
        Band(side),
    ]


def _front(printer: FormPrinter, unit: PrintedUnit) -> list[Part]:
    card, mission = unit.card, unit.mission
    etd, eta = (mission.departed_at or mission.departs_at, mission.eta) if mission else (None, None)
    lines = {
        "Date/Time Checked In": printer.time(card.history[0].at) if card.history else "",
        "Leader Name": card.leader if unit.roster or card.arrival else "",
        "Primary Contact Information": unit.contact,
        "Resource ID #(s) or Name(s)": joined(*(one for one in unit.roster if one.is_serving)),
        "Home Base": unit.resource.home_location or card.agency if unit.resource else card.agency,
        "Departure Point": unit.departure_point,
    }
    return [
        *_top(printer, unit, "Front"),
        *([Block(label, text)] for label, text in lines.items()),
        [Block("ETD", printer.short_time(etd)), Block("ETA", printer.short_time(eta))],
        [Block("Date/Time Ordered", printer.time(mission.offer.line.order.opened_at if mission else None))],
        [Block("Remarks", f"In {card.formation}" if card.formation else "")],
        [Block("Prepared by", joined(printer.reader.name, printer.time(clock.now())))],
        _stock(unit),
    ]


def _back(printer: FormPrinter, unit: PrintedUnit) -> list[Part]:
    latest = unit.card.history[-CHANGES_ON_THE_BACK:]
    blanks = [StatusChange(assignment="", note="")] * (CHANGES_ON_THE_BACK - len(latest))
    return [
        *_top(printer, unit, "Back"),
        *(row for change in (*latest, *blanks) for row in _change(printer, change)),
        _stock(unit),
    ]


def _change(printer: FormPrinter, change: StatusChange) -> list[Part]:
    checks = [
        ("Assigned", change.duty is Duty.ASSIGNED),
        ("Available", change.duty is Duty.AVAILABLE),
        ("O/S Rest", change.outage is Outage.REST),
        ("O/S Mech", change.outage is Outage.MECHANICAL),
        ("O/S Pers", change.outage is Outage.PERSONNEL),
    ]
    expected = change.back_at and f"ETR {printer.short_time(change.back_at)}"
    notes = joined("Released" if change.id and not change.duty else change.assignment, expected, change.note)
    return [
        [
            Block("Incident Location", joined(change.place), width=1.2),
            Block("Time", printer.short_time(change.at)),
        ],
        [Block("", notes, checks=checks)],
    ]


def _stock(unit: PrintedUnit) -> Part:
    stock = unit.card.stock
    return [Block(f"ICS {stock.form} {stock.label} ({stock.colour})".upper(), lines=0)]
