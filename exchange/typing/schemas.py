"""Schemas for definitions, and the fields by which any input names a definition, a type or capabilities."""

from typing import Any

from marshmallow import ValidationError, fields, validate

from exchange.core import fields as f
from exchange.typing.capabilities import CAPABILITIES, Measured
from exchange.typing.catalogue import UNKNOWN, ResourceKind, parse_type
from exchange.typing.models import Definition

_TYPE_CHOICES = {level: f"Type {level}" for level in range(1, 8)}


class DefinitionName(f.Text):
    def __init__(self, **options: Any) -> None:
        super().__init__(**{"picker": "typing.pick", **options})


class TypeLevel(fields.Field[int | None]):
    """A number; `"1"`, `"T1"` and `"Type I"` are read too."""

    def __init__(self, **options: Any) -> None:
        defaults = {"type": "integer", "choices": _TYPE_CHOICES, "load_default": None}
        super().__init__(**f.hints(**defaults | options))

    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> int | None:
        try:
            return parse_type(str(value)[:40])
        except ValueError as error:
            raise ValidationError(str(error)) from None


class CapabilityKey(f.Text):
    def __init__(self, **options: Any) -> None:
        by_label = sorted(CAPABILITIES.values(), key=lambda one: one.label)
        super().__init__(choices={one.key: one.heading for one in by_label}, **options)
        self.validators.append(validate.OneOf(CAPABILITIES, error="There is no such capability."))


class CapabilityRow(f.Schema):
    capability = CapabilityKey()
    value = f.Measure()


class Capabilities(f.Many):
    """Numbers by capability: `{"pump_gpm": 1250}` in the API and in Python, and rows in a form."""

    def __init__(self, **options: Any) -> None:
        shape = {"type": "object", "additionalProperties": {"type": "number"}, "item": "capability"}
        super().__init__(CapabilityRow, most=len(CAPABILITIES) + 1, **{**shape, **options})

    def _serialize(self, value: Any, attr: Any, obj: Any, **kwargs: Any) -> Any:
        return dict(value or {})

    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> Any:
        if not isinstance(value, dict):
            return _by_capability(super()._deserialize(value, attr, data, **kwargs))
        try:
            return _by_capability(super()._deserialize(capability_rows(value), attr, data, **kwargs))
        except ValidationError as error:
            if not isinstance(error.messages, dict):
                raise
            keys = list(value)
            raise ValidationError({keys[at]: texts for at, texts in error.messages.items()}) from None


def capability_rows(measured: Measured) -> list[dict[str, Any]]:
    """Return the starting value of a `Capabilities` field in a form."""
    return [{"capability": key, "value": number} for key, number in measured.items()]


def _by_capability(rows: list[dict[str, Any]]) -> dict[str, float]:
    measured: dict[str, float] = {}
    for at, row in enumerate(rows):
        if len(row) == 1:
            missing = "value" if "capability" in row else "capability"
            raise ValidationError({at: {missing: "This is required."}})
        if row.get("capability") in measured:
            raise ValidationError({at: {"capability": "This capability is given twice."}})
        if row:
            measured[row["capability"]] = row["value"]
    return measured


class MinimumRow(f.Schema):
    type = TypeLevel(blank="Single type")
    capability = CapabilityKey()
    value = f.Measure()


class DefinitionDetails(f.Schema):
    name = f.Text(120, required=True)
    aliases = f.Many(f.Text(120, required=True), most=20, label="Also called")
    category = f.Text(80, width="half")
    unit = f.Text(40, label="Counted in", help="For a supply: cases, pallets, gallons.", width="half")
    types = f.Many(
        f.Count(1, 7),
        most=7,
        choices=_TYPE_CHOICES,
        help="Type 1 is the most capable. Choose none for a single type.",
    )
    substitutes = f.Flag(load_default=True, label="A more capable type may stand in where the minimums allow")
    minimums = f.Many(MinimumRow, most=200, item="minimum")


class _KindInput(f.Schema):
    kind = f.Choice(ResourceKind, required=True, help="This cannot be changed later.")


class DefinitionInput(DefinitionDetails, _KindInput):
    pass


class DefinitionEdit(DefinitionDetails):
    version = f.Version()


MeasuredQuery = f.Schema.from_dict(
    {key: f.Measure(help=one.heading) for key, one in CAPABILITIES.items()}, name="MeasuredQuery"
)


class CapabilitySchema(f.Schema):
    key = fields.String()
    label = fields.String()
    unit = fields.String()
    ceiling = fields.Boolean(metadata={"description": "Whether a required figure is the most allowed."})


class ShortfallSchema(f.Schema):
    capability = fields.String(attribute="capability.key")
    required = fields.Float()
    measured = fields.Float(allow_none=True)
    message = fields.Function(lambda shortfall: str(shortfall), metadata={"type": "string"})


class AssessmentSchema(f.Schema):
    met = fields.List(fields.Integer(allow_none=True), metadata={"description": "A single type is null."})
    next_type = fields.Integer(allow_none=True)
    lacking = fields.List(fields.Nested(ShortfallSchema))


class DefinitionSchema(f.Schema):
    id = fields.Integer()
    code = fields.String()
    name = fields.String()
    kind = fields.String()
    category = fields.String()
    core_capability = fields.String()
    types = fields.List(fields.Integer())
    aliases = fields.List(fields.String())
    edition = fields.String()
    unit = fields.String()
    origin = fields.String(metadata={"enum": ["rtlt", "supplement", "local"]})
    url = fields.String(allow_none=True)
    version = fields.Integer()
    minimums = fields.Method(
        "_minimums",
        metadata={"type": "array", "items": {"type": "object"}, "description": "A null `value` is unknown."},
    )
    stands_in_for = fields.Method("_stands_in_for", metadata={"type": "array", "items": {"type": "object"}})

    def _minimums(self, definition: Definition) -> list[dict[str, Any]]:
        entry = definition.entry
        return [
            {"type": level, "capability": key, "value": None if row[at] == UNKNOWN else row[at]}
            for at, level in enumerate(entry.levels)
            for key, row in entry.figures.items()
            if row[at] is not None
        ]

    def _stands_in_for(self, definition: Definition) -> list[dict[str, Any]]:
        return [
            {"type": sent.type, "for_definition": replaced.definition, "for_type": replaced.type}
            for sent, replaced in definition.substitutions
        ]
