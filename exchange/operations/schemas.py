"""Failed jobs, as they are chosen and returned."""

from marshmallow import fields

from exchange.core import fields as f
from exchange.core.api import RecordSchema


class ChosenJobsInput(f.Schema):
    ids = f.Many(f.Id(picker=None), least=1, required=True)


class JobSchema(RecordSchema):
    name = fields.String()
    state = fields.String()
    attempts = fields.Integer()
    run_after = fields.DateTime()
    error = fields.String()
