"""Sign-offs, check-outs, damage and the release plan, as they are sent and returned."""

from marshmallow import fields

from exchange.core import fields as f
from exchange.core.api import RecordSchema
from exchange.missions.demobilization.models import Condition, Desk
from exchange.missions.schemas import FILE_ADVICE, AttachmentBrief, optional_text, when


class RequiredSignOffs(f.Schema):
    desks = f.Many(f.Choice(Desk), label="Nobody is released until these have signed", required=True)


class SignOffInput(f.Schema):
    desk = f.Choice(Desk, label="For", required=True)
    name = optional_text(label="Signed by", help="Blank means you.", width="half")
    remarks = optional_text(1000)
    at = when()


class CheckOutInput(f.Schema):
    planned_release_at = f.Moment(label="Planned release", allow_none=True)
    condition = f.Choice(
        Condition, allow_none=True, help="An unfit unit is kept from new missions once home."
    )
    remarks = optional_text(1000)
    leaves_at = f.Moment(label="Leaves", allow_none=True, section="The way home")
    travel_method = optional_text(label="Travels by", width="half")
    destination = optional_text(help="Blank means its home base.")
    overnight = f.Flag(label="Needs a room overnight", load_default=False)


class DamageInput(f.Schema):
    item = f.Text(label="What was damaged or lost", required=True)
    description = f.Paragraph(label="What happened", required=True)
    estimate = f.Amount(label="Estimated cost", load_default=None)
    at = when()
    file = f.Upload(label="Photo", load_default=None, help=FILE_ADVICE)


class PhotoInput(f.Schema):
    file = f.Upload(label="Photo", required=True, help=FILE_ADVICE)


class SignOffSchema(RecordSchema, SignOffInput):
    pass


class CheckOutSchema(RecordSchema, CheckOutInput):
    pass


class DamageSchema(RecordSchema):
    item = fields.String()
    description = fields.String()
    estimate = f.Amount(allow_none=True)
    at = fields.DateTime()
    photos = fields.List(fields.Nested(AttachmentBrief))


class ReleaseCandidateSchema(f.Schema):
    mission_id = fields.Integer()
    name = fields.String()
    agency = fields.String()
    duty = fields.String()
    until = fields.DateTime()
    planned_release_at = fields.DateTime(allow_none=True)
    daily_cost = f.Amount(allow_none=True)
    miles = fields.Float(allow_none=True)
    reason = fields.String()
