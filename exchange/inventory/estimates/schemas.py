"""Capability estimates, as they are sent and returned."""

from marshmallow import fields

from exchange.core import fields as f
from exchange.core.api import RecordSchema
from exchange.directory.schemas import OrganizationBrief
from exchange.inventory.estimates.models import Hazard
from exchange.inventory.schemas.replies import ResourceBrief
from exchange.typing.schemas import DefinitionName, TypeLevel


class TargetInput(f.Schema):
    definition = DefinitionName(required=True)
    type = TypeLevel(width="third", blank="Any")
    quantity = f.Count(required=True, width="third")
    within_hours = f.Measure(0, 8760, label="On scene within", unit="hours", load_default=12, width="third")


class CapabilityEstimateInput(f.Schema):
    name = f.Text(required=True, help="Such as Category 3 landfall.")
    hazard = f.Choice(Hazard, required=True)
    days = f.Measure(0, 365, label="Needed for", unit="days", load_default=3)
    declared = f.Flag(label="Assume that an emergency is declared", load_default=False)
    compared = f.Flag(
        label="Compare with partners who prepare for the same hazard",
        load_default=True,
        help="You each learn which units you both count on, and nothing else of the other's estimate.",
    )
    targets = f.Many(TargetInput, 1, 100, required=True, item="target")


class CapabilityEstimateEdit(CapabilityEstimateInput):
    version = f.Version()


class TargetSchema(f.Schema):
    definition = fields.String(attribute="definition.code")
    type = fields.Integer(allow_none=True)
    quantity = fields.Integer()
    within_hours = fields.Float()


class CapabilityEstimateSchema(RecordSchema):
    organization = fields.Nested(OrganizationBrief)
    name = fields.String()
    hazard = fields.String()
    days = fields.Float()
    declared = fields.Boolean()
    compared = fields.Boolean()
    targets = fields.List(fields.Nested(TargetSchema))
    version = fields.Integer()


class RelianceSchema(f.Schema):
    resource = fields.Nested(ResourceBrief)
    owner = fields.Nested(OrganizationBrief, attribute="resource.owner")
    quantity = fields.Integer()
    contested = fields.Integer()
    neighbours = fields.List(fields.Nested(OrganizationBrief))


class TargetOutlookSchema(f.Schema):
    target = fields.Nested(TargetSchema)
    owned = fields.Integer()
    aid = fields.Integer()
    gap = fields.Integer()
    contested = fields.Integer()
    counted_on = fields.List(fields.Nested(RelianceSchema))
