import html
import io
import re

import pytest
from pypdf import PdfWriter

from exchange.command.forms.drawings import draw_chart
from exchange.command.forms.plan_forms import PLAN_FORMS
from exchange.command.planning import enclosures
from exchange.core import clock
from tests.builders import ENGINE, hours_from_now
from tests.clients import signed_in
from tests.command.builders import notices
from tests.locks import watch_lock

HOSTILE = '<script>alert(1)</script> #panic("x") & </svg>'


def attach(plan, content, name="Traffic plan.pdf"):
    upload = {"file": (io.BytesIO(content), name)}
    return plan.api.send("POST", f"{plan.period}/enclosures", data=upload, content_type="multipart/form-data")


def blank_pdf(pages):
    writer, file = PdfWriter(), io.BytesIO()
    for _ in range(pages):
        writer.add_blank_page(612, 792)
    writer.write(file)
    return file.getvalue()


def test_approval_freezes_one_pdf_of_every_form_with_the_map_and_attachments(plan):
    assert "no objectives" in plan.refusal(f"{plan.period}/approve")[1]
    plan.unit(crew=["Cap Tain"])
    plan.require(plan.a, 1, work="Sandbag the bridge.")
    enclosure = attach(plan, blank_pdf(2)).json
    assert enclosure["pages"] == 2
    edition = plan.approve()["id"]
    plan.api.put(f"{plan.period}/forms/ics-202", objectives="Retreat.")
    plan.staff(plan.a, "Late Comer")
    plan.api.post(f"/enclosures/{enclosure['id']}/remove")
    assert plan.api.get(plan.period)["state"] == "amended"
    printed = plan.printed(f"/editions/{edition}/print.pdf")
    for words in (
        "Hold the levee.",
        "Sandbag the bridge.",
        "TRAFFIC PLAN",
        *(one.name.upper() for one in PLAN_FORMS),
    ):
        assert words in printed
    assert not re.search("Retreat|Late Comer|DRAFT", printed)
    assert "Hold the levee." in plan.printed(f"{plan.at}/forms/ics-202.pdf")
    assert "Retreat." in plan.printed(f"{plan.period}/forms/ics-202.pdf")
    assert plan.api.post(f"{plan.period}/approve")["number"] == 2


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"plain words", "not a PDF"),
        (b"%PDF-1.7 torn", "cannot be printed"),
        (b"\xff\xd8\xff torn", "cannot be printed"),
    ],
)
def test_an_attachment_that_cannot_be_printed_is_refused(plan, content, cause):
    reply = attach(plan, content)
    assert (reply.status_code, cause in reply.json["detail"]) == (422, True)


def test_a_bad_row_is_refused_by_its_place(plan):
    good = {"definition": ENGINE, "type": 1, "quantity": 1}
    for row, field in (
        (good | {"type": 7}, "type"),
        (good, "definition"),
        ({"definition": ENGINE}, "quantity"),
    ):
        reply = plan.api.send(
            "PUT", f"{plan.period}/positions/{plan.a}/forms/ics-204", {"requirements": [good, row]}
        )
        assert [error["field"] for error in reply.json["errors"]] == [f"requirements.1.{field}"]


def test_an_ended_period_is_a_record(plan):
    mission = plan.unit()
    plan.require(plan.a, 1)
    plan.approve()
    with clock.fixed_at(hours_from_now(40)):
        plan.api.post(f"/missions/{mission.id}/release")
        listed = plan.api.get(f"{plan.period}/positions/{plan.a}/forms/ics-204")["resources"]
        assert [one["name"] for one in listed] == [mission.resource.name]
        assert mission.resource.name in plan.printed(f"{plan.period}/forms/ics-204.pdf")
        assert plan.refusal(f"{plan.period}/forms/ics-202", "PUT", objectives="Late.")[0] == 409


@pytest.mark.both_databases
def test_edits_to_different_fields_are_merged_and_a_clash_quotes_the_other(plan):
    form = f"{plan.period}/forms/ics-202"
    plan.api.put(form, objectives="Theirs.", version=1)
    merged = plan.api.put(form, emphasis="Mine.", version=1)
    assert (merged["objectives"], merged["emphasis"], merged["version"]) == ("Theirs.", "Mine.", 3)
    reply = plan.api.send("PUT", form, {"objectives": "Other.", "version": 1})
    assert reply.status_code == 409
    assert reply.json["errors"][0]["message"].endswith("wrote: Theirs.")
    plan.api.put(form, objectives="Replaced.")
    assert plan.api.get(f"{form}?version=2")["objectives"] == "Theirs."


def test_two_people_on_one_field_are_both_told_and_keep_their_text(plan, world):
    url = f"{plan.period}/forms/ics-202/edit"
    first, second = signed_in(world.requester), signed_in(world.requester)
    first.submit(url, {"version": 1, "objectives": "Save the dam.", "emphasis": "Rest."})
    page = second.submit(url, {"version": 1, "objectives": "Close the road.\r\nWarn the town."})
    assert page.status_code == 409
    assert "while you were editing" in page.text
    fields = dict(re.findall(r'<textarea[^>]* name="(\w+)"[^>]*>([^<]*)<', page.text))
    fields |= dict(re.findall(r'name="(version|merged_from)" value="(\d+)"', page.text))
    second.submit(url, {name: html.unescape(value) for name, value in fields.items()})
    saved = plan.api.get(f"{plan.period}/forms/ics-202")
    assert (saved["objectives"], saved["emphasis"]) == (
        "Save the dam.\nClose the road.\nWarn the town.",
        "Rest.",
    )
    assert any("Two people edited" in title for title in notices(world.requester))


def test_a_page_saves_rows_and_drops_the_blank_one(plan, world):
    rows = {"channels.0.name": "TAC 1", "channels.0.assignment": "division a", "channels.1.name": ""}
    signed_in(world.requester).submit(f"{plan.period}/forms/ics-205/edit", {"version": 1, **rows})
    lists = [plan.api.get(f"{plan.period}/positions/{site}/forms/ics-204") for site in (plan.a, plan.b)]
    assert [[row["name"] for row in one["channels"]] for one in lists] == [["TAC 1"], []]


def test_markup_stays_text_on_the_page_and_in_the_drawn_chart(plan, world):
    plan.staff(plan.a, "<b>&</svg>")
    plan.api.put(f"{plan.period}/forms/ics-208", message=HOSTILE)
    client = signed_in(world.requester)
    assert "&lt;b&gt;&amp;&lt;/svg&gt;" in client.get(f"{plan.period}/forms/ics-207").text
    assert "<script>alert" not in client.get(f"{plan.period}/forms/ics-208").text
    printed = plan.printed(f"{plan.period}/draft.pdf")
    assert HOSTILE in printed
    assert "<b>&</svg>" in printed


def test_a_long_chart_carries_on_over_pages_and_loses_nobody(app):
    def box(title, depth, kind):
        return {"title": title, "name": "", "depth": depth, "kind": kind, "is_filled": False}

    divisions = [box(f"Division {number}.", 2, "division") for number in range(50)]
    pages = draw_chart(
        {"positions": [box("Commander", 0, "commander"), box("Operations", 1, "section"), *divisions]}
    )
    assert len(pages) == 2
    assert all("".join(page.svg for page in pages).count(f">{one['title']}<") == 1 for one in divisions)


def test_every_form_of_the_demo_opens_with_its_editor(demo):
    client = demo.test_client()
    client.submit("/demo/requester")
    command = re.search(r'href="(/incidents/\d+/command)"', client.get("/coordination").text)[1]
    overview = client.get(command).text
    period = client.get(re.search(r'href="(/periods/\d+)"', overview)[1]).text
    forms = set(re.findall(r'href="(/[^"]*/forms/[^"./]+)(?:/edit)?"', overview + period))
    assert len(forms) == 18
    for form in forms:
        page = client.get(form)
        assert page.status_code == 200, form
        if f"{form}/edit" in page.text:
            assert client.get(f"{form}/edit").status_code == 200, form


def test_an_attachment_is_tried_once_and_with_no_lock_held(plan, monkeypatch):
    locked = watch_lock(monkeypatch, enclosures, "count_pages")
    assert attach(plan, blank_pdf(3)).json["pages"] == 3
    assert locked == [False]
