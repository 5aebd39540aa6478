"""Pages for received messages and their drafts."""

from dataclasses import replace
from typing import Any

from flask import render_template, url_for
from sqlalchemy.orm import selectinload

from exchange.core.access import Actor, visible
from exchange.core.database import db
from exchange.core.guards import actor, find, requires
from exchange.core.roles import Permission
from exchange.core.words import count_of
from exchange.incidents.models import Incident, IncidentState
from exchange.interop.edxl import display
from exchange.interop.edxl.messages import DistributionStatus, Item
from exchange.interop.incoming import drafts
from exchange.interop.incoming.receiving import receive
from exchange.interop.models import MessageState, ReceivedMessage
from exchange.interop.schemas import MessageCompletion, MessageUpload
from exchange.orders.urls import order_url
from exchange.typing.definitions import current_catalogue
from exchange.typing.schemas import capability_rows
from exchange.ui.forms import Form, form_page
from exchange.ui.pages import FORM_METHODS, Page, done, page_blueprint
from exchange.ui.queues import Queue, Task
from exchange.ui.tables import Column, Filter, Table, table_page

pages = page_blueprint("messages", __name__)


def message_url(message: ReceivedMessage) -> str:
    return url_for("messages.show_message", message_id=message.id)


@pages.get("/edxl-messages")
@requires(Permission.VIEW)
def list_messages() -> Page:
    model = ReceivedMessage
    table = Table(
        visible(model, actor()).options(selectinload(model.order)),
        [
            Column("Message", _marked_title, sort=model.kind_name, link=message_url),
            Column("From", lambda one: one.organization.name),
            Column("Order", lambda one: one.order.number if one.order else "", minor=True),
            Column("Received", lambda one: one.created_at, "time", sort=model.created_at, minor=True),
            Column("Status", lambda one: one.state, "status", sort=model.state),
        ],
        search=[model.message_id, model.kind_name],
        filters=[Filter.by("state", "Status", model.state, MessageState)],
    )
    actions = {"Upload a message": url_for(".upload")} if actor().may(Permission.ORDER) else {}
    return table_page(
        table,
        "Other systems",
        lead="Resource messages that other emergency software has sent, and what came of each.",
        empty="No messages yet. Upload an EDXL-RM file, or connect your software to send them.",
        actions={**actions, "Connections and map feeds": url_for("interop.show_connections")},
    )


@pages.route("/edxl-messages/new", methods=FORM_METHODS)
@requires(Permission.ORDER)
def upload() -> Page:
    def save(data: dict[str, Any]) -> Page:
        file = data.pop("file")
        first, *others = receipts = receive(actor(), file.read(), filename=file.filename, **data)
        first_url = message_url(first.message)
        if all(one.is_repeat for one in receipts):
            return done("That had already been received, so nothing more was done.", first_url)
        where = url_for(".list_messages") if others else first_url
        return done(f"Received {count_of(len(receipts), 'message')}.", where)

    passes_on = actor().oversees_others
    return form_page(
        Form(MessageUpload() if passes_on else MessageUpload(only=["file"])),
        save,
        title="Upload a message",
        lead="It is carried out in your name. A request that says too little becomes a draft.",
        submit="Upload",
        back=url_for(".list_messages"),
    )


@pages.get("/edxl-messages/<int:message_id>")
@requires(Permission.VIEW)
def show_message(message_id: int) -> Page:
    return render_template("interop/message.html", **_contents(find(ReceivedMessage, message_id)))


@pages.route("/edxl-messages/<int:message_id>/complete", methods=FORM_METHODS)
@requires(Permission.ORDER)
def complete(message_id: int) -> Page:
    def save(data: dict[str, Any]) -> Page:
        if data.get("place"):
            data.update(latitude=None, longitude=None)
        order = drafts.complete(stored, actor(), **data)
        return done(stored.outcomes[-1], order_url(order))

    stored = find(ReceivedMessage, message_id)
    suggested = drafts.suggestions(stored, actor())
    form = _completion_form(stored, suggested["order"])
    return form_page(
        form, save, template="interop/complete.html", meanings=suggested["meanings"], **_contents(stored)
    )


def drafts_to_complete(actor: Actor) -> Queue | None:
    def task(one: ReceivedMessage) -> Task:
        url = url_for("messages.complete", message_id=one.id)
        return Task(f"{_marked_title(one)} from {one.organization}", one.outcomes[0], url, "Complete")

    if not actor.may(Permission.ORDER):
        return None
    rows = visible(ReceivedMessage, actor).filter_by(state=MessageState.DRAFT).order_by(ReceivedMessage.id)
    return Queue("Requests to complete", rows, task, url_for("messages.list_messages", state="draft"))


def _marked_title(message: ReceivedMessage) -> str:
    is_actual = message.status is DistributionStatus.ACTUAL
    return message.title if is_actual else f"{message.title} ({message.status.lower()})"


def _contents(stored: ReceivedMessage) -> dict[str, Any]:
    message, zone = stored.reread(), stored.organization.timezone
    return {
        "stored": stored,
        "headings": display.headings(message, zone),
        "item_headings": display.ITEM_HEADINGS,
        "items": [display.item_row(_with_definition_name(item), zone) for item in message.items],
    }


def _with_definition_name(item: Item) -> Item:
    """Return the item, named after its definition if it gives only that definition's ID."""
    entry = current_catalogue().entries.get(item.label)
    return replace(item, name=entry.name) if entry else item


def _completion_form(stored: ReceivedMessage, order: dict[str, Any]) -> Form:
    """Build the form. If the incident is already known, the fields for a new one are folded away."""
    schema = MessageCompletion()
    for name in drafts.NEW_INCIDENT if "incident_id" in order else ():
        schema.fields[name].metadata = {**schema.fields[name].metadata, "more": True}
    return Form(
        schema,
        initial=order | {"lines": [*map(_line_for_form, order["lines"])] or [{"quantity": 1}]},
        zone=stored.organization.timezone,
        choices={"incident_id": _open_incidents(stored)},
    )


def _line_for_form(line: dict[str, Any]) -> dict[str, Any]:
    entry = current_catalogue().entries.get(line.get("definition", ""))
    return line | {"definition": entry and entry.name, "minimums": capability_rows(line.get("minimums", {}))}


def _open_incidents(stored: ReceivedMessage) -> dict[str, str]:
    rows = visible(Incident, actor()).filter_by(requester_id=stored.organization_id, state=IncidentState.OPEN)
    rows = rows.filter_by(exercise=stored.status is DistributionStatus.EXERCISE).order_by(Incident.name)
    return {str(incident.id): incident.name for incident in db.session.scalars(rows)}
