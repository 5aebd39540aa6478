"""Definitions in the API and in forms."""

from typing import Any

from marshmallow import fields

from exchange.core import fields as f
from exchange.typing.capabilities import CAPABILITIES
from exchange.typing.catalogue import UNKNOWN, ResourceKind
from exchange.typing.models import Definition
from exchange.typing.schemas import CapabilityKey, TypeLevel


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
        choices={level: f"Type {level}" for level in range(1, 8)},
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
