"""A file's problems and the choices for reading it, as they are sent and returned."""

from typing import Any

from marshmallow import fields, validate

from exchange.core import fields as f
from exchange.sheets.choices import Choices
from exchange.sheets.decoding import ENCODINGS

_DATE_ORDERS = {"month_first": "Month first: 03/04 is 4 March", "day_first": "Day first: 03/04 is 3 April"}
_DECIMAL_MARKS = {"point": "Point: 1,234.56", "comma": "Comma: 1.234,56"}


def _found_unless_chosen(options: dict[str, str]) -> f.Text:
    return f.Text(load_default=None, choices=options, blank="Work it out", validate=validate.OneOf(options))


class SpellingInput(f.Schema):
    """The user's answers on how a file writes its dates and numbers."""

    sheet = f.Text(load_default=None, width="half", blank="Work it out")
    header_row = f.Count(1, 10_000, load_default=None)
    date_order = _found_unless_chosen(_DATE_ORDERS)
    decimal_mark = _found_unless_chosen(_DECIMAL_MARKS)
    encoding = _found_unless_chosen(ENCODINGS)


class MappedColumnInput(f.Schema):
    heading = f.Text(1000, required=True, widget="hidden")
    column = f.Text(required=True, help="A column's name, `keep` or `ignore`.")


class ChoicesInput(SpellingInput):
    columns = f.Many(MappedColumnInput, most=1000, load_default=list)


class FileProblemSchema(f.Schema):
    severity = fields.String()
    rows = fields.List(fields.Integer())
    column = fields.String(allow_none=True)
    message = fields.String()


def choices_from(loaded: dict[str, Any]) -> Choices:
    """Return the `Choices` that either input gives. The input is plain JSON, so it can be stored."""
    mapped = {one["heading"]: one["column"] for one in loaded.get("columns", ())}
    said: dict[str, Any] = {name: loaded.get(name) for name in SpellingInput().fields}
    return Choices(columns=mapped, **said)
