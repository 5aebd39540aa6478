"""The columns that are kept as custom attributes."""

import re
from collections.abc import Sequence
from contextlib import suppress

from exchange.inventory.importing.listing.recognition import CUSTOM
from exchange.sheets import cells
from exchange.sheets.columns import FileColumn, match_columns
from exchange.sheets.problems import Problems
from exchange.sheets.reading import Sheet
from exchange.sheets.records import Row
from exchange.sheets.spelling import Spelling

_ABOUT_A_DATE = re.compile(
    r"(?<!up)(?<!candi)date|expir|until|since|(?<![a-z])due|in.?service|acquired|purchased|inspect",
    re.IGNORECASE,
)


def exported_heading(name: str, columns: Sequence[FileColumn]) -> str:
    """Return an attribute's name, marked as custom if an import could mistake it for something else."""
    is_plain = not (match_columns([name], columns) or _ABOUT_A_DATE.search(name))
    return name if is_plain and not name.startswith(CUSTOM) else f"{CUSTOM}{name}"


def tidy_attributes(sheet: Sheet, headings: Sequence[str], rows: Sequence[Row], problems: Problems) -> None:
    """Give exported attributes their own names back, and write each column of dates in one way."""
    for heading in headings:
        if heading.startswith(CUSTOM):
            for row in rows:
                if heading in row.extra:
                    row.extra[heading.removeprefix(CUSTOM)] = row.extra.pop(heading)
        elif _ABOUT_A_DATE.search(heading):
            dates = _as_dates(sheet, heading, [row.extra.get(heading, "") for row in rows], problems)
            for row in rows:
                if row.extra.get(heading) in dates:
                    row.extra[heading] = dates[row.extra[heading]]


def _as_dates(sheet: Sheet, heading: str, texts: list[str], problems: Problems) -> dict[str, str]:
    """Return each text's ISO date, or nothing unless most are dates. "Miles since service" has none."""
    distinct, said, dates = dict.fromkeys(filter(None, texts)), Problems(), {}
    spelling = Spelling(date_order=sheet.choices.date_order)
    read = cells.moment.fitted(distinct, spelling, lambda message: said.warning(message, column=heading))
    for text in distinct:
        with suppress(ValueError):
            dates[text] = re.sub(r"T00:00:00(\+00:00)?$", "", read(text).isoformat())
    if len(dates) < 0.8 * len(distinct) or re.search(
        r"mile|hour|cost|price|value|amount", heading, re.IGNORECASE
    ):
        return {}
    problems.extend(said)
    return dates
