from dataclasses import replace
from datetime import UTC, datetime
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

from exchange.core.places import Point
from exchange.interop.edxl.messages import (
    DistributionStatus,
    Envelope,
    Item,
    Location,
    MessageKind,
    Recall,
    RecallType,
    Response,
    Schedule,
    ScheduleEntry,
)
from exchange.interop.edxl.reading import read
from exchange.interop.edxl.rules import RULES
from exchange.interop.edxl.writing import write
from tests.interop.messaging import a_message, assert_valid

NOON = datetime(2026, 9, 28, 12, tzinfo=UTC)
THERE = Location(
    description="Gate <3>",
    address="1 Dock St",
    city="Leland",
    state="NC",
    postcode="28451",
    point=Point(34.2, -78.0),
)
WORDS = (
    "reason resource_id name description requirements credentials certifications owner status availability"
)
WORDS += " unit restrictions function order_id transport instructions"
FULL = Item(
    id="7",
    answers="2",
    response=Response.PROVISIONAL,
    definition="4-508-1276",
    type=2,
    quantity=1200,
    price=Decimal("10250.10"),
    schedule=dict.fromkeys(Schedule, ScheduleEntry(at=NOON, place=THERE)),
    facts={"priority": "urgent"},
    **{name: f"{name} & é" for name in WORDS.split()},
)
ENVELOPE = Envelope(
    id="d",
    sender="a@b",
    sent_at=NOON,
    status=DistributionStatus.EXERCISE,
    recipients=("NC",),
    facts={"n": "1"},
)


def everything(kind):
    said = dict.fromkeys(("description", "originating_id", "preceding_id", "incident_id", "fund_code"), "x")
    return a_message(kind, FULL, recall=Recall("m", RecallType.UPDATE), envelope=ENVELOPE, **said)


def least(kind):
    return a_message(kind, Item(id="1", response=Response.ACCEPT), preceding_id="m")


@pytest.mark.parametrize("kind", MessageKind)
def test_every_message_is_valid_whether_it_says_everything_or_almost_nothing(shared, kind):
    assert_valid(shared, write(everything(kind)))
    assert_valid(shared, write(least(kind)))


@pytest.mark.parametrize("kind", MessageKind)
def test_each_message_keeps_every_schedule_that_its_schema_allows(shared, kind):
    schema = etree.parse(shared / f"data/edxl-rm/xsd/EDXL-RM{kind}.xsd")
    allowed = schema.xpath("//*[@name='ScheduleType']//@value") or list(Schedule)
    assert RULES[kind].schedules == set(allowed)


@pytest.mark.parametrize("kind", MessageKind)
def test_every_message_reads_back_without_a_warning(kind):
    message = read(write(everything(kind)))
    assert (message.kind, message.warnings, message.envelope) == (kind, (), ENVELOPE)
    assert (message.items[0].quantity, message.items[0].facts) == (1200, {"priority": "urgent"})


def test_a_status_report_loses_nothing():
    message = everything(MessageKind.STATUS)
    assert read(write(message)) == replace(message, items=[FULL])


def test_a_request_leaves_out_what_only_an_answer_may_say():
    message = read(write(everything(MessageKind.REQUEST)))
    (item,) = message.items
    assert (message.preceding_id, item.response, item.price, item.owner) == ("", None, None, "")
    assert Schedule.ACTUAL_ARRIVAL not in item.schedule


def test_an_answer_to_nothing_cannot_be_written():
    with pytest.raises(ValueError, match="needs a preceding message"):
        write(replace(least(MessageKind.COMMIT), preceding_id=""))


@given(st.text(st.characters(exclude_categories=["Cs", "Cc", "Cn"]) | st.sampled_from("\r\n\t"), min_size=1))
def test_a_fact_comes_back_exactly(text):
    message = a_message(MessageKind.STATUS, Item(id="1", facts={"note": text}))
    assert read(write(message)).items[0].facts == {"note": text}


def test_a_character_that_xml_cannot_hold_is_replaced():
    assert read(write(a_message(MessageKind.STATUS, Item(id="1", name="a\x0bb")))).items[0].name == "a\ufffdb"
