"""Numbers as people and programs write them. What a comma means is settled by the file, or asked."""

import re
import unicodedata
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from decimal import Decimal

from exchange.core.money import parse_amount
from exchange.sheets.choices import DecimalMark
from exchange.sheets.problems import quoted
from exchange.sheets.spelling import ColumnReader, Spelling, Value

_EITHER_WAY = re.compile(r"\D*[1-9]\d{0,2}[.,]\d{3}\D*")
_LAST_MARK = re.compile(r"\D*[\d., ]*?([.,])\d+\D*")
_EXPONENT = re.compile(r"[-+]?[0-9]+(\.[0-9]*)?[eE][-+]?[0-9]{1,2}")
_STORED = re.compile(r"-?[0-9]+\.[0-9]+")


@dataclass(frozen=True)
class Number(ColumnReader[Value]):
    """A reader of numbers. `finish` checks and converts; `units` matches words after the digits."""

    finish: Callable[[Decimal, str], Value]
    exponents: bool = False
    units: str = ""

    def fitted(
        self, texts: Collection[str], spelling: Spelling, say: Callable[[str], None]
    ) -> Callable[[str], Value]:
        return lambda text: self.finish(self._parse(text, spelling), text)

    def _parse(self, text: str, spelling: Spelling) -> Decimal:
        digits = re.sub(r"^([\d.,]+)-$", r"-\1", unicodedata.normalize("NFKC", text[:100]))
        if self.units:
            digits = re.sub(rf"(?<=\d)\s*({self.units})\.?$", "", digits, flags=re.IGNORECASE)
        if (self.exponents and _EXPONENT.fullmatch(digits)) or (
            spelling.typed_cells and _STORED.fullmatch(digits)
        ):
            return Decimal(digits)
        if re.search(r"\d +(?!\d{3}(\D|$))\d", digits):
            raise ValueError(f"{quoted(text)} is more than one number.")
        if spelling.decimal_mark is None and _EITHER_WAY.fullmatch(digits):
            raise ValueError(
                f"Does the mark in {quoted(text)} mean thousands or decimals? Choose the decimal mark."
            )
        return parse_amount(digits, decimal_comma=spelling.decimal_mark == "comma")


def decimal_mark_of(texts: Iterable[str], separator: str | None) -> DecimalMark | None:
    """Infer a file's decimal mark. A comma-separated file cannot use decimal commas."""
    if separator in (",", None):
        return "point"
    marks = {_shown_mark(text) for text in texts} - {None}
    if marks:
        return "comma" if marks == {","} else "point"
    return None if separator == ";" else "point"


def _shown_mark(text: str) -> str | None:
    if _EITHER_WAY.fullmatch(text) or not (last := _LAST_MARK.fullmatch(text[:100])):
        return None
    return last[1] if text.count(last[1]) == 1 else {",": ".", ".": ","}[last[1]]
