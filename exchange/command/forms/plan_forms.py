"""The forms of the Incident Action Plan, in the order in which they are bound."""

from functools import partial

from exchange.command.facts import ASSIGNMENT_LIST
from exchange.command.forms import boxes, drawings, sources
from exchange.command.forms.boxes import count, flag, moment, one_of, prose, prose_box, table, text, text_box
from exchange.command.forms.layout import Box, Copy, Layout, Values
from exchange.command.organization import titles
from exchange.core import fields as f
from exchange.core.errors import Invalid
from exchange.typing.definitions import resolve_definition
from exchange.typing.schemas import DefinitionName, TypeLevel


def _contents(copy: Copy) -> str:
    return "\n".join(map(str, (*PLAN_FORMS[1:], *copy.facts.enclosures)))


def _staff(key: str, label: str, source: object) -> Box:
    columns = {
        "title": text("Position", share=1.6),
        "name": text(share=1.3),
        "agency": text(),
        "contact": text(),
    }
    return table(key, label, key.replace("_", " ") + " position", columns, source=source)


def _section(key: str, label: str, part: str) -> Box:
    return _staff(key, label, partial(sources.part_of_chart, part=part))


def _check_requirements(values: Values) -> None:
    """Refuse incomplete or repeated rows, and store each definition by its code, since names can change."""
    seen = set()
    for at, row in boxes.each_row(values, "requirements"):
        for name in ("definition", "quantity"):
            if not row[name]:
                raise Invalid("This is required.", field=at + name)
        try:
            row["definition"] = resolve_definition(row["definition"], row["type"], type_required=True).code
        except Invalid as refusal:
            raise refusal.under(at.rstrip(".")) from None
        if (row["definition"], row["type"]) in seen:
            raise Invalid("This kind and type is listed twice. Keep one row.", field=at + "definition")
        seen.add((row["definition"], row["type"]))


_FIGURES = {name: count() for name in ("required", "have", "on_order", "need")}

PLACES = table(
    "places",
    "Places",
    "map place",
    {
        "number": count("No.", share=0.3),
        "name": text("Place", share=1.5),
        "kind": text(),
        "address": text(share=1.5),
        "grid": text("National Grid"),
        "latitude": f.Measure(-90, 90, printed=False),
        "longitude": f.Measure(-180, 180, printed=False),
    },
    source=sources.places,
    draw=drawings.draw_map,
)
CHART = table(
    "positions",
    "3. Organization Chart",
    "chart box",
    {"title": text(), "name": text(), "kind": text(), "depth": count(), "is_filled": flag()},
    source=sources.chart,
    draw=drawings.draw_chart,
    printed=False,
)

OBJECTIVES = Layout(
    "ics-202",
    "Incident Objectives",
    boxes.PERIOD_HEAD,
    [
        prose_box("objectives", "3. Objectives", lines=8, help="One to a line, the most important first."),
        prose_box("emphasis", "4. Command Emphasis"),
        prose_box("awareness", "General Situational Awareness"),
        [
            Box(
                "site_safety_plan",
                flag("5. Site Safety Plan Required"),
                boxes.written_on("ics-208", "site_safety_plan"),
            ),
            text_box("site_safety_plan_at", "Kept At", boxes.written_on("ics-208", "site_safety_plan_at")),
        ],
        prose_box("contents", "6. This Incident Action Plan Includes", _contents),
    ],
    signed="7. Prepared by",
    approval="8. Approved for Command by",
)
ORGANIZATION = Layout(
    "ics-203",
    "Organization Assignment List",
    boxes.PERIOD_HEAD,
    [
        _section("command", "3. Incident Commanders and Command Staff", "command"),
        _section("agencies", "4. Agency and Organization Representatives", "agencies"),
        _section("planning", "5. Planning Section", titles.PLANNING),
        _section("logistics", "6. Logistics Section", titles.LOGISTICS),
        _section("operations", "7. Operations Section", titles.OPERATIONS),
        _section("finance", "8. Finance/Administration Section", titles.FINANCE),
        _section("intelligence", titles.INTELLIGENCE, titles.INTELLIGENCE),
    ],
    signed="9. Prepared by",
)
ASSIGNMENTS = Layout(
    ASSIGNMENT_LIST,
    "Assignment List",
    [*boxes.PERIOD_HEAD, text_box("division", "3. Division or Group", "subject.position.name")],
    [
        Box("position_id", f.Id(label="Position"), "subject.position.id", printed=False),
        _staff("supervisors", "4. Operations Personnel", sources.supervisors),
        table(
            "resources",
            "5. Resources Assigned",
            "assigned resource",
            {
                "card_id": count(printed=False),
                "name": text("Identifier"),
                "title": text("Kind and type", share=2.1),
                "agency": text(),
                "leader": text(),
                "people": count("Persons"),
                "contact": text(),
                "notes": text(),
            },
            source=sources.assigned_units,
        ),
        prose_box("work", "6. Work Assignments", lines=4),
        table(
            "requirements",
            "Resources required",
            "resource",
            {
                "definition": DefinitionName(label="Kind", load_default="", width="third"),
                "type": TypeLevel(width="third"),
                "quantity": f.Count(1, 1_000_000, load_default=None, width="third"),
            },
            printed=False,
        ),
        [
            text_box("reporting_location", "Reporting Location"),
            Box("arrival_time", moment("Requested Arrival")),
        ],
        [text_box("overhead", "Overhead Positions"), text_box("equipment", "Special Equipment and Supplies")],
        prose_box("instructions", "7. Special Instructions"),
        table(
            "channels",
            "8. Communications",
            "assigned channel",
            {
                "function": text(),
                "name": text("Channel or talkgroup"),
                "receive": text("RX"),
                "transmit": text("TX"),
            },
            source=sources.channels_of_assignment,
        ),
    ],
    signed="9. Prepared by",
    copies=sources.assignment_lists,
    check=_check_requirements,
)
RADIO = Layout(
    "ics-205",
    "Incident Radio Communications Plan",
    [boxes.INCIDENT_NAME, *boxes.period_boxes(3)],
    [
        table(
            "channels",
            "4. Basic Radio Channel Use",
            "channel",
            {
                "zone": text("Zone group", share=0.6),
                "channel": text(share=0.7),
                "function": text(),
                "name": text("Name or talkgroup"),
                "assignment": text(help="Divisions or branches, with commas between. Blank means all."),
                "receive": text("RX frequency"),
                "receive_tone": text("RX tone or NAC", share=0.7),
                "transmit": text("TX frequency"),
                "transmit_tone": text("TX tone or NAC", share=0.7),
                "mode": one_of("Mode", ["Analog", "Digital", "Mixed"], share=0.6),
                "remarks": text(share=1.5),
            },
        ),
        prose_box("instructions", "5. Special Instructions"),
    ],
    signed="6. Prepared by",
    landscape=True,
)
CONTACTS = Layout(
    "ics-205a",
    "Communications List",
    boxes.PERIOD_HEAD,
    [
        _staff("contacts", "3. Basic Local Communications Information", sources.contacts),
        table(
            "others",
            "Other Contacts",
            "contact",
            {"title": text("Position"), "name": text(), "contact": text()},
        ),
    ],
    signed="4. Prepared by",
)
_SITE = {"name": text(share=1.3), "location": text(share=1.6), "contact": text()}
MEDICAL = Layout(
    "ics-206",
    "Medical Plan",
    boxes.PERIOD_HEAD,
    [
        table("aid_stations", "3. Medical Aid Stations", "aid station", _SITE | {"paramedics": flag()}),
        table(
            "transport",
            "4. Transportation",
            "ambulance service",
            _SITE | {"level": one_of("", ["ALS", "BLS"])},
        ),
        table(
            "hospitals",
            "5. Hospitals",
            "hospital",
            _SITE
            | {"air_minutes": count("Minutes by air"), "ground_minutes": count("Minutes by road")}
            | {"trauma_level": text(share=0.6), "burn_center": flag(), "helipad": flag()},
        ),
        prose_box("procedures", "6. Special Medical Emergency Procedures", lines=5),
    ],
    signed="7. Prepared by",
    approval="8. Approved by (Safety Officer)",
    approver="Safety Officer",
)
ORGANIZATION_CHART = Layout(
    "ics-207",
    "Incident Organization Chart",
    boxes.PERIOD_HEAD,
    [CHART],
    signed="4. Prepared by",
    landscape=True,
)
SAFETY = Layout(
    "ics-208",
    "Safety Message/Plan",
    boxes.PERIOD_HEAD,
    [
        prose_box("message", "3. Safety Message", lines=20),
        [
            Box("site_safety_plan", flag("4. Site Safety Plan Required")),
            text_box("site_safety_plan_at", "Kept At"),
        ],
    ],
    signed="5. Prepared by",
)
WORKSHEET = Layout(
    "ics-215",
    "Operational Planning Worksheet",
    boxes.PERIOD_HEAD,
    [
        table(
            "assignments",
            "Assignments",
            "worksheet row",
            {"branch": text("3. Branch"), "division": text("4. Division or group")}
            | {"work": prose("5. Work assignment"), "title": text("6. Resource", share=1.7), **_FIGURES}
            | {"overhead": text("7. Overhead"), "equipment": text("8. Special equipment")}
            | {"reporting_location": text("9. Reporting location"), "arrival_time": moment("10. Arrival")},
            source=sources.worksheet_rows,
        ),
        table(
            "totals",
            "11–13. Totals Required, on Hand and to Order",
            "worksheet total",
            {"title": text("Resource", share=3), **_FIGURES},
            source=lambda copy: sources.counted(copy.facts.worksheet.totals),
        ),
    ],
    signed="14. Prepared by",
    landscape=True,
)
HAZARDS = Layout(
    "ics-215a",
    "Incident Action Plan Safety Analysis",
    [boxes.INCIDENT_NAME, boxes.INCIDENT_NUMBER, *boxes.period_boxes(4)],
    [
        table(
            "hazards",
            "Hazards by Area",
            "hazard",
            {
                "area": text("5. Incident area"),
                "hazards": prose("6. Hazards"),
                "mitigations": prose("7. Mitigations"),
            },
        )
    ],
    signed="8. Prepared by",
)
MEETINGS = Layout(
    "ics-230",
    "Daily Meeting Schedule",
    boxes.PERIOD_HEAD,
    [
        table(
            "meetings",
            "3. Meeting Schedule",
            "meeting",
            {"at": moment("Date and time"), "name": text("Meeting", width="half"), "purpose": text(share=1.5)}
            | {"attendees": text(share=1.5), "location": text()},
        )
    ],
    signed="4. Prepared by",
)
MAP = Layout("map", "Incident Map", boxes.PERIOD_HEAD, [PLACES])

PLAN_FORMS = [
    *(OBJECTIVES, ORGANIZATION, ASSIGNMENTS, RADIO, CONTACTS, MEDICAL, ORGANIZATION_CHART, SAFETY),
    *(WORKSHEET, HAZARDS, MEETINGS, MAP),
]
