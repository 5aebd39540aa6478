"""Routes and pages for messages and the activity log."""

from flask import Response, render_template, url_for
from marshmallow import fields

from exchange.command.doors import COMMAND, Subject, door, page_of_command, pages, pdf_route
from exchange.command.facts import Facts
from exchange.command.forms.layout import Copy
from exchange.command.forms.pdfs import send_forms
from exchange.command.models import Command
from exchange.command.planning.models import Period
from exchange.command.reports import records
from exchange.command.reports.logs import logs_of
from exchange.command.reports.models import Activity, GeneralMessage
from exchange.command.reports.report_forms import ACTIVITY_LOG, MESSAGE
from exchange.core import fields as f
from exchange.core.access import visible
from exchange.core.api import RecordSchema
from exchange.core.guards import actor, find, requires
from exchange.core.roles import Permission
from exchange.ui.pages import Page
from exchange.ui.tables import Column, Table, table_page

_BOXES = {box.key: box.field for box in MESSAGE.boxes}
_WRITTEN = {key: _BOXES[key] for key in ("to", "sender", "subject", "text", "approver")}
MessageInput = f.Schema.from_dict(dict(_WRITTEN), name="GeneralMessageInput")
MessageSchema = RecordSchema.from_dict(
    {**_WRITTEN, "replies": _BOXES["replies"]}, name="GeneralMessageSchema"
)


class ReplyInput(f.Schema):
    text = f.Paragraph(required=True, label="Reply")
    sender = f.Text(load_default="", label="From", help="Blank means you.")


class ActivityInput(f.Schema):
    text = f.Paragraph(2000, required=True, label="What happened")
    at = f.Moment(load_default=None, label="When", help="Blank means now.")
    name = f.Text(load_default="", label="Whose log", width="half", help="Blank means your own.")


class ActivitySchema(RecordSchema):
    name = fields.String()
    position = fields.String()
    agency = fields.String()
    at = fields.DateTime()
    text = fields.String()
    entered_by = fields.String()


def message_url(message: GeneralMessage) -> str:
    return url_for("command.show_message", general_message_id=message.id)


@pages.get("/incidents/<int:incident_id>/messages")
@requires(Permission.VIEW)
def list_messages(incident_id: int) -> Page:
    command = find(Command, incident_id)
    columns = [
        Column("Subject", lambda one: one.subject, sort=GeneralMessage.subject, link=message_url),
        Column("To", lambda one: one.to, sort=GeneralMessage.to),
        Column("From", lambda one: one.sender, sort=GeneralMessage.sender, minor=True),
        Column("Sent", lambda one: one.created_at, "time", zone=lambda _: command.timezone, minor=True),
        Column("Replies", lambda one: len(one.replies), "number"),
    ]
    rows = visible(GeneralMessage, actor()).filter_by(command_id=command.id)
    table = Table(
        rows,
        columns,
        search=[GeneralMessage.subject, GeneralMessage.text, GeneralMessage.to, GeneralMessage.sender],
    )
    actions = {"Send a message": url_for(".send_message", incident_id=command.id)}
    return _listing(command, table, "Messages", "No general messages (ICS 213) have been sent.", actions)


@pages.get("/incidents/<int:incident_id>/log")
@requires(Permission.VIEW)
def list_activities(incident_id: int) -> Page:
    command = find(Command, incident_id)
    columns = [
        Column("When", lambda one: one.at, "time", sort=Activity.at, zone=lambda _: command.timezone),
        Column("Activity", lambda one: one.text),
        Column("Name", lambda one: one.name, sort=Activity.name, minor=True),
        Column("Position", lambda one: one.position, minor=True),
    ]
    rows = visible(Activity, actor()).filter_by(command_id=command.id).order_by(Activity.at.desc())
    table = Table(rows, columns, search=[Activity.text, Activity.name, Activity.position])
    actions = {
        "Log an activity": url_for(".log_activity", incident_id=command.id),
        "Print the whole log (ICS 214)": url_for(
            ".print_incident_form", incident_id=command.id, form="ics-214"
        ),
    }
    return _listing(command, table, "Activity log", "Nothing has been logged yet.", actions)


@pages.get("/general-messages/<int:general_message_id>")
@requires(Permission.VIEW)
def show_message(general_message_id: int) -> Page:
    message = find(GeneralMessage, general_message_id)
    return render_template("command/message.html", message=message, command=message.command)


@pdf_route("/general-messages/<int:general_message_id>/forms/ics-213.pdf")
def print_message(general_message_id: int) -> Response:
    """Print a general message with its replies."""
    message = find(GeneralMessage, general_message_id)
    facts = Facts(message.command.incident, actor(), None)
    return send_forms(facts.incident, MESSAGE.key, [MESSAGE.fill(Copy(facts, subject=message))])


@pdf_route("/periods/<int:period_id>/forms/ics-214.pdf")
def print_period_log(period_id: int) -> Response:
    """Print the activity logs of one period."""
    facts = Facts.of_period(find(Period, period_id), actor())
    return send_forms(
        facts.incident, ACTIVITY_LOG.key, [*map(ACTIVITY_LOG.fill, logs_of(facts, facts.period))]
    )


def _listing(command: Command, table: Table, title: str, empty: str, actions: dict[str, str]) -> Page:
    shown = actions if command.allows(actor()) else {}
    return table_page(
        table, title, template="command/listing.html", command=command, empty=empty, actions=shown
    )


GENERAL_MESSAGE = Subject(GeneralMessage, "general-messages", message_url)
LOG = Subject(Command, "incidents", page_of_command("list_activities"))

GENERAL_MESSAGE.reads("", MessageSchema, "Read a general message with its replies.")
COMMAND.lists(
    "general-messages", GeneralMessage.command_id, MessageSchema, "List general messages (ICS 213)."
)
COMMAND.lists("activities", Activity.command_id, ActivitySchema, "List the activity log (ICS 214).")

door(
    COMMAND,
    "general-messages",
    records.send_message,
    MessageInput,
    MessageSchema,
    "Send a message",
    "Sent.",
    status=201,
    then=message_url,
)
door(GENERAL_MESSAGE, "replies", records.reply_to, ReplyInput, MessageSchema, "Reply", "Replied.", status=201)
door(
    LOG,
    "activities",
    records.log_activity,
    ActivityInput,
    ActivitySchema,
    "Log an activity",
    "Logged.",
    status=201,
)
