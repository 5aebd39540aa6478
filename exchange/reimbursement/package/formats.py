"""Writing a package as a PDF, a workbook or a CSV."""

import datetime as dt
from collections.abc import Sequence
from decimal import Decimal
from functools import lru_cache
from pathlib import Path
from typing import Any

from exchange.core.attachments import Attachment
from exchange.core.money import show_money
from exchange.core.times import show_date
from exchange.documents.ledgers import ledger_of
from exchange.documents.rendering import PDF_TYPE, drawable, render_pdf
from exchange.reimbursement.claims.lines import lines_of
from exchange.reimbursement.models import Claim
from exchange.reimbursement.package.contents import contents_of
from exchange.reimbursement.package.tables import PackageTable
from exchange.reimbursement.pricing.charges import show_number
from exchange.sheets.writing import write_csv, write_xlsx

_TEMPLATES = Path(__file__).parent / "templates"
_MOST_ROWS_AS_CELLS = 200
_LEDGER_LINE = 160  # characters across the page
_EXTENSIONS = {PDF_TYPE: "pdf", "image/png": "png", "image/jpeg": "jpg"}
_CSV_HEADINGS = (
    "claim line date incident mission provider payer kind category description quantity rate fringe_percent "
    "fringe amount approved donated_value exercise"
)


def as_pdf(claim: Claim) -> bytes:
    contents = contents_of(claim)
    files = {_name_of(file): file.content for _, file in contents.receipts}
    shown = drawable(files)  # a damaged or locked receipt is still embedded
    data = {
        "title": claim.title,
        "footer": f"{'EXERCISE · ' if claim.exercise else ''}{claim.title} from {claim.provider}",
        "facts": contents.facts,
        "figures": [[label, show_money(amount)] for label, amount in contents.figures],
        "listings": [_printed(listing) for listing in contents.listings],
        "receipts": [
            {"title": what, "file": _name_of(file), "shown": _name_of(file) in shown}
            for what, file in contents.receipts
        ],
        "files": list(files),
    }
    return render_pdf(_TEMPLATES / "package.typ", data, files)


def as_workbook(claim: Claim) -> bytes:
    contents = contents_of(claim)
    sheets = {one.title: [one.labels, *one.rows] for one in contents.listings}
    return write_xlsx({"Claim": [[claim.title, ""], *contents.facts, *contents.figures], **sheets})


def as_csv(claim: Claim) -> bytes:
    """Return one row for each line, with no totals, for an accounting system to import."""
    missions = {mission.id: mission.number for mission in claim.missions}
    rows: list[Sequence[Any]] = [_CSV_HEADINGS.split()]
    name, incident, parties = claim.number, claim.incident.number, (claim.provider.code, claim.payer.code)
    for number, line in enumerate(lines_of(claim), 1):
        cost, approved = line.cost, line.allowed if claim.approved_at else None
        where = (incident, missions[cost.mission_id], *parties)
        what = (str(cost.kind), str(cost.kind.category), cost.description)
        pricing = (cost.quantity, cost.rate, cost.fringe_percent)
        amounts = (cost.fringe, cost.amount, approved, cost.donated_value)
        rows.append([name, number, cost.date, *where, *what, *pricing, *amounts, claim.exercise])
    return write_csv(rows)


def _printed(listing: PackageTable) -> dict[str, Any]:
    marks = [heading[-1] for heading in listing.headings]
    headings, numeric = listing.labels, [mark in "$#" for mark in marks]
    text = lru_cache(4096, typed=True)(_text)  # most days and amounts recur
    rows = [[*map(text, row, marks)] for row in listing.rows]
    printed = {
        "title": listing.title,
        "headings": headings,
        "numeric": numeric,
        "has_total": listing.has_total,
    }
    if len(rows) <= _MOST_ROWS_AS_CELLS:
        return printed | {"widths": list(listing.widths), "rows": rows, "is_ledger": False}
    return printed | ledger_of(headings, rows, numeric, _LEDGER_LINE)._asdict() | {"is_ledger": True}


def _text(cell: Any, mark: str) -> str:
    if isinstance(cell, Decimal):
        return show_money(cell) if mark == "$" else show_number(cell)
    return show_date(cell) if isinstance(cell, dt.date) else "" if cell is None else str(cell)


def _name_of(file: Attachment) -> str:
    return f"receipt-{file.sha256[:16]}.{_EXTENSIONS.get(file.content_type, 'bin')}"
