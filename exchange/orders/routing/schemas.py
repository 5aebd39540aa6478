"""What routing a line takes and returns."""

from marshmallow import fields

from exchange.core import fields as f
from exchange.core.api import RecordSchema
from exchange.orders.vocabulary import Source, Tier

TIER_LABELS = {
    Tier.OWN: "Nobody but ourselves",
    Tier.LOCAL: "Our local agreements",
    Tier.STATE: "The whole state",
    Tier.INTERSTATE: "Other states too",
}


class OwnersInput(f.Schema):
    owner_ids = f.Many(
        f.Id(picker="directory.pick_organization"), least=1, most=50, required=True, label="Owners"
    )


class BroadcastInput(f.Schema):
    tier = f.Choice(Tier, TIER_LABELS, load_default=Tier.STATE, label="How far", widget="radios")


class FillInput(f.Schema):
    source = f.Choice(Source, required=True, label="From a")
    quantity = f.Count(required=True)
    supplier = f.Text(required=True, label="Their name", width="half")
    contact = f.Text(load_default="", label="Their contact and phone", width="half")
    reference = f.Text(100, load_default="", label="Purchase order or receipt", width="half")
    cost = f.Amount(load_default=None, label="Cost, or the gift's value")
    arrives_at = f.Moment(load_default=None, label="Expected")


class FillSchema(RecordSchema):
    line_id = fields.Integer()
    state = fields.String()
    source = fields.String()
    supplier = fields.String()
    contact = fields.String()
    reference = fields.String()
    quantity = fields.Integer()
    cost = f.Amount(allow_none=True)
    arrives_at = fields.DateTime(allow_none=True)
