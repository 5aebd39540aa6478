"""How each field of a schema appears in a form, and how what was typed goes back to the schema."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, NamedTuple

from marshmallow import Schema, fields, missing
from werkzeug.datastructures import MultiDict

from exchange.core import times
from exchange.core.words import label_for

BLANK_ROW = "new"

_GROUPED = re.compile(r"-?[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]+)?")


class Picked(NamedTuple):
    """A picker's starting value, with the words to show for it."""

    value: Any
    label: str


@dataclass
class Control:
    """One field as a template draws it. Rows of a list are named like `lines.0.quantity`."""

    name: str
    widget: str
    label: str
    required: bool
    hints: Mapping[str, Any]
    values: list[str]
    labels: list[str]
    error: str | None
    rows: list[list["Control"]] = field(default_factory=list)
    blank_row: list["Control"] = field(default_factory=list)

    @property
    def value(self) -> str:
        return self.values[0] if self.values else ""


def widget_of(schema_field: fields.Field[Any]) -> str:
    hints = hints_of(schema_field)
    if isinstance(schema_field, fields.List):
        if isinstance(schema_field.inner, fields.Nested):
            return "rows"
        return "pickers" if "picker" in hints else "checkboxes" if "choices" in hints else "list"
    if hints.get("widget") in ("hidden", "radios"):
        return hints["widget"]
    return "picker" if "picker" in hints else "select" if "choices" in hints else hints.get("widget", "text")


def hints_of(schema_field: fields.Field[Any]) -> dict[str, Any]:
    inner = schema_field.inner.metadata if isinstance(schema_field, fields.List) else {}
    return {**inner, **schema_field.metadata}


class Entries:
    """The text in a form's controls, whether typed by the user or filled in from a record."""

    def __init__(self, typed: MultiDict[str, Any], zone: str) -> None:
        self.typed, self.zone = typed, zone
        self.errors: dict[str, str] = {}
        self._repeated_hours: dict[str, dict[str, str]] = {}

    def fill(self, schema: Schema, initial: Mapping[str, Any], prefix: str = "") -> None:
        for key, schema_field in schema.load_fields.items():
            name, value = prefix + key, initial.get(key, schema_field.load_default)
            value = value() if callable(value) else value
            if widget_of(schema_field) == "rows":
                for index, row in enumerate(value or [{}]):
                    self.fill(_row_schema(schema_field), row, f"{name}.{index}.")
            elif value is not missing and value is not None and value is not False:
                items = value if isinstance(schema_field, fields.List) else [value]
                self.typed.setlist(
                    f"{name}.label", [item.label for item in items if isinstance(item, Picked)]
                )
                texts = [self._as_text(item) for item in items]
                self.typed.setlist(name, ["; ".join(texts)] if widget_of(schema_field) == "list" else texts)

    def read(self, schema: Schema, prefix: str = "") -> dict[str, Any]:
        """Return what was typed as an API body. A blank is null where null is allowed, and else left out."""
        data: dict[str, Any] = {}
        for key, schema_field in schema.load_fields.items():
            name, widget = prefix + key, widget_of(schema_field)
            value = self.typed.get(name) or (widget == "picker" and self.typed.get(f"{name}.label"))
            if widget == "rows":
                data[key] = [self.read(_row_schema(schema_field), row) for row in self._renumbered_rows(name)]
            elif widget in ("checkboxes", "pickers"):
                data[key] = self.typed.getlist(name)
            elif widget == "list":
                data[key] = [item.strip() for item in (value or "").split(";") if item.strip()]
            elif widget == "checkbox":
                data[key] = bool(value)
            elif value and widget in ("number", "decimal"):
                data[key] = _plain_number(value, is_percent="percent" in key)
            elif value:
                data[key] = self._moment(name, value) if widget == "moment" else value
            elif schema_field.allow_none:
                data[key] = None
            elif isinstance(schema_field, fields.String) and schema_field.load_default == "":
                data[key] = ""
        return data

    def controls(self, schema: Schema, prefix: str = "") -> list[Control]:
        return [self._control(prefix + key, schema_field) for key, schema_field in schema.load_fields.items()]

    def _control(self, name: str, schema_field: fields.Field[Any]) -> Control:
        hints = {**hints_of(schema_field), "repeated_hour": self._repeated_hours.get(name)}
        control = Control(
            name=name,
            widget=widget_of(schema_field),
            label=hints.get("label") or label_for(name.rpartition(".")[2].removesuffix("_id")),
            required=schema_field.required or schema_field.load_default not in (missing, None, "", list),
            hints=hints,
            values=[value for value in self.typed.getlist(name) if isinstance(value, str)],
            labels=self.typed.getlist(f"{name}.label"),
            error=self.errors.get(name),
        )
        if control.widget == "rows":
            row_schema, blank = _row_schema(schema_field), Entries(MultiDict(), self.zone)
            control.rows = [
                self.controls(row_schema, f"{name}.{index}.") for index in self._row_indexes(name)
            ]
            blank.fill(row_schema, {}, f"{name}.{BLANK_ROW}.")
            control.blank_row = blank.controls(row_schema, f"{name}.{BLANK_ROW}.")
        elif not control.error:
            control.error = next(
                (text for at, text in self.errors.items() if at.startswith(f"{name}.")), None
            )
        return control

    def _row_indexes(self, name: str) -> list[int]:
        found = (re.match(rf"{re.escape(name)}\.([0-9]{{1,6}})\.", key) for key in self.typed)
        return sorted({int(match[1]) for match in found if match})

    def _renumbered_rows(self, name: str) -> list[str]:
        """Close the gaps that removed rows left, so that errors come back under the right names."""
        indexes = self._row_indexes(name)
        for new, old in enumerate(indexes):
            for key in [key for key in self.typed if new != old and key.startswith(f"{name}.{old}.")]:
                self.typed.setlist(
                    key.replace(f"{name}.{old}.", f"{name}.{new}.", 1), self.typed.poplist(key)
                )
        return [f"{name}.{index}." for index in range(len(indexes))]

    def _moment(self, name: str, text: str) -> str:
        try:
            typed = datetime.fromisoformat(text)
        except ValueError:
            self.errors[name] = "Give a date and a time."
            return text
        try:
            return (typed if typed.tzinfo else times.from_local(typed, self.zone)).isoformat()
        except times.AmbiguousTime as error:
            self._repeated_hours[name] = {one.isoformat(): f"{one:%H:%M %Z}" for one in error.choices}
            if (chosen := self.typed.get(f"{name}.which", "")) in self._repeated_hours[name]:
                return chosen
            self.errors[name] = str(error)
        except (ValueError, OverflowError) as error:
            self.errors[name] = str(error)
        return text

    def _as_text(self, value: Any) -> str:
        if isinstance(value, datetime):
            return f"{times.to_local(value, self.zone):%Y-%m-%dT%H:%M}"
        if isinstance(value, float):
            return f"{value:.10g}"
        return str(value.value if isinstance(value, Picked) else value)


def _plain_number(typed: Any, *, is_percent: bool) -> str:
    """Turn `2,000` and `25%` into plain numbers. A comma that might be a decimal mark is left."""
    text = str(typed).strip().removesuffix("%" if is_percent else "").rstrip()
    return text.replace(",", "") if _GROUPED.fullmatch(text) else text


def _row_schema(schema_field: Any) -> Schema:
    return schema_field.inner.schema
