"""The pages of general messages and the activity log."""

from flask import render_template, url_for

from exchange.command.models import Command
from exchange.command.reports.models import Activity, GeneralMessage
from exchange.command.urls import message_url
from exchange.core.access import visible
from exchange.core.guards import actor, find, requires
from exchange.core.roles import Permission
from exchange.ui.pages import Page, page_blueprint
from exchange.ui.tables import Column, Table, table_page

pages = page_blueprint("command", __name__)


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
    searched = [GeneralMessage.subject, GeneralMessage.text, GeneralMessage.to, GeneralMessage.sender]
    table = Table(rows, columns, search=searched)
    links = {"Send a message": url_for(".send_message", incident_id=command.id)}
    return _listing(command, table, "Messages", "No general messages (ICS 213) have been sent.", links)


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
    links = {
        "Log an activity": url_for(".log_activity", incident_id=command.id),
        "Print the whole log (ICS 214)": url_for(
            ".print_incident_form", incident_id=command.id, form="ics-214"
        ),
    }
    return _listing(command, table, "Activity log", "Nothing has been logged yet.", links)


@pages.get("/general-messages/<int:general_message_id>")
@requires(Permission.VIEW)
def show_message(general_message_id: int) -> Page:
    message = find(GeneralMessage, general_message_id)
    return render_template("command/message.html", message=message, command=message.command)


def _listing(command: Command, table: Table, title: str, empty: str, links: dict[str, str]) -> Page:
    context = {"command": command, "empty": empty, "actions": links if command.allows(actor()) else {}}
    return table_page(table, title, template="command/listing.html", **context)
