"""Readers of the figures in finance files: rates, percentages, hours and document numbers."""

import re
from collections.abc import Callable, Collection
from decimal import Decimal

from exchange.core.money import to_cents
from exchange.sheets import cells
from exchange.sheets.numbers import Number
from exchange.sheets.problems import quoted
from exchange.sheets.spelling import Spelling

LONGEST_DAY = 25

_FRACTION = re.compile(r"0?[.,]0*[1-9][0-9]*")
_HOURS_AND_MINUTES = re.compile(r"([0-9]{1,2}):([0-5][0-9])(:00)?")


class _Percentage(Number[Decimal]):
    """A workbook stores 28.5% as 0.285, so a bare number below 1 is not taken at face value."""

    def fitted(
        self, texts: Collection[str], spelling: Spelling, say: Callable[[str], None]
    ) -> Callable[[str], Decimal]:
        plain = super().fitted(texts, spelling, say)
        figures = [text for text in texts if re.search("[1-9]", text)]
        if figures and spelling.typed_cells and all(map(_FRACTION.fullmatch, figures)):
            say(f"Read as a spreadsheet's percentages: {quoted(figures[0])} is {_percent(figures[0])}.")
            return lambda text: plain(_percent(text) if text in figures else text)

        def read(text: str) -> Decimal:
            if _FRACTION.fullmatch(text):
                raise ValueError(f"Is {quoted(text)} {_percent(text)} or {text}%? Write it with its % sign.")
            return plain(text)

        return read


class _Hours(Number[Decimal]):
    """Payroll writes eight and a half hours as 8.5 or as 8:30."""

    def fitted(
        self, texts: Collection[str], spelling: Spelling, say: Callable[[str], None]
    ) -> Callable[[str], Decimal]:
        plain = super().fitted(texts, spelling, say)

        def read(text: str) -> Decimal:
            if found := _HOURS_AND_MINUTES.fullmatch(text):
                return self.finish(int(found[1]) + Decimal(found[2]) / 60, text)
            return plain(text)

        return read


def document_number(text: str) -> str:
    """Read a check number or a cost code, without the decimals that a spreadsheet adds to a number."""
    return cells.text_up_to(200)(re.sub(r"^([0-9]+)\.0+$", r"\1", text))


def _percent(fraction: str) -> str:
    return f"{(Decimal(fraction.replace(',', '.')) * 100).normalize():f}%"


def _to_hundredths(hours: Decimal, text: str) -> Decimal:
    """Round hours to the two places that a timesheet keeps, since twenty minutes has no exact decimal."""
    if not 0 <= hours <= LONGEST_DAY:
        raise ValueError(f"{quoted(text)} is not between 0 and {LONGEST_DAY} hours.")
    return hours if hours == round(hours, 2) else to_cents(hours)


RATE = cells.exact(6, most=9_999_999)
PERCENT = _Percentage(cells.exact(4, most=200).finish, units="%")
HOURS = _Hours(_to_hundredths, units="h|hr|hrs|hours")
