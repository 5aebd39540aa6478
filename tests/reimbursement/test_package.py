import csv
import io
from decimal import Decimal

from pypdf import PdfReader, PdfWriter
from python_calamine import CalamineWorkbook

from exchange.core.database import db
from exchange.core.outbox import run_job
from exchange.reimbursement.costs.recording import confirm_costs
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
