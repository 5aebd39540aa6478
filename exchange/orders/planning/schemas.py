"""The broker's advice and the board, as programs send and read them."""

from marshmallow import fields

from exchange.core import fields as f
from exchange.typing.schemas import Capabilities, DefinitionName, TypeLevel


class RunnerUpSchema(f.Schema):
    line_id = fields.Integer(attribute="line.id")
    resource_id = fields.Integer(attribute="resource.id")
    resource = fields.String(
        attribute="resource.code", metadata={"description": "The owner's own ID for it."}
    )
    resource_name = fields.String(attribute="resource.name")
    owner = fields.String(attribute="proposal.unit.owner")
    listed_at = fields.DateTime(
        attribute="resource.owner.listed_at",
        allow_none=True,
        metadata={
            "description": "For a resource on a peer exchange, when that last vouched for its listing."
        },
    )
    quantity = fields.Integer(attribute="proposal.quantity")
    arrives_at = fields.DateTime(attribute="proposal.arrives_at")
    miles = fields.Float(attribute="proposal.miles")
    by_air = fields.Boolean(attribute="proposal.by_air")
    agreement = fields.String(attribute="proposal.agreement.code", dump_default=None, allow_none=True)
    substitute = fields.String(
        allow_none=True, metadata={"description": "What it is, if not what was ordered."}
    )
    estimate = f.Amount(allow_none=True, help="The likely cost, or null where no rate is known.")


class ProposalSchema(RunnerUpSchema):
    runners_up = fields.List(fields.Nested(RunnerUpSchema))


class RemedySchema(f.Schema):
    kind = fields.String()
    text = fields.String()
    quantity = fields.Integer()


class GapSchema(f.Schema):
    line_id = fields.Integer(attribute="need.key")
    quantity = fields.Integer()
    reasons = fields.List(fields.String())
    remedies = fields.List(fields.Nested(RemedySchema))
    late = fields.List(
        fields.Nested(RunnerUpSchema), metadata={"description": "Free, but would arrive late."}
    )


class _ProposalChoice(f.Schema):
    line_id = f.Id(required=True)
    resource_id = f.Id(required=True)
    quantity = f.Count(load_default=1)
    chosen = f.Flag(load_default=False)


class ProposalChoices(f.Schema):
    requests = f.Many(_ProposalChoice, most=4000, required=True)


class WhereInput(f.Schema):
    incident_id = f.Id(help="Without it, the place is that given here, or else your own.")
    state_code = f.StateCode()
    latitude = f.Measure(-90, 90)
    longitude = f.Measure(-180, 180)
    place = f.Text()
    declared = f.Flag()


class OutlookInput(WhereInput):
    definition = DefinitionName(required=True)
    type = TypeLevel()
    quantity = f.Count()
    needed_by = f.Moment(help="In 24 hours, by default.")
    until = f.Moment(help="Three days later, by default.")
    substitutes = f.Flag()


class OutlookFormInput(OutlookInput):
    minimums = Capabilities()


class OutlookSchema(f.Schema):
    available = fields.Integer(metadata={"description": "How many could all come in time."})
    is_complete = fields.Boolean(
        metadata={"description": "False where counting stopped, there being enough."}
    )
    first_at = fields.DateTime(allow_none=True)
    all_at = fields.DateTime(allow_none=True, metadata={"description": "When the quantity could be there."})
    summary = fields.String()
    reasons = fields.List(fields.String())
