"""Making messages, and sending them as another system would."""

import itertools
from functools import cache

from lxml import etree

from exchange.core import clock
from exchange.core.places import Point
from exchange.interop.edxl.messages import (
    Contact,
    ContactRole,
    Envelope,
    Item,
    Location,
    Message,
    Schedule,
    ScheduleEntry,
)
from exchange.interop.edxl.messages import MessageKind as Kind
from exchange.interop.edxl.reading import read
from exchange.interop.edxl.writing import write
from exchange.interop.incoming.receiving import receive
from exchange.interop.references import reference_to
from tests.builders import ENGINE, acting, hours_from_now

_numbers = itertools.count(1)


def a_message(kind, *items, about=None, **details):
    """`about` is the record whose message this one answers."""
    details = {
        "id": f"message-{next(_numbers)}",
        "sent_at": clock.now(),
        "contacts": [Contact(role=ContactRole.SENDER, name="Logistics desk")],
        "preceding_id": reference_to(about) if about else "",
        **details,
    }
    return Message(kind=kind, items=items, **details)


def an_item(**details):
    """Keywords that name a schedule, such as `actual_arrival`, take a time."""
    times = {
        one: ScheduleEntry(at=details.pop(one.name.lower()))
        for one in Schedule
        if one.name.lower() in details
    }
    return Item(**{"id": "a", "schedule": times, **details})


def a_need(**details):
    there = Location(description="Fairgrounds", point=Point(34.2, -77.9))
    stay = {
        Schedule.REQUESTED_ARRIVAL: ScheduleEntry(at=hours_from_now(12), place=there),
        Schedule.ESTIMATED_RETURN_DEPARTURE: ScheduleEntry(at=hours_from_now(84)),
    }
    return an_item(**{"definition": ENGINE, "type": 1, "quantity": 2, "schedule": stay, **details})


def a_request(*items, **details):
    return a_message(Kind.REQUEST, *items or [a_need()], **{"incident_name": "River flood", **details})


def an_envelope(organization, **details):
    return Envelope(
        **{"id": "1", "sender": f"{organization.code}@eoc.example", "sent_at": clock.now(), **details}
    )


def send(organization, message, *roles):
    (receipt,) = receive(acting(organization, *roles), write(message))
    return receipt.message


def reply_to(stored):
    reply = read(stored.reply.content)
    assert (reply.preceding_id, reply.warnings) == (stored.message_id, ())
    return reply


def post(api, content, **options):
    return api.send("POST", "/edxl-messages", data=content, content_type="application/xml", **options)


def assert_valid(shared, content):
    """Against the published schemas: an envelope's, and that of the message inside it."""
    root = etree.fromstring(content)
    if etree.QName(root).localname == "EDXLDistribution":
        schema_at(shared / "data/edxl-de/EDXL-DE_Schema_v1.0.xsd").assertValid(root)
        root = root.find(".//{*}embeddedXMLContent")[0]
    schema_at(shared / f"data/edxl-rm/xsd/EDXL-RM{etree.QName(root).localname}.xsd").assertValid(root)


@cache
def schema_at(path):
    return etree.XMLSchema(file=str(path))
