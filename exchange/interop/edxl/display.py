"""A message as people read it, and as JSON for programs."""

import re
from typing import Any

from exchange.core.errors import Refusal
from exchange.core.times import show_time
from exchange.interop.edxl.messages import ContactRole, Item, Message, Schedule, ScheduleEntry
from exchange.interop.edxl.messages import MessageKind as Kind
from exchange.typing.catalogue import title_of

TITLES = {
    Kind.REQUEST: "Request",
    Kind.RESPONSE: "Response to a request",
    Kind.REQUISITION: "Requisition",
    Kind.COMMIT: "Commitment",
    Kind.REQUEST_INFORMATION: "Question",
    Kind.INFORMATION: "Answer to a question",
    Kind.UNSOLICITED_OFFER: "Unsolicited offer",
    Kind.RELEASE: "Release",
    Kind.REQUEST_RETURN: "Request for return",
    Kind.RETURN_RESPONSE: "Response to a request for return",
    Kind.REQUEST_QUOTE: "Request for a quote",
    Kind.QUOTE: "Quote",
    Kind.REQUEST_STATUS: "Request for status",
    Kind.STATUS: "Status report",
    Kind.REQUEST_EXTENSION: "Request for more time",
    Kind.EXTENSION_RESPONSE: "Response to a request for more time",
}
ITEM_HEADINGS = ("Resource", "Quantity", "Details", "When and where")


def headings(message: Message, zone: str) -> list[tuple[str, str]]:
    """Return the message's own details, as pairs of a label and a value."""
    recall = message.recall
    pairs = [
        ("Message", f"{message.kind} {message.id}"),
        ("Marked", "" if message.is_actual else message.status),
        (f"{recall.type}s", recall.message_id) if recall else ("", ""),
        ("Sent", show_time(message.sent_at, zone) if message.sent_at else ""),
        ("In answer to", message.preceding_id),
        ("Incident", message.incident_name or message.incident_id),
        *((_spaced(one.role) if one.role else "Contact", one.name) for one in message.contacts),
        ("Note", message.description),
    ]
    return [(label, value) for label, value in pairs if value]


def item_row(item: Item, zone: str) -> tuple[str, str, str, str]:
    quantity = units_of(item)
    price = "" if item.price is None else f"${item.price:,.2f}"
    says = (item.response, item.reason, item.status, price, item.requirements, item.function, *item.keywords)
    stops = (
        _schedule_text(schedule, stop, zone)
        for schedule, stop in item.schedule.items()
        if stop.at or stop.place
    )
    return (
        item_title(item),
        "" if quantity is None else f"{quantity:,} {item.unit}".strip(),
        "; ".join(filter(None, says)),
        "; ".join(stops),
    )


def item_title(item: Item) -> str:
    return title_of(item.label or "Not named", None if "Type " in item.label else item.type)


def units_of(item: Item) -> int | None:
    """Return the item's quantity. An item with a resource ID and no quantity is one unit."""
    return 1 if item.quantity is None and item.resource_id else item.quantity


def document(message: Message) -> dict[str, Any]:
    return {
        "message": message.kind,
        "id": message.id,
        "sent_at": message.sent_at,
        "status": message.status,
        "sender": message.envelope.sender if message.envelope else None,
        "originating_id": message.originating_id or None,
        "preceding_id": message.preceding_id or None,
        "recall": message.recall and {"id": message.recall.message_id, "type": message.recall.type},
        "incident": {"id": message.incident_id or None, "name": message.incident_name or None},
        "description": message.description,
        "contacts": [{"role": one.role, "name": one.name} for one in message.contacts],
        "lines": [_line(item) for item in message.items],
        "problems": [_problem("warning", one.message, one.line, one.element) for one in message.warnings],
    }


def refusal_document(refusal: Refusal) -> dict[str, Any]:
    return {"message": None, "id": None, "lines": [], "problems": [_problem("error", refusal.message)]}


def _line(item: Item) -> dict[str, Any]:
    return {
        "id": item.id,
        "name": item.label,
        "quantity": units_of(item),
        "unit": item.unit or None,
        "resource_id": item.resource_id or None,
        "definition": item.definition or None,
        "type": item.type,
        "response": item.response,
        "reason": item.reason or None,
        "price": None if item.price is None else f"{item.price:f}",
        "schedule": [
            {"type": schedule, "at": stop.at, "place": stop.place and str(stop.place)}
            for schedule, stop in item.schedule.items()
        ],
    }


def _problem(
    severity: str, message: str, line: int | None = None, element: str | None = None
) -> dict[str, Any]:
    """Return a problem as `exchange check` does, with the file's line as row and the element as column."""
    return {"severity": severity, "rows": [line] if line else [], "column": element, "message": message}


def _schedule_text(schedule: Schedule, stop: ScheduleEntry, zone: str) -> str:
    said = [show_time(stop.at, zone) if stop.at else "", str(stop.place or "")]
    return f"{_spaced(schedule)}: {', '.join(filter(None, said))}"


def _spaced(name: Schedule | ContactRole) -> str:
    return re.sub(r"(?<=.)(?=[A-Z])", " ", name).capitalize()
