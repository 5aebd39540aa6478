"""Reading a check register, a remittance advice or a bank statement."""

from collections.abc import Sequence
from functools import partial

from exchange.core.access import Actor
from exchange.core.money import show_money, total
from exchange.core.roles import Permission
from exchange.core.words import count_of, listed
from exchange.reimbursement.files.cell_readers import document_number
from exchange.reimbursement.files.file_types import FileReading, FileType, FinanceUpload
from exchange.reimbursement.files.matching import PaymentMatch, PaymentMatcher, UnmatchedRow, reference_of
from exchange.reimbursement.payments.recording import apply_payment
from exchange.sheets import cells
from exchange.sheets.columns import FileColumn
from exchange.sheets.problems import Problems
from exchange.sheets.records import Row

_TEXT = cells.text_up_to(2000)
_AMOUNT = cells.exact(2, least=-(10**12), most=10**12)
_OUT, _IN = ("debit", "debits", "withdrawal", "withdrawals"), ("credit", "credits", "deposit", "deposits")

_DATE = FileColumn(
    "date",
    cells.certain_day,
    required=True,
    aliases=(
        "payment date",
        "check date",
        "posting date",
        "post date",
        "transaction date",
        "posted",
        "paid on",
    ),
)
_IDENTITY = [
    FileColumn(
        "reference",
        document_number,
        default="",
        aliases=(
            *("check number", "check", "ref", "ref number", "reference number", "trace number"),
            *("payment reference", "transaction id", "number"),
        ),
    ),
    FileColumn(
        "claim", document_number, default="", aliases=("claims", "claim number", "invoice", "invoice number")
    ),
    FileColumn("memo", _TEXT, default="", aliases=("description", "details", "note")),
    FileColumn(
        "counterparty", _TEXT, default="", aliases=("payee", "vendor", "vendor name", "payer", "name")
    ),
]
_MARKS = [
    FileColumn(
        "type", _TEXT, default="", aliases=("transaction type", "debit/credit", "credit/debit", "dr/cr")
    ),
    FileColumn("status", _TEXT, default="", aliases=("check status", "payment status")),
]


def _file_type(title: str, advice: str, *, received: bool) -> FileType:
    """Describe a payments file. Of a statement's debit and credit columns, only one holds its payments."""
    ours, theirs = (_IN, _OUT) if received else (_OUT, _IN)
    amount = FileColumn(
        "amount", _AMOUNT, aliases=("payment amount", "amount paid", "check amount", "paid", *ours)
    )
    return FileType(
        title,
        f"{advice} A row is matched by its claim numbers, or else by an amount that only one claim is owed.",
        Permission.SETTLE,
        [_DATE, amount, *_IDENTITY],
        partial(read_payments, received=received),
        other_columns=[*_MARKS, FileColumn(theirs[0], aliases=theirs[1:])],
    )


def read_payments(upload: FinanceUpload, problems: Problems, *, received: bool) -> FileReading:
    matcher, matches, left_over = PaymentMatcher(upload.actor, received=received), [], []
    if upload.rows and all(row["amount"] is None for row in upload.rows):
        problems.error("No row has an amount. Say which column holds it.", column="amount")
    for row in upload.rows:
        try:
            matches.append(matcher.match(row))
        except UnmatchedRow as reason:
            left_over.append(_shown(row, str(reason)))
    amount = show_money(total(match.row["amount"] for match in matches))
    summary = f"{count_of(len(matches), 'payment')} of {amount} matched, and {len(left_over):,} left over"
    shown = [
        _shown(row, listed(f"{claim.number}: {show_money(share)}" for claim, share in shares))
        for row, shares in matches
    ]
    headings = ["Row#", "Date", "Reference", "Amount$", "Result"]
    return FileReading(summary, headings, shown, partial(_save, matches, upload.actor), left_over)


def _save(matches: Sequence[PaymentMatch], actor: Actor) -> None:
    for row, shares in matches:
        for claim, share in shares:
            apply_payment(claim, actor, amount=share, date=row["date"], reference=reference_of(row))


def _shown(row: Row, result: str) -> list[object]:
    return [row.number, row["date"], reference_of(row), row["amount"], result]


MADE = _file_type("Import payments made", "A remittance file or check register.", received=False)
RECEIVED = _file_type("Import payments received", "A bank statement or remittance advice.", received=True)
