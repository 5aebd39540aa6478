"""The hurricane under a unified command: an approved plan under way, and the next one being worked out."""

from decimal import Decimal
from typing import Any

from exchange.command import commands
from exchange.command.forms import plan_forms as forms
from exchange.command.models import Command
from exchange.command.organization import people, positions, transfers
from exchange.command.organization.models import Position
from exchange.command.organization.titles import PositionKind
from exchange.command.planning import approval, periods
from exchange.command.planning.models import Period
from exchange.core.access import Actor
from exchange.demo.scenes.jurisdictions import ALS, ENGINE, PUMP, SWIFTWATER
from exchange.demo.scenes.storm import COAST
from exchange.demo.stage import Stage

CUE = 60

STAFF = {
    "Safety Officer": "Blair Sample",
    "Public Information Officer": "Casey Sample",
    "Operations Section": "Devon Sample",
    "Planning Section": "Emery Sample",
    "Logistics Section": "Finley Sample",
    "Division A": "Gale Sample",
    "Rescue Group": "Harper Sample",
    "Medical Group": "Indy Sample",
}
ELEMENTS = [(PositionKind.DIVISION, "A"), (PositionKind.GROUP, "Rescue"), (PositionKind.GROUP, "Medical")]
WORK = {
    "Division A": "Clear the routes to the hospital, and answer calls east of the river.",
    "Rescue Group": "Search the flooded neighborhoods by boat, and bring people to the high school.",
    "Medical Group": "Move the residents of two nursing homes inland.",
}
FORMS: dict[Any, dict[str, Any]] = {
    forms.OBJECTIVES: {
        "objectives": "1. Keep responders and the public safe.\n2. Search every flooded street by dark.\n"
        "3. Evacuate both nursing homes before the river crests.\n4. Keep one route to the hospital open.",
        "emphasis": "Life safety comes before property. No boat works alone.",
        "awareness": "The river crests tomorrow morning. Gusts ease after midnight.",
    },
    forms.RADIO: {
        "channels": [
            {
                "channel": "1",
                "function": "Command",
                "name": "8CALL90",
                "receive": "851.0125",
                "transmit": "806.0125",
            },
            {"channel": "2", "function": "Tactical", "name": "8TAC91", "assignment": "Division A"},
            {
                "channel": "3",
                "function": "Tactical",
                "name": "8TAC92",
                "assignment": "Rescue Group, Medical Group",
            },
        ],
        "instructions": "Use plain language. Report to your supervisor each hour.",
    },
    forms.CONTACTS: {"others": [{"title": "Power company", "name": "Storm desk", "contact": "910-555-0190"}]},
    forms.MEDICAL: {
        "aid_stations": [{"name": "Base aid station", "location": "The base", "paramedics": True}],
        "transport": [{"name": "County EMS", "location": "Staging", "contact": "8TAC92", "level": "ALS"}],
        "hospitals": [
            {
                "name": "Sample Regional Hospital",
                "contact": "910-555-0120",
                "ground_minutes": 15,
                "helipad": True,
            }
        ],
        "procedures": "Call “medical emergency” on the command channel, and give your position.",
    },
    forms.SAFETY: {
        "message": "Wear a life jacket within ten feet of water.\nTreat every downed line as live.",
        "site_safety_plan": True,
        "site_safety_plan_at": "The command post",
    },
    forms.HAZARDS: {
        "hazards": [
            {"area": "Division A", "hazards": "Downed lines, falling limbs", "mitigations": "Post a lookout"},
            {
                "area": "Rescue Group",
                "hazards": "Swift, polluted water",
                "mitigations": "Dry suits; wash down",
            },
        ]
    },
}


def play(stage: Stage) -> None:
    chief = stage.manager(COAST)
    with stage.at(-30):
        command = commands.start_command(stage.incidents[COAST], chief, commander="Jamie Sample")
        chart = _organize(stage, command, chief)
    with stage.at(-3):
        start = stage.time(-2).replace(minute=0)
        first = periods.start_period(command, chief, starts_at=start)
        for layout, values in FORMS.items():
            periods.write_form(first, layout, chief, **layout.input().load(values))
        _assign(first, chief, chart["Division A"], (ENGINE, 1, 2))
        _assign(first, chief, chart["Rescue Group"], (SWIFTWATER, 1, 2))
        _assign(first, chief, chart["Medical Group"], (ALS, None, 4))
        approval.approve_medical_plan(first, chief)
        approval.approve_plan(first, chief)
    with stage.at(0):
        approval.post_to_cards(first)
        second = periods.start_period(command, chief)
        _assign(second, chief, chart["Division A"], (ENGINE, 1, 4), (PUMP, 1, 2))
        _assign(second, chief, chart["Rescue Group"], (SWIFTWATER, 1, 1))


def _organize(stage: Stage, command: Command, chief: Actor) -> dict[str, Position]:
    shares = {COAST: 70, "Pender": 30}
    members = [
        {"organization_id": stage.organizations[one].id, "percent": Decimal(shares[one])} for one in shares
    ]
    point, basis = "Logistics, at the county EOC", "By the number of flooded homes in each county."
    commands.unify(command, chief, members=members, ordering_point=point, cost_basis=basis)
    for kind, name in ELEMENTS:
        positions.add_position(command, chief, kind=kind, name=name)
    chart = {position.name: position for position in Position.of(command)}
    for number, (position, name) in enumerate(STAFF.items()):
        staffer = people.check_in_staff(command, chief, name=name, contact=f"910-555-01{number:02}")
        positions.fill_position(chart[position], chief, person=staffer.key)
    ours, theirs = Position.of(command, kind=PositionKind.COMMANDER)
    partner = people.check_in_staff(command, chief, name="Kai Sample", agency="Pender County")
    positions.fill_position(theirs, chief, person=partner.key)
    relief = people.check_in_staff(command, chief, name="Avery Sample", contact="910-555-0110")
    briefing = {"situation": "Landfall is past and the river is rising.", "needs": "Boats and ambulances."}
    transfers.transfer_command(ours, chief, person=relief.key, at=None, **briefing)
    return chart


def _assign(period: Period, chief: Actor, site: Position, *wants: tuple[str, int | None, int]) -> None:
    required = [dict(zip(("definition", "type", "quantity"), want, strict=True)) for want in wants]
    periods.write_form(period, forms.ASSIGNMENTS, chief, site.id, work=WORK[site.name], requirements=required)
