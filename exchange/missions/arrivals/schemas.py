"""Unrequested arrivals, as they are sent and returned."""

from marshmallow import fields

from exchange.core import fields as f
from exchange.core.api import RecordSchema
from exchange.missions.arrivals.models import ArrivalStep
from exchange.missions.schemas import PlaceBrief, RightTimeInput, StepInput, optional_text, when
from exchange.missions.t_card_board.schemas import MOST_PEOPLE


class ArrivalInput(f.Schema):
    resource_id = f.Id(label="A partner's resource", picker="missions.pick_resource", load_default=None)
    name = optional_text(label="Or a name", width="half")
    agency = optional_text(width="half")
    description = optional_text(label="What it is", help="Such as two flat-bottomed boats.")
    leader = optional_text(width="half")
    contact = optional_text(label="Phone or radio", width="half")
    people = f.Count(0, MOST_PEOPLE, required=True)
    place_id = f.Id(label="Where it waits", load_default=None)
    at = when()


class ArrivalAcceptanceInput(StepInput):
    until = f.Moment(
        label="Order it until",
        load_default=None,
        help="Asks its owner for an offer; accepting that lets it be billed. Blank means unpaid help.",
    )


class _WhichArrivalStep(f.Schema):
    step = f.Choice(ArrivalStep, required=True)


class ArrivalCorrectionInput(RightTimeInput, _WhichArrivalStep):
    pass


class ArrivalSchema(RecordSchema):
    number = fields.String()
    state = fields.String()
    incident_id = fields.Integer()
    resource_id = fields.Integer(allow_none=True)
    mission_id = fields.Integer(allow_none=True)
    billable = fields.Boolean()
    name = fields.String()
    agency = fields.String()
    description = fields.String()
    leader = fields.String()
    contact = fields.String()
    people = fields.Integer()
    place = fields.Nested(PlaceBrief, allow_none=True)
    arrived_at = fields.DateTime()
    accepted_at = fields.DateTime(allow_none=True)
    left_at = fields.DateTime(allow_none=True)
