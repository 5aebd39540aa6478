import json
from pathlib import Path

import pytest
from click.testing import CliRunner

from exchange.cli.main import main
from exchange.core.errors import Invalid, TooLarge
from exchange.interop.edxl.messages import Schedule
from exchange.interop.edxl.reading import read, read_all
from exchange.interop.markup import LARGEST_MESSAGE
from exchange.interop.references import digest_of

SAMPLE = Path(__file__).with_name("request.xml")
TEXT = SAMPLE.read_text(encoding="utf-8")
BODY = TEXT.partition("\n")[2]


def changed(old, new):
    assert old in TEXT
    return TEXT.replace(old, new).encode()


def enveloped(content, status="Actual"):
    return (
        '<EDXLDistribution xmlns="urn:oasis:names:tc:emergency:EDXL:DE:1.0">'
        f"<distributionStatus>{status}</distributionStatus><contentObject><xmlContent><embeddedXMLContent>"
        f"{content}</embeddedXMLContent></xmlContent></contentObject></EDXLDistribution>"
    ).encode()


def command(*arguments):
    return CliRunner().invoke(main, ["edxl", "read", *map(str, arguments)])


def test_the_command_prints_the_message_its_lines_and_its_problems():
    said = json.loads(command(SAMPLE, "--json").stdout)
    assert (said["message"], said["id"], said["problems"]) == ("RequestResource", "EOC-17", [])
    assert [(line["name"], line["quantity"]) for line in said["lines"]] == [("Generator on a trailer", 4)]
    assert "Requested arrival: 29 Sep 2026 06:00 EDT" in command(SAMPLE, "--zone", "America/New_York").stdout


def test_the_command_gives_the_cause_of_a_refusal_and_exits_with_1(tmp_path):
    (tmp_path / "cut.xml").write_bytes(TEXT.encode()[:400])
    result = command(tmp_path / "cut.xml", "--json")
    (problem,) = json.loads(result.stdout)["problems"]
    assert (result.exit_code, problem["severity"]) == (1, "error")
    assert "not well-formed" in problem["message"]


@pytest.mark.parametrize(
    ("name", "lines", "warning"),
    [
        ("RequestResource.1", [("Track Dozer", 4)], "no UTC offset"),
        ("RequestResource.3", [("Track Dozer", 4)], "NameCode"),
        ("RequestResource.NoLocation", [("Track Dozer", 4)], "NameCode"),
        ("CommitResource.1", [("Track Dozer #48", 1), ("Track Dozer #7", 1)], "no UTC offset"),
        ("CommitResource.3", [("Track Dozer #48", 1), ("Track Dozer #7", 1)], "NameCode"),
        ("CommitResource-Decline", [("Track Dozer #48", 1), ("Track Dozer #7", 1)], "PersonName"),
    ],
)
def test_a_real_systems_messages_are_read_with_warnings(shared, name, lines, warning):
    said = json.loads(command(shared / f"data/edxl-rm/messages/{name}.xml", "--json").stdout)
    assert [(line["name"], line["quantity"]) for line in said["lines"]] == lines
    assert any(warning in problem["message"] for problem in said["problems"])


@pytest.mark.parametrize(
    ("old", "new", "warning"),
    [
        ("RM:1.0:msg", "RM:1.0:RequestResource", "namespace"),
        ("<Name>", "<Colour>red</Colour><Name>", "Colour does not belong in Resource"),
        ("Name>", "name>", "was read as Name"),
        ("rm:QuantityText", "QuantityText", "should be in the namespace"),
        ("<OriginatingMessageID>EOC-17</OriginatingMessageID>", "", "has no OriginatingMessageID"),
        ("<Name>", "<Description>Quiet</Description><Name>", "should come before Description"),
        ("RequestedArrival", "ActualArrival", "may not have the schedule"),
        (">Requester<", ">Boss<", "is not one of Sender"),
        ("2026-09-29T06:00:00-04:00", "09/10/2026", "is not a time"),
    ],
)
def test_what_is_off_is_read_with_one_warning_that_has_its_line(old, new, warning):
    message = read(changed(old, new))
    assert (message.items[0].label, message.items[0].quantity) == ("Generator on a trailer", 4)
    (found,) = message.warnings
    assert warning in found.message
    assert found.line > 1


@pytest.mark.parametrize(
    ("words", "quantity"),
    [("1,200", 1200), ("4.0", 4), (" 3 each ", 3)]
    + [
        (unclear, None) for unclear in ("2.5", "1.000", "2 or 3", "2 dozen", "-1", "several", "1e3", "9" * 40)
    ],
)
def test_a_quantity_is_read_only_if_it_is_one_whole_number(words, quantity):
    message = read(changed(">4<", f">{words}<"))
    assert (message.items[0].quantity, len(message.warnings)) == (quantity, quantity is None)


def test_a_time_with_no_offset_is_in_the_zone_given():
    message = read(changed("06:00:00-04:00", "06:00:00"), "America/Chicago")
    assert message.items[0].time(Schedule.REQUESTED_ARRIVAL).hour == 11
    assert "06:00 CDT" in message.warnings[0].message


@pytest.mark.parametrize(
    "content",
    [
        TEXT.encode("utf-8-sig"),
        b"\r\n" + TEXT.encode(),
        TEXT.replace("UTF-8", "UTF-16").encode("utf-16"),
        TEXT.replace("UTF-8", "utf-16").encode(),
        TEXT.replace("UTF-8", "windows-1252").encode("cp1252"),
        TEXT.replace("UTF-8", "ISO-8859-1").encode(),
        TEXT.replace("UTF-8", "UTF-16").encode("utf-16-be"),
        f"\r\n{TEXT}".encode("utf-8-sig"),
        TEXT.replace("rm:", "other:").replace(":rm=", ":other=").encode(),
    ],
)
def test_a_message_reads_the_same_however_it_was_saved(content):
    assert read(content).contacts[0].name == "Doña Ana logistics desk"


def test_a_name_is_read_as_it_was_meant_whatever_has_been_done_to_its_spaces_and_quotes():
    typed = TEXT.replace("UTF-8", "ISO-8859-1").replace("on a trailer", "on\n     a\xa0“trailer”")
    assert read(typed.encode("cp1252")).items[0].label == "Generator on a “trailer”"


def test_a_part_of_an_envelope_that_is_not_read_is_pointed_out():
    second = f"</embeddedXMLContent><embeddedXMLContent><![CDATA[{BODY}]]>"
    assert any("was not read" in one.message for one in read(enveloped(BODY + second)).warnings)


def test_an_envelope_may_hold_several_messages():
    messages = read_all(enveloped(BODY + BODY.replace("EOC-17", "EOC-18"), "exercise"))
    assert [(one.id, one.is_actual) for one in messages] == [("EOC-17", False), ("EOC-18", False)]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b" ", "empty"),
        (b"<a><b></a>", "line 1"),
        (b"<html/>", "neither an EDXL-RM message"),
        (f'<!DOCTYPE a [<!ENTITY x "y">]>{BODY}'.encode(), "DTD"),
        (f'<!DOCTYPE a SYSTEM "own.dtd">{BODY}'.encode("utf-16"), "DTD"),
        (changed("EOC-17", "&x;"), "Entity 'x' not defined"),
        (b"<a>" * 33 + b"</a>" * 33, "more than 32 deep"),
        (b"<a>" + b"<b/>" * 50_000 + b"</a>", "50,000 elements"),
        (TEXT.encode().ljust(LARGEST_MESSAGE + 1), "1 MB"),
        (changed("EOC-17", "x" * 256), "longer than 255"),
        (changed("<ContactInformation>", "<MessageRecall/><ContactInformation>"), "Update or Cancel"),
        (enveloped(BODY, "Drill"), "Actual, Exercise, System or Test"),
        (enveloped(BODY, "Actual</distributionStatus><distributionStatus>Exercise"), "one of Actual"),
        (enveloped(BODY).replace(b"DE:1.0", b"DE:2.0"), "EDXL-DE 2.0"),
        (f"<Envelope><Body>{BODY}</Body></Envelope>".encode(), "SOAP"),
        (TEXT.encode("cp1252"), "line 8.*Save it as UTF-8"),
        (enveloped("<alert/>"), "no EDXL-RM message"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input_is_refused_with_its_cause(content, cause):
    with pytest.raises((Invalid, TooLarge), match=cause):
        read(content)


def test_a_message_has_the_digest_that_the_first_release_stored_for_it():
    place = "<Location><LocationDescription>Gate 3</LocationDescription></Location>"
    message = read(changed("</DateTime>", "</DateTime>" + place))
    assert digest_of(message) == "c1901e73f84c5f1b4484c7b2b03ee519113b96885785e659c5200e322198dd74"
