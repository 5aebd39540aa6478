"""Terms as further columns of an `agreements` file. This module needs no database."""

from collections.abc import Callable, Mapping
from decimal import Decimal
from typing import Any

from exchange.core.money import parse_amount
from exchange.core.words import listed
from exchange.reimbursement.pricing.kinds import Category
from exchange.reimbursement.pricing.terms import PRESETS, AdminRule, FreeHours, Overtime, Terms, TimeBasis
from exchange.sheets import cells
from exchange.sheets.columns import FileColumn

# The least and the most that each number may be.
LIMITS = {
    "free_hours": (0, 720),
    "shift_hours": (1, 24),
    "daily_cap_hours": (1, 24),
    "cap_after_days": (0, 365),
    "equipment_cap_hours": (1, 24),
    "daily_overtime_hours": (1, 24),
    "work_period_days": (7, 28),
    "admin_percent": (0, 100),
    "claim_days": (1, 730),
    "review_days": (1, 730),
    "payment_days": (1, 730),
}


def _number(name: str) -> Callable[[str], Decimal]:
    least, most = LIMITS[name]

    def read(text: str) -> Decimal:
        number = parse_amount(text.removesuffix("%"))
        if not least <= number <= most:
            raise ValueError(f"“{text}” is not between {least} and {most}.")
        if name.endswith("_days") and number % 1:
            raise ValueError(f"“{text}” is not a whole number of days.")
        return number

    return read


def _preset(text: str) -> str:
    if text.casefold() not in PRESETS:
        raise ValueError(f"“{text}” is not {listed(PRESETS, 'or')}.")
    return text.casefold()


def _categories(text: str) -> tuple[str, ...]:
    return () if text.casefold() == "none" else cells.list_of(cells.one_of(Category))(text)


TERM_COLUMNS = [
    FileColumn("preset", _preset),
    FileColumn("paid", cells.yes_or_no),
    FileColumn("free_hours_rule", cells.one_of(FreeHours)),
    FileColumn("time_basis", cells.one_of(TimeBasis)),
    FileColumn("overtime", cells.one_of(Overtime)),
    FileColumn("backfill", cells.yes_or_no),
    FileColumn("admin_rule", cells.one_of(AdminRule)),
    FileColumn("repayable", _categories),
    *(FileColumn(name, _number(name)) for name in LIMITS),
]


def terms_from_row(values: Mapping[str, Any]) -> dict[str, Any]:
    """Return the terms to store for a row read with `TERM_COLUMNS`. Raise `ValueError` if they conflict."""
    given = {
        column.name: values[column.name] for column in TERM_COLUMNS if values.get(column.name) is not None
    }
    if given.get("admin_percent"):
        given.setdefault("admin_rule", AdminRule.FLAT)
    return Terms.of(PRESETS.get(given.get("preset", ""), Terms()).stored() | given).stored()


def terms_to_row(stored: Mapping[str, Any]) -> dict[str, str]:
    """Return the text of each of `TERM_COLUMNS`, which reads back as the same terms."""
    terms = Terms.of(stored)
    stated = {"admin_rule": terms.admin_rule} if terms.admin_percent else {}
    return {column.name: _text((terms.stored() | stated).get(column.name, "")) for column in TERM_COLUMNS}


def _text(value: Any) -> str:
    if isinstance(value, list):
        return ";".join(value) or "none"
    return ("yes" if value else "no") if isinstance(value, bool) else str(value)
