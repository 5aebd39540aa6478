"""Schema fields that serve the API and the forms alike, so that input is checked in one place.

Each takes `label` and `help` for people, and other keywords as hints for the form that shows it.
"""

import datetime as dt
import decimal
import math
import re
from collections.abc import Mapping
from enum import StrEnum
from typing import Any, ClassVar, Self

import marshmallow
from marshmallow import ValidationError, fields, validate
from werkzeug.datastructures import FileStorage

from exchange.core import times
from exchange.core.money import parse_amount
from exchange.core.states import STATES, parse_state
from exchange.core.words import label_for

LARGEST_ID = 2**31 - 1

_UNSTORABLE = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_MARSHMALLOW_OPTIONS = {
    *("required", "allow_none", "load_default", "dump_default", "validate"),
    *("attribute", "data_key", "load_only", "dump_only"),
}


class Schema(marshmallow.Schema):
    error_messages: ClassVar[dict[str, str]] = {  # type: ignore[misc]
        "unknown": "There is no such field.",
        "type": "Send a JSON object.",
    }

    def get_attribute(self, obj: Any, attr: str, default: Any) -> Any:
        """Read a plain attribute directly, which is most of the work of writing a long list."""
        if "." in attr or hasattr(obj, "__getitem__"):
            return super().get_attribute(obj, attr, default)
        return getattr(obj, attr, default)

    def __deepcopy__(self, memo: object) -> Self:
        """A schema never changes, so flask-smorest need not copy it for each decorator on a route."""
        return self


def hints(**options: Any) -> dict[str, Any]:
    """Return marshmallow's keyword arguments for a field, with all others gathered as its metadata."""
    own = {name: options.pop(name) for name in _MARSHMALLOW_OPTIONS & options.keys()}
    if "help" in options:
        options["description"] = options.pop("help")
    return {
        **own,
        "metadata": options,
        "error_messages": dict.fromkeys(("required", "null"), "This is required."),
    }


class Text(fields.String):
    """Trimmed text that every database, file format and page can hold."""

    def __init__(self, longest: int = 200, **options: Any) -> None:
        super().__init__(**hints(**options))
        self.validators.append(validate.Length(max=longest, error="Use at most {max} characters."))

    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> str:
        text = super()._deserialize(value, attr, data, **kwargs).strip()
        if _UNSTORABLE.search(text):
            raise ValidationError("This holds a control character that cannot be stored.")
        if self.required and not text:
            raise self.make_error("required")
        return text


class Paragraph(Text):
    def __init__(self, longest: int = 4000, **options: Any) -> None:
        super().__init__(longest, widget="textarea", **options)


class Email(Text):
    def __init__(self, **options: Any) -> None:
        super().__init__(254, widget="email", **options)
        self.validators.append(validate.Email(error="This is not an email address."))

    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> str:
        return super()._deserialize(value, attr, data, **kwargs).lower()


class StateCode(Text):
    def __init__(self, **options: Any) -> None:
        choices = {code: state.name for code, state in STATES.items()}
        super().__init__(**{"label": "State", "choices": choices, **options})

    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> str:
        return _checked(parse_state, super()._deserialize(value, attr, data, **kwargs))


class TimeZone(Text):
    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> str:
        if (name := super()._deserialize(value, attr, data, **kwargs)) not in times.zone_names():
            raise ValidationError(f"“{name}” is not a time zone. Write it like America/Chicago.")
        return name


class Count(fields.Integer):
    def __init__(self, least: int = 1, most: int = 1_000_000_000, **options: Any) -> None:
        super().__init__(**hints(widget=options.pop("widget", "number"), **options))
        self.error_messages.update(dict.fromkeys(("invalid", "too_large"), "Give a whole number."))
        self.validators.append(validate.Range(least, most, error="Give a number from {min:,} to {max:,}."))

    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> int:
        if isinstance(value, float) and not value.is_integer():
            raise self.make_error("invalid")
        return super()._deserialize(value, attr, data, **kwargs)


class Id(Count):
    def __init__(self, **options: Any) -> None:
        super().__init__(1, LARGEST_ID, **options)
        if "picker" in options:
            self.error_messages["invalid"] = "Choose one from the list."


class Version(Count):
    def __init__(self) -> None:
        super().__init__(widget="hidden", help="The version that this edit started from.")


class Measure(fields.Float):
    """A physical quantity such as degrees or miles. Never money."""

    def __init__(self, least: float = 0, most: float = 1e9, **options: Any) -> None:
        super().__init__(**hints(widget="decimal", **options))
        self.validators.append(validate.Range(least, most, error="Give a number from {min:g} to {max:g}."))


class Exact(fields.Field[decimal.Decimal]):
    """Money, a rate or hours: a string in JSON and a `Decimal` in Python."""

    def __init__(self, places: int = 4, *, least: str = "0", most: str = "999999999", **options: Any) -> None:
        super().__init__(**hints(widget="decimal", type="string", **options))
        self._places, self._least, self._most = places, decimal.Decimal(least), decimal.Decimal(most)

    def _serialize(self, value: Any, attr: Any, obj: Any, **kwargs: Any) -> str | None:
        return None if value is None else f"{decimal.Decimal(value):f}"

    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> decimal.Decimal:
        if isinstance(value, float) and math.isfinite(value):
            value = f"{decimal.Decimal(repr(value)):f}"  # the digits as they were written
        number = _checked(parse_amount, str(value)[:100])
        if not self._least <= number <= self._most:
            raise ValidationError(f"Give a number from {self._least:,} to {self._most:,}.")
        if number != round(number, self._places):
            raise ValidationError(f"Use at most {self._places} decimal places.")
        return round(number, min(self._places, -int(number.as_tuple().exponent)))


class Amount(Exact):
    """Dollars and whole cents."""

    def __init__(self, *, least: str = "0", **options: Any) -> None:
        super().__init__(2, least=least, most="999999999999", unit="$", **options)

    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> decimal.Decimal:
        return round(super()._deserialize(value, attr, data, **kwargs), 2)


class Moment(fields.AwareDateTime):
    def __init__(self, **options: Any) -> None:
        super().__init__(**hints(widget="moment", **options))
        advice = "Give a time with its offset, like 2026-09-28T14:00-04:00."
        self.error_messages.update(dict.fromkeys(("invalid", "invalid_awareness"), advice))

    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> dt.datetime:
        moment = super()._deserialize(value, attr, data, **kwargs)
        _check_year(moment)
        return moment.astimezone(dt.UTC)


class Day(fields.Date):
    def __init__(self, **options: Any) -> None:
        super().__init__(**hints(widget="date", **options))
        self.error_messages["invalid"] = "Give a date like 2026-09-28."
        self.validators.append(_check_year)


class Flag(fields.Boolean):
    def __init__(self, **options: Any) -> None:
        super().__init__(**hints(widget="checkbox", **options))


class Choice(fields.Enum[Any]):
    """One value of an enum. `labels` gives other words than the values' own."""

    def __init__(self, kind: type[StrEnum], labels: Mapping[Any, str] | None = None, **options: Any) -> None:
        choices = {str(value): (labels or {}).get(value) or label_for(value) for value in kind}
        super().__init__(kind, by_value=fields.String, **hints(choices=choices, **options))


class Many(fields.List[Any]):
    """A bounded list. A form shows it as checkboxes, as a picker, or as rows that can be added."""

    def __init__(self, inner: Any, least: int = 0, most: int = 500, **options: Any) -> None:
        is_schema = isinstance(inner, type) and issubclass(inner, marshmallow.Schema)
        super().__init__(fields.Nested(inner) if is_schema else inner, **hints(**options))
        self._least, self._most = least, most

    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> list[Any]:
        if isinstance(value, list) and not self._least <= len(value) <= self._most:
            too_few = len(value) < self._least
            raise ValidationError(
                f"Give at least {self._least}." if too_few else f"Give at most {self._most:,}."
            )
        return super()._deserialize(value, attr, data, **kwargs)


class Upload(fields.Field[FileStorage]):
    def __init__(self, **options: Any) -> None:
        super().__init__(**hints(widget="file", type="string", format="binary", **options))

    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> FileStorage:
        if not isinstance(value, FileStorage) or not value.filename:
            raise ValidationError("Choose a file.")
        return value


def _checked(parse: Any, text: str) -> Any:
    try:
        return parse(text)
    except ValueError as error:
        raise ValidationError(str(error)) from None


def _check_year(day: dt.date) -> None:
    if not times.EARLIEST_YEAR <= day.year <= times.LATEST_YEAR:
        raise ValidationError(f"The year {day.year} cannot be right.")
