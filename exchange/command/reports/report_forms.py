"""The forms that cover a whole incident and belong to no one period."""

from exchange.command.forms import boxes
from exchange.command.forms.boxes import count, flag, moment, money, prose, prose_box, table, text, text_box
from exchange.command.forms.layout import Box, Layout
from exchange.command.forms.plan_forms import CHART, PLACES
from exchange.command.reports import figures
from exchange.command.reports.figures import logs_of
from exchange.command.reports.status_summary import STATUS_SUMMARY, complexity, cost_box, needs_box
from exchange.core import fields as f

_NAME = text_box("incident_name", "Incident", "facts.incident.name", share=1.6)
_COMMAND = [
    text_box("commanders", "Command", "facts.commanders"),
    text_box("complexity", "Complexity", complexity),
]


BRIEFING = Layout(
    "ics-201",
    "Incident Briefing",
    [
        boxes.INCIDENT_NAME,
        boxes.INCIDENT_NUMBER,
        Box("started_at", moment("3. Initiated"), "facts.incident.created_at"),
    ],
    [
        PLACES.labelled("4. Map and Places"),
        prose_box("situation", "5. Situation Summary, and Health and Safety Briefing", lines=6),
        prose_box("objectives", "7. Current and Planned Objectives", lines=6),
        table(
            "actions",
            "8. Actions, Strategies and Tactics",
            "action",
            {"at": moment("Time"), "action": prose(share=4)},
        ),
        CHART.labelled("9. Current Organization"),
        table(
            "resources",
            "10. Resource Summary",
            "summarized resource",
            {"title": text("Resource", share=1.6), "name": text("Identifier"), "agency": text()}
            | {"ordered_at": moment("Ordered"), "due_at": moment("ETA"), "is_here": flag("Arrived")}
            | {"notes": text()},
            source=figures.resource_summary,
        ),
    ],
    signed="6. Prepared by",
)
SITUATION_REPORT = Layout(
    "situation-report",
    "Situation Report",
    [_NAME, *boxes.period_boxes(None)],
    [
        _COMMAND,
        prose_box("situation", "The Situation", lines=5),
        prose_box("objectives", "Objectives", boxes.written_on("ics-202", "objectives")),
        prose_box("progress", "Progress Since the Last Report"),
        prose_box("concerns", "Concerns, and Decisions Needed"),
        prose_box("outlook", "Outlook"),
        table(
            "on_scene",
            "Resources on Scene",
            "resource count",
            {"title": text("Resource", share=3), "resources": count(), "people": count()},
            source=lambda copy: figures.commitment(copy, "title"),
        ),
        needs_box("Unfilled Requests", "unfilled request"),
        [
            cost_box("cost_to_date", "Estimated Costs to Date", "to_date"),
            cost_box("final_cost", "Forecast", "forecast"),
        ],
    ],
    approval="Approved by",
)
AFTER_ACTION = Layout(
    "after-action",
    "After-Action Summary",
    [_NAME, text_box("incident_number", "Number", "facts.incident.number")],
    [
        _COMMAND,
        prose_box("overview", "What Happened", lines=5),
        table(
            "fills",
            "Orders: Fill Rate and Median Times from the Order",
            "fill rate",
            {"title": text("Resource", share=2.5), "ordered": count(), "filled": count()}
            | {"fill_percent": count("Fill rate, %"), "time_to_fill": text(), "time_to_arrive": text()},
            source=figures.fills,
        ),
        [
            cost_box("estimate", "Agreed Estimates", "estimate"),
            cost_box("cost_to_date", "Cost to Date", "to_date"),
        ],
        table(
            "costs",
            "Cost Against Estimate",
            "cost comparison",
            {"category": text(), "estimate": money(), "cost": money("Cost to date"), "difference": money()},
            source=figures.costs_by_category,
        ),
        table(
            "shares",
            "Shares of a Unified Command",
            "cost share",
            {"member": text(share=2), "percent": f.Exact(2), "amount": money()},
            source=figures.cost_shares,
        ),
        prose_box("strengths", "What Went Well"),
        table(
            "improvements",
            "Improvement Plan",
            "improvement",
            {
                "finding": prose(),
                "action": prose("Corrective action"),
                "owner": text(width="half"),
                "due_at": moment("Due"),
            },
        ),
    ],
    approval="Approved by",
)
MESSAGE = Layout(
    "ics-213",
    "General Message",
    [boxes.INCIDENT_NAME],
    [
        Box("to", f.Text(required=True, label="2. To", help="A name and a position."), "subject.to"),
        Box("sender", text("3. From", width="full", help="Blank means you."), "subject.sender"),
        [
            Box("subject", f.Text(required=True, label="4. Subject", share=2), "subject.subject"),
            Box("sent_at", moment("5–6. Date and Time", dump_only=True), "subject.created_at"),
        ],
        Box("text", f.Paragraph(required=True, label="7. Message", lines=10), "subject.text"),
        text_box("approver", "8. Approved by", "subject.approver"),
        table(
            "replies",
            "9–10. Replies",
            "reply",
            {
                "text": prose("Reply", share=3),
                "sender": text("Replied by"),
                "created_at": moment("Date and time"),
            },
            source="subject.replies",
        ),
    ],
    signed="Printed by",
)
ACTIVITY_LOG = Layout(
    "ics-214",
    "Activity Log",
    [
        boxes.INCIDENT_NAME,
        Box("period_starts_at", moment("2. Operational Period: From"), "subject.starts_at"),
        Box("period_ends_at", moment("To"), "subject.ends_at"),
    ],
    [
        [
            text_box("name", "3. Name", "subject.name"),
            text_box("position", "4. ICS Position", "subject.position"),
            text_box("agency", "5. Home Agency", "subject.agency"),
        ],
        table(
            "resources",
            "6. Resources Assigned",
            "assigned resource",
            {"name": text(), "position": text("ICS position"), "agency": text("Home agency")},
            source="subject.resources",
        ),
        table(
            "activities",
            "7. Activity Log",
            "logged activity",
            {
                "at": moment("Date and time"),
                "text": prose("Notable activities", share=3),
                "entered_by": text(),
            },
            source="subject.activities",
        ),
    ],
    signed="8. Printed by",
    copies=logs_of,
)

REPORTS = [BRIEFING, STATUS_SUMMARY, SITUATION_REPORT, AFTER_ACTION]
