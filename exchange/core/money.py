"""Exact money. An amount is a `Decimal` of whole cents; a float never stands for one."""

import re
from collections.abc import Iterable
from decimal import ROUND_HALF_UP, Decimal

CENT = Decimal("0.01")
ZERO = Decimal("0.00")

_PLAIN = re.compile(r"([0-9]+|[1-9][0-9]{0,2}(,[0-9]{3})+)(\.[0-9]*)?|\.[0-9]+")


def to_cents(amount: Decimal) -> Decimal:
    """Round half up, which is away from zero, so that a reversal mirrors its original."""
    return amount.quantize(CENT, rounding=ROUND_HALF_UP) + ZERO  # the sum turns -0.00 into 0.00


def total(amounts: Iterable[Decimal]) -> Decimal:
    return sum(amounts, ZERO)


def parse_amount(text: str, *, decimal_comma: bool = False) -> Decimal:
    """Read `8,975.00`, `$1,500` or `(50.00)`, keeping its digits. Never guesses what a comma means."""
    digits = re.sub(r"[\s$]", "", text).replace("\N{MINUS SIGN}", "-")
    bracketed = digits.startswith("(") and digits.endswith(")")
    negative = bracketed or digits.startswith("-")
    digits = digits[1:-1] if bracketed else digits.removeprefix("-" if negative else "+")
    if decimal_comma:
        digits = digits.translate(str.maketrans(",.", ".,"))
    if _PLAIN.fullmatch(digits):
        return Decimal(digits.replace(",", "")) * (-1 if negative else 1)
    if not decimal_comma and re.fullmatch(r"[0-9]+,[0-9]+", digits):
        raise ValueError(f"Is “{text}” {digits.replace(',', '.')}? Write decimals with a point.")
    raise ValueError(f"“{text}” is not a number. Write it like 1,234.56.")


def show_money(amount: Decimal) -> str:
    """Format dollars with two decimals, or more for a rate that has further non-zero digits."""
    places = max(2, -int(amount.normalize().as_tuple().exponent))
    return f"{'-' if amount < 0 else ''}${abs(amount):,.{places}f}"
