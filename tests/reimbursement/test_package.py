import csv
import io
import struct
import zlib
from decimal import Decimal

import pytest
from pypdf import PdfReader, PdfWriter
from python_calamine import CalamineWorkbook

from exchange.core.attachments import store
from exchange.core.database import db
from exchange.core.outbox import run_job
from exchange.reimbursement.costs.recording import attach_receipt, confirm_costs
from exchange.reimbursement.costs.timesheets import save_time
from exchange.reimbursement.package import formats, stored_pdfs
from tests.builders import acting
from tests.clients import Api
from tests.missions.builders import pages_of
from tests.reimbursement.builders import DAY, a_claim, a_cost, a_pay_rate, a_trip, draft_of

AWKWARD = '=SUM(A1) #panic("x") <b>'


def a_blank_pdf():
    writer, content = PdfWriter(), io.BytesIO()
    writer.add_blank_page(200, 200)
    writer.write(content)
    return content.getvalue()


def test_the_pdf_the_workbook_and_the_csv_agree_with_the_claim(world):
    a_pay_rate(world.provider, fringe_percent=Decimal("28.5"))
    confirm_costs(mission := a_trip(world), acting(world.provider))
    cost, provider = a_cost(mission, "1.144", "lodging", description=AWKWARD), Api(world.provider)
    for content in (a_blank_pdf(), b"%PDF-1.4 but damaged"):
        reply = provider.send(
            "POST", f"/costs/{cost.id}/receipts", data={"file": (io.BytesIO(content), "inn.pdf")}
        )
        assert reply.status_code == 201
    path = f"/claims/{draft_of(mission).id}"
    assert provider.post(f"{path}/submit")["total"] == "12311.48"
    payer = Api(world.requester)
    pdf, book, lines = (payer.send("GET", f"{path}/package.{kind}").data for kind in ("pdf", "xlsx", "csv"))

    reader = PdfReader(io.BytesIO(pdf))
    text = " ".join(" ".join(page.extract_text() for page in reader.pages).split())
    for words in (
        "$12,311.48",
        AWKWARD,
        "Labor summary",
        "first hour",
        "Mission orders",
        "Timeline",
        "cannot be drawn",
    ):
        assert words in text
    assert len(reader.attachments) == 2
    sheets = CalamineWorkbook.from_filelike(io.BytesIO(book))
    assert sheets.get_sheet_by_name("Summary").to_python()[-1][4] == 12311.48
    assert AWKWARD in sheets.get_sheet_by_name("Other costs").to_python()[-2]
    rows = list(csv.DictReader(io.StringIO(lines.decode("utf-8-sig"))))
    assert (sum(Decimal(row["amount"]) for row in rows), rows[-1]["description"]) == (
        Decimal("12311.48"),
        f"'{AWKWARD}",
    )
    assert Api(world.partner).send("GET", f"{path}/package.pdf").status_code == 404


def test_a_long_package_holds_every_line_and_the_workbooks_total(world):
    a_pay_rate(world.provider)
    mission, provider = a_trip(world), acting(world.provider)
    names = ["Иванов", "Long " * 40, *(f"Responder {number}." for number in range(210))]
    save_time(
        mission, provider, entries=[{"name": name, "date": DAY, "hours_worked": Decimal(8)} for name in names]
    )
    confirm_costs(mission, provider)
    claim = draft_of(mission)
    text = " ".join(pages_of(formats.as_pdf(claim)))
    labor = CalamineWorkbook.from_filelike(io.BytesIO(formats.as_workbook(claim))).get_sheet_by_name("Labor")
    assert [text.count(name) for name in names if "Long" not in name] == [3] * 211  # summary, labor and meals
    assert text.count("Long") == 3 * 40
    assert (labor.to_python()[-1][-1], "Total $0.00 $53,000.00" in text) == (212 * 250, True)


def test_a_package_made_by_a_job_serves_until_the_claim_changes(world):
    claim = a_claim(world, "10", state="draft")
    assert not stored_pdfs.prepare_package(claim, acting(world.provider)).ready
    job_id = db.session.info["new_jobs"][-1]
    db.session.commit()
    run_job(job_id)
    assert stored_pdfs.pdf_of(claim) == stored_pdfs.stored_package(claim).content
    a_cost(claim.mission, "20")
    assert stored_pdfs.stored_package(claim) is None


@pytest.mark.system
def test_a_receipt_too_large_to_draw_is_embedded_and_spoils_no_other(world, monkeypatch):
    def chunk(kind, body):
        return struct.pack(">I", len(body)) + kind + body + struct.pack(">I", zlib.crc32(kind + body))

    side = 11_000
    header = chunk(b"IHDR", struct.pack(">IIBBBBB", side, side, 1, 0, 0, 0, 0))
    pixels = chunk(b"IDAT", zlib.compress(bytes(side * (1 + side // 8))))
    vast = b"\x89PNG\r\n\x1a\n" + header + pixels + chunk(b"IEND", b"")
    claim = a_claim(world, "10", state="draft")
    for content in (vast, a_blank_pdf()):
        attach_receipt(claim.costs[0], acting(world.provider), store("receipt", content))
    monkeypatch.setenv("EXCHANGE_HEAVY_WORK_MEGABYTES", "110")
    pdf = formats.as_pdf(claim)
    assert " ".join(pages_of(pdf)).count("cannot be drawn") == 1
    assert len(PdfReader(io.BytesIO(pdf)).attachments) == 2


@pytest.mark.system
def test_a_package_past_the_cap_ends_the_wait_and_its_download_says_why(world, monkeypatch):
    claim = a_claim(world, "10", state="draft")
    stored_pdfs.prepare_package(claim, acting(world.provider))
    job_id = db.session.info["new_jobs"][-1]
    db.session.commit()
    monkeypatch.setenv("EXCHANGE_HEAVY_WORK_MEGABYTES", "1")
    run_job(job_id)
    assert stored_pdfs.stored_package(claim).ready
    refused = Api(world.provider).send("GET", f"/claims/{claim.id}/package.pdf")
    assert (refused.status_code, "limit of 1 MB" in refused.json["detail"]) == (413, True)
