"""The kinds of box from which layouts are made."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from marshmallow import validate

from exchange.command.forms.layout import Box, Source, Values, or_null
from exchange.core import fields as f
from exchange.core.words import label_for


class Prose(f.Paragraph):
    """A paragraph whose line endings are normalized, so that a browser's own do not count as an edit."""

    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> str:
        return super()._deserialize(value, attr, data, **kwargs).replace("\r\n", "\n")


class TableBox(f.Many):
    """A table. A row that was left blank is dropped."""

    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> list[Any]:
        rows = super()._deserialize(value, attr, data, **kwargs)
        return [row for row in rows if any(cell or type(cell) is int for cell in row.values())]


def text(label: str = "", **hints: Any) -> f.Text:
    """Return a short text field. The `share` hint sets its relative width in print."""
    return f.Text(**{"label": label, "load_default": "", "width": "third", **hints})


def prose(label: str = "", **hints: Any) -> Prose:
    return Prose(**{"label": label, "load_default": "", "share": 2, **hints})


def moment(label: str = "", **hints: Any) -> f.Moment:
    return f.Moment(label=label, load_default=None, **hints)


def count(label: str = "", **hints: Any) -> f.Count:
    return f.Count(0, **{"label": label, "load_default": None, "share": 0.6, "width": "third", **hints})


def flag(label: str = "", **hints: Any) -> f.Flag:
    return f.Flag(label=label, load_default=False, **{"share": 0.6, **hints})


def money(label: str = "") -> f.Amount:
    return f.Amount(label=label, load_default=None)


def one_of(label: str, options: Sequence[str], **hints: Any) -> f.Text:
    check = validate.OneOf(["", *options], error=f"Choose one of: {', '.join(options)}.")
    return text(label, choices={option: option for option in options}, validate=check, **hints)


def any_of(label: str, options: Sequence[str]) -> f.Many:
    return f.Many(one_of("", options), most=len(options), label=label, load_default=list)


def table(key: str, label: str, item: str, columns: Mapping[str, Any], **options: Any) -> Box:
    """Return a box of rows. A column with no label is headed by its key, and `options` go to `Box`."""
    for name, column in columns.items():
        column.metadata = {**column.metadata, "label": column.metadata.get("label") or label_for(name)}
    if options.get("source"):
        columns = {name: or_null(column) for name, column in columns.items()}
    row = f.Schema.from_dict(dict(columns), name=f"Ics{item.title().replace(' ', '')}")
    return Box(key, TableBox(row, most=200, label=label, item=item, load_default=list), **options)


def text_box(key: str, label: str, source: Source | None = None, **hints: Any) -> Box:
    """Return a box for a few words."""
    return Box(key, text(label, **{"width": "half", **hints}), source)


def prose_box(key: str, label: str, source: Source | None = None, **hints: Any) -> Box:
    """Return a box for several sentences."""
    return Box(key, prose(label, **{"lines": 3, "share": 1, **hints}), source)


def period_boxes(number: int | None) -> list[Box]:
    start = f"{number}. Operational Period: From" if number else "Operational Period: From"
    return [
        Box("period_starts_at", moment(start, share=1.2), _of_period("starts_at")),
        Box("period_ends_at", moment("To"), _of_period("ends_at")),
    ]


def written_on(form: str, key: str) -> Callable[[Any], Any]:
    """Return a source that repeats what was written on another form."""
    return lambda copy: copy.facts.content(form).get(key)


def each_row(values: Values, key: str) -> list[tuple[str, Values]]:
    """Return a table's rows, each with the prefix that names its fields in an error."""
    return [(f"{key}.{index}.", row) for index, row in enumerate(values[key])]


def _of_period(name: str) -> Source:
    return lambda copy: getattr(copy.facts.period, name, None)


INCIDENT_NAME = text_box("incident_name", "1. Incident Name", "facts.incident.name", share=1.6)
INCIDENT_NUMBER = text_box("incident_number", "2. Incident Number", "facts.incident.number")
PERIOD_HEAD = [INCIDENT_NAME, *period_boxes(2)]
