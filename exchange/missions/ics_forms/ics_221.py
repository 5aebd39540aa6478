"""ICS 221: one sheet for each unit that checks out."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import starmap
from typing import Any

from sqlalchemy import select

from exchange.core.access import visible
from exchange.core.database import db
from exchange.core.id_lists import id_list
from exchange.core.words import label_for
from exchange.documents.forms import Block, Document, FormSheet, Heading, Listing, Part
from exchange.missions.demobilization.check_out import required_desks
from exchange.missions.demobilization.models import CheckOut, Damage, Desk, SignOff
from exchange.missions.ics_forms.printer import FormPrinter, joined
from exchange.missions.ics_forms.units import PrintedUnit
from exchange.missions.models import Mission

_SECTIONS = {
    "Logistics Section": {
        Desk.SUPPLY: "Supply Unit",
        Desk.COMMUNICATIONS: "Communications Unit",
        Desk.FACILITIES: "Facilities Unit",
        Desk.GROUND_SUPPORT: "Ground Support Unit",
        Desk.SECURITY: "Security Manager",
    },
    "Finance/Administration Section": {Desk.TIME: "Time Unit"},
    "Other Section/Staff": {Desk.OTHER: "Other"},
    "Planning Section": {
        Desk.DOCUMENTATION: "Documentation Leader",
        Desk.DEMOBILIZATION: "Demobilization Leader",
    },
}
_SIGN_OFF_WIDTHS = {"": 0.15, "Unit": 1, "Remarks": 1.3, "Name": 1, "Signature": 1.3}


def ics_221(printer: FormPrinter, units: Iterable[PrintedUnit]) -> Document:
    missions = {unit.mission.id: unit for unit in units if unit.mission}
    records: dict[tuple[type, int], list[Any]] = defaultdict(list)
    for model in (CheckOut, SignOff, Damage):
        theirs = select(model).where(model.mission_id.in_(id_list(missions))).order_by(model.id)
        for one in db.session.scalars(theirs):
            records[model, one.mission_id].append(one)
    later = visible(Mission, printer.reader).where(Mission.previous_id.in_(id_list(missions)))
    following = {one.previous_id: one for one in db.session.scalars(later)}
    required = required_desks(printer.incident)
    head, foot = [printer.name, printer.number], printer.prepared_by(10)
    sheets = []
    for mission_id, unit in missions.items():
        plan = next(iter(records[CheckOut, mission_id]), CheckOut())
        parts = [
            _released(printer, unit, plan),
            *_sign_offs(printer, required, records[SignOff, mission_id]),
            _remarks(plan, records[Damage, mission_id]),
            *_travel(printer, unit, plan),
            _reassignment(unit, following.get(mission_id)),
        ]
        sheets.append(FormSheet(head, parts, foot))
    nobody = FormSheet(head, [[Block("", "Nobody has checked in.")]], foot)
    return printer.document("Demobilization Check-Out", "ICS 221", sheets or [nobody])


def _released(printer: FormPrinter, unit: PrintedUnit, plan: CheckOut) -> Part:
    assert unit.mission is not None
    return [
        Block("3. Planned Release Date/Time", printer.time(plan.planned_release_at or unit.mission.until)),
        Block("4. Resource or Personnel Released", joined(unit.label, unit.card.agency), width=1.4),
        Block("5. Order Request Number", unit.request_number, width=0.9),
    ]


def _sign_offs(printer: FormPrinter, required: Sequence[Desk], signed: Sequence[SignOff]) -> list[Part]:
    def row(desk: Desk, title: str) -> list[str | bool]:
        one = next((one for one in signed if one.desk is desk), None)
        filled = [one.remarks, one.name, f"Recorded {printer.time(one.at)}"] if one else ["", "", ""]
        return [desk in required or one is not None, title, *filled]

    headings = [Heading(*one) for one in _SIGN_OFF_WIDTHS.items()]
    lists = [Listing(name, headings, [*starmap(row, desks.items())]) for name, desks in _SECTIONS.items()]
    rule = "Nobody is released until every ticked box below is signed off."
    return [[Block("6. Resource or Personnel", rule)], *lists]


def _remarks(plan: CheckOut, damage: Sequence[Damage]) -> Part:
    facts = [("Condition", label_for(plan.condition))] if plan.condition else []
    facts += [(f"Damage to {one.item}", one.description) for one in damage]
    return [Block("7. Remarks", plan.remarks or "", facts=facts, lines=3)]


def _travel(printer: FormPrinter, unit: PrintedUnit, plan: CheckOut) -> list[Part]:
    mission = unit.mission
    assert mission is not None
    home = plan.destination or unit.departure_point or unit.card.agency
    leaving = [
        ("Estimated Time of Departure", printer.time(plan.leaves_at or mission.left_at)),
        ("Destination", "" if mission.reassigned_at else home),
        ("Travel Method", plan.travel_method or mission.travel_method),
        ("Manifest", f"Yes, number {mission.number}" if unit.roster else "No"),
    ]
    arriving = [
        ("Actual Release Date/Time", printer.time(mission.released_at)),
        ("Estimated Time of Arrival", printer.time(mission.home_eta)),
        ("Contact Information While Traveling", unit.contact),
        ("Area/Agency/Region Notified", unit.card.agency if mission.released_at else ""),
    ]
    room = [("Room Overnight", bool(plan.overnight))]
    return [[Block("8. Travel Information", facts=leaving), Block("", facts=arriving, checks=room)]]


def _reassignment(unit: PrintedUnit, following: Mission | None) -> Part:
    is_reassigned = bool(unit.mission and unit.mission.reassigned_at)
    labels = ("Incident Name", "Incident Number", "Location", "Order Request Number")
    values = ["", "", "", ""]
    if following:
        line = following.offer.line
        values = [following.incident.name, following.incident.number, line.order.reporting_place, line.number]
    facts = list(zip(labels, values, strict=True))
    checks = [("Yes", is_reassigned), ("No", not is_reassigned)]
    return [Block("9. Reassignment Information", facts=facts[:2], checks=checks), Block("", facts=facts[2:])]
