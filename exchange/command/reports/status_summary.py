"""The layout of the ICS 209, the Incident Status Summary."""

from collections import Counter
from functools import partial

from exchange.command.forms import boxes
from exchange.command.forms.boxes import (
    any_of,
    count,
    moment,
    money,
    one_of,
    prose,
    prose_box,
    table,
    text,
    text_box,
)
from exchange.command.forms.layout import Box, Copy, Layout, Values
from exchange.command.reports import figures
from exchange.core import fields as f
from exchange.core.places import to_usng
from exchange.core.states import STATES
from exchange.missions.accountability.staff import staff_on

_STRUCTURES = ["Single residences", "Commercial property", "Minor structures", "Other"]
_CONDITIONS = [
    *("Fatalities", "Injured or ill", "Trapped", "Missing", "Evacuated", "Sheltering in place"),
    *("In temporary shelters", "Immunized", "Needing immunization", "In quarantine"),
]
_MEASURES = [
    *("No likely threat", "Potential future threat", "Notifications in progress", "Notifications completed"),
    *("No evacuation imminent", "Planning to evacuate", "Planning to shelter in place", "Evacuating"),
    *("Sheltering in place", "Repopulating", "Immunizing", "Immunization complete", "Quarantine in progress"),
    "Area restricted",
]
_TIMEFRAMES = [*(f"{hours} hours" for hours in figures.OUTLOOK_HOURS), "After 72 hours"]


def management(copy: Copy) -> str:
    command = copy.facts.command
    if command is None:
        return ""
    kind = "Unified command" if command.members else "Single command"
    return f"{kind}, of a complex" if len(copy.facts.incidents) > 1 else kind


def complexity(copy: Copy) -> str:
    command = copy.facts.command
    return f"Type {command.complexity}{', planned event' if command.planned_event else ''}" if command else ""


def cost_box(key: str, label: str, figure: str) -> Box:
    return Box(key, money(label), partial(figures.cost, figure=figure))


def needs_box(label: str, item: str) -> Box:
    columns = {"within": text(), "priority": text(share=0.7), "title": text("Resource", share=2.5)}
    more = {"quantity": count(), "needed_by": moment(share=1.4), "request": text(share=0.7)}
    return table("critical_needs", label, item, columns | more, source=figures.unfilled)


def _coordinates(copy: Copy) -> str:
    point = copy.facts.incident.point
    return f"{point.longitude:.4f}, {point.latitude:.4f}" if point else ""


def _grid(copy: Copy) -> str:
    return to_usng(point) if (point := copy.facts.incident.point) else ""


def _committed(copy: Copy) -> list[Values]:
    staff = Counter(one.agency for incident in copy.facts.incidents for one in staff_on(incident))
    return figures.commitment(copy, "agency", "title") + [
        {"agency": agency, "title": "Command post staff", "resources": None, "people": people}
        for agency, people in sorted(staff.items())
    ]


def _people(copy: Copy) -> int:
    more = copy.paper and copy.paper.content.get("additional_people")
    return sum(row["people"] for row in _committed(copy)) + (more or 0)


def _status(key: str, label: str, item: str) -> Box:
    counts = {"this_period": count("This reporting period"), "to_date": count("Total to date")}
    return table(key, label, item, {"condition": one_of("", _CONDITIONS), **counts})


def _outlook(key: str, label: str, item: str) -> Box:
    return table(key, label, item, {"within": one_of("", _TIMEFRAMES), "outlook": prose(share=5)})


STATUS_SUMMARY = Layout(
    "ics-209",
    "Incident Status Summary",
    [boxes.INCIDENT_NAME, boxes.INCIDENT_NUMBER],
    [
        [
            Box("report", one_of("3. Report Version", ["Initial", "Update", "Final"])),
            text_box("commanders", "4. Incident Commanders", "facts.commanders", share=1.6),
            text_box("management", "5. Management Organization", management),
            Box("started_at", moment("6. Incident Start"), "facts.incident.created_at"),
        ],
        [
            text_box("size", "7. Size or Area", width="third"),
            Box(
                "percent_complete",
                f.Count(0, 100, label="8. Percent Contained or Completed", load_default=None),
            ),
            text_box("definition", "9. Incident Definition", help="Such as hurricane or wildfire."),
            text_box("complexity", "10. Complexity", complexity),
        ],
        [*boxes.period_boxes(11), text_box("sent_to", "15. Sent To")],
        [
            text_box(
                "state", "16. State or Province", lambda copy: STATES[copy.facts.incident.state_code].name
            ),
            text_box("county", "17. County", section="Location"),
            text_box("city", "18. City"),
            text_box("unit", "19. Unit or Other"),
        ],
        [
            text_box("jurisdiction", "20. Jurisdiction", "facts.incident.requester.name"),
            text_box("ownership", "21. Ownership"),
            text_box("coordinates", "22. Longitude, Latitude", _coordinates),
            text_box("grid", "23. National Grid", _grid),
        ],
        [
            text_box("legal_description", "24. Legal Description"),
            text_box("location", "25. Short Location"),
            text_box("utm", "26. UTM Coordinates"),
            text_box("geospatial_data", "27. Geospatial Data"),
        ],
        prose_box("significant_events", "28. Significant Events", section="Summary"),
        prose_box("hazards", "29. Primary Materials or Hazards", lines=2),
        table(
            "damage",
            "30. Damage Assessment",
            "kind of structure",
            {"structures": one_of("", _STRUCTURES, width="full"), "threatened": count()}
            | {"damaged": count(), "destroyed": count()},
        ),
        _status("public_status", "31. Public Status", "count of the public"),
        _status("responder_status", "32. Responder Status", "count of responders"),
        prose_box("threat_remarks", "33. Life, Safety and Health Remarks", lines=2),
        Box("threat_management", any_of("34. Threat Management", _MEASURES)),
        prose_box("weather", "35. Weather Concerns", lines=2),
        _outlook("projected_activity", "36. Projected Incident Activity", "projection"),
        prose_box("strategic_objectives", "37. Strategic Objectives", lines=2),
        _outlook("threats", "38. Threat Summary", "threat"),
        needs_box("39. Critical Resource Needs", "critical need"),
        prose_box("strategic_discussion", "40. Strategic Discussion", lines=2),
        prose_box("planned_actions", "41. Planned Actions for the Next Period", lines=2),
        [
            text_box("final_size", "42. Projected Final Size"),
            Box("completion_at", moment("43. Anticipated Completion")),
            Box("demobilization_at", moment("44. Demobilization Starts")),
        ],
        [
            cost_box("cost_to_date", "45. Estimated Costs to Date", "to_date"),
            cost_box("final_cost", "46. Projected Final Cost", "forecast"),
        ],
        prose_box("remarks", "47. Remarks", lines=2),
        table(
            "commitment",
            "48–49. Resources Committed",
            "commitment",
            {
                "agency": text(share=1.5),
                "title": text("Resource", share=2),
                "resources": count(),
                "people": count(),
            },
            source=_committed,
        ),
        [
            Box(
                "additional_people", count("50. Additional Personnel", help="Those who have not checked in.")
            ),
            Box("total_people", count("51. Total Personnel"), _people),
            Box(
                "total_resources",
                count("52. Total Resources"),
                lambda copy: sum(unit.quantity for unit in copy.facts.on_scene),
            ),
        ],
        prose_box("cooperators", "53. Other Cooperating and Assisting Organizations", lines=2),
    ],
    signed="12. Prepared by",
    approval="13–14. Approved and Submitted by",
)
