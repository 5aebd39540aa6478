"""The schemas of public information releases."""

from marshmallow import fields

from exchange.command.public.releases import RELEASE
from exchange.core import fields as f
from exchange.core.api import RecordSchema

ReleaseInput = f.Schema.from_dict(dict(RELEASE.written), name="NewReleaseInput")


class ReleaseApproval(f.Schema):
    version = f.Version()


class PublicReleaseSchema(f.Schema):
    id = fields.Integer()
    incident = fields.String(attribute="command.incident.name")
    issued_by = fields.String(attribute="command.incident.requester.name")
    exercise = fields.Boolean(attribute="command.incident.exercise")
    headline = fields.String()
    text = fields.String()
    totals = fields.Dict(values=fields.Integer())
    published_at = fields.DateTime(allow_none=True)


class NewsReleaseSchema(PublicReleaseSchema, RecordSchema):
    state = fields.String()
    approved_by = fields.String()
    version = fields.Integer(attribute="paper.version")
