"""ICS 221: one sheet for each unit that checks out."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from sqlalchemy import select

from exchange.core.access import visible
from exchange.core.database import db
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


def ics_221(paper: FormPrinter, units: Sequence[PrintedUnit]) -> Document:
    missions = {unit.mission.id: unit for unit in units if unit.mission}
    records: dict[tuple[type, int], list[Any]] = defaultdict(list)
    for model in (CheckOut, SignOff, Damage):
        for one in db.session.scalars(select(model).where(model.mission_id.in_(missions)).order_by(model.id)):
            records[model, one.mission_id].append(one)
    following = visible(Mission, paper.reader).where(Mission.previous_id.in_(missions))
    onward, required = (
        {one.previous_id: one for one in db.session.scalars(following)},
        required_desks(paper.incident),
    )
    sheets = []
    for mission_id, unit in missions.items():
        plan = next(iter(records[CheckOut, mission_id]), CheckOut())
        parts = [
            _released(paper, unit, plan),
            *_sign_offs(paper, required, records[SignOff, mission_id]),
            _remarks(plan, records[Damage, mission_id]),
            *_travel(paper, unit, plan),
            _reassignment(unit, onward.get(mission_id)),
        ]
        sheets.append(FormSheet([paper.name, paper.number], parts, paper.prepared_by(10)))
    nobody = FormSheet(
        [paper.name, paper.number], [[Block("", "Nobody has checked in.")]], paper.prepared_by(10)
    )
    return paper.document("Demobilization Check-Out", "ICS 221", sheets or [nobody])


def _released(paper: FormPrinter, unit: PrintedUnit, plan: CheckOut) -> Part:
    assert unit.mission is not None
    return [
        Block("3. Planned Release Date/Time", paper.time(plan.planned_release_at or unit.mission.until)),
        Block("4. Resource or Personnel Released", joined(unit.label, unit.card.agency), width=1.4),
        Block("5. Order Request Number", unit.request_number, width=0.9),
    ]


def _sign_offs(paper: FormPrinter, required: Sequence[Desk], signed: Sequence[SignOff]) -> list[Part]:
    def row(desk: Desk, title: str) -> list[str | bool]:
        one = next((one for one in signed if one.desk is desk), None)
        filled = [one.remarks, one.name, f"Recorded {paper.time(one.at)}"] if one else ["", "", ""]
        return [desk in required or one is not None, title, *filled]

    headings = [
        Heading("", 0.15),
        Heading("Unit"),
        Heading("Remarks", 1.3),
        Heading("Name"),
        Heading("Signature", 1.3),
    ]
    return [
        [Block("6. Resource or Personnel", "Nobody is released until every ticked box below is signed off.")],
        *(
            Listing(name, headings, [row(*desk) for desk in desks.items()])
            for name, desks in _SECTIONS.items()
        ),
    ]


def _remarks(plan: CheckOut, damage: Sequence[Damage]) -> Part:
    facts = [("Condition", label_for(plan.condition))] if plan.condition else []
    facts += [(f"Damage to {one.item}", one.description) for one in damage]
    return [Block("7. Remarks", plan.remarks or "", facts=facts, lines=3)]


def _travel(paper: FormPrinter, unit: PrintedUnit, plan: CheckOut) -> list[Part]:
    mission = unit.mission
    assert mission is not None
    leaving = [
        ("Estimated Time of Departure", paper.time(plan.leaves_at or mission.left_at)),
        (
            "Destination",
            "" if mission.reassigned_at else plan.destination or unit.departure_point or unit.card.agency,
        ),
        ("Travel Method", plan.travel_method or mission.travel_method),
        ("Manifest", f"Yes, number {mission.number}" if unit.roster else "No"),
    ]
    arriving = [
        ("Actual Release Date/Time", paper.time(mission.released_at)),
        ("Estimated Time of Arrival", paper.time(mission.home_eta)),
        ("Contact Information While Traveling", unit.contact),
        ("Area/Agency/Region Notified", unit.card.agency if mission.released_at else ""),
    ]
    room = [("Room Overnight", bool(plan.overnight))]
    return [[Block("8. Travel Information", facts=leaving), Block("", facts=arriving, checks=room)]]


def _reassignment(unit: PrintedUnit, onward: Mission | None) -> Part:
    is_reassigned = bool(unit.mission and unit.mission.reassigned_at)
    labels = ("Incident Name", "Incident Number", "Location", "Order Request Number")
    values = ["", "", "", ""]
    if onward:
        line = onward.offer.line
        values = [onward.incident.name, onward.incident.number, line.order.reporting_place, line.number]
    facts, checks = (
        list(zip(labels, values, strict=True)),
        [("Yes", is_reassigned), ("No", not is_reassigned)],
    )
    return [Block("9. Reassignment Information", facts=facts[:2], checks=checks), Block("", facts=facts[2:])]
