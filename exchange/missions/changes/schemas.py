"""Extensions and reassignments, as they are sent and returned."""

from marshmallow import fields

from exchange.core import fields as f
from exchange.core.api import Paging, RecordSchema
from exchange.missions.changes.models import ChangeState
from exchange.missions.schemas import optional_text


class ExtensionInput(f.Schema):
    until = f.Moment(label="Keep it until", required=True)
    reason = f.Text(1000, required=True)


class ReassignmentInput(f.Schema):
    line_id = f.Id(label="The line that it will fill", required=True, picker="missions.pick_line")
    reason = optional_text(1000)
    at = f.Moment(label="When it moved", load_default=None, help="Blank means when the last party agrees.")


class ReassignmentSearch(Paging):
    state = f.Choice(ChangeState)


class ChangeSchema(RecordSchema):
    mission_id = fields.Integer()
    state = fields.String()
    reason = fields.String()


class ExtensionSchema(ChangeSchema):
    until = fields.DateTime()


class ReassignmentSchema(ChangeSchema):
    line_id = fields.Integer()
    at = fields.DateTime(allow_none=True)
    released_by = fields.String()
    offered_by = fields.String()
    accepted_by = fields.String()
