"""The schemas of EOCs, Area Commands and MAC Groups."""

from marshmallow import fields

from exchange.command.coordination.models import GROUP_KINDS, LEVELS, STRUCTURES, GroupKind, Structure
from exchange.core import fields as f
from exchange.core.api import RecordSchema
from exchange.directory.schemas import OrganizationBrief


class EocInput(f.Schema):
    name = f.Text(required=True, help="Such as Pender County EOC.")
    structure = f.Choice(
        Structure, STRUCTURES, load_default=Structure.ICS, help="Sets the roster's positions."
    )
    incident_ids = f.Many(f.Id(), load_default=list, label="Incidents that it supports", choices={})


class EocEdit(EocInput):
    version = f.Version()


class EocSeatSchema(f.Schema):
    position = f.Text(required=True, width="half")
    name = f.Text(load_default="", width="half")
    shift = f.Text(load_default="", width="half")
    contact = f.Text(load_default="", width="half")


class EocRosterInput(f.Schema):
    seats = f.Many(EocSeatSchema, required=True, label="Roster", item="position")
    version = f.Version()


class EocLevelInput(f.Schema):
    level = f.Count(1, 3, required=True, choices=LEVELS)
    at = f.Moment(load_default=None, label="Since", help="Blank means now.")
    reason = f.Text(1000, required=True)


class _GroupDetails(f.Schema):
    name = f.Text(required=True)
    leaders = f.Paragraph(load_default="", label="Commanders or members", help="One to a line.")
    objectives = f.Paragraph(load_default="", label="Objectives and priorities")
    incident_ids = f.Many(f.Id(), load_default=list, label="Incidents", choices={})


class _GroupKind(f.Schema):
    kind = f.Choice(GroupKind, GROUP_KINDS, required=True, widget="radios")


class CoordinatingGroupInput(_GroupDetails, _GroupKind):
    pass


class GroupEdit(_GroupDetails):
    version = f.Version()


class GroupRankInput(f.Schema):
    incident_id = f.Id(required=True, widget="hidden")
    rank = f.Count(1, 999, load_default=None, width="third")
    reason = f.Text(1000, load_default="")


class GroupRankingInput(f.Schema):
    ranks = f.Many(GroupRankInput, 1, required=True)
    version = f.Version()


class _BodySchema(RecordSchema):
    name = fields.String()
    organization = fields.Nested(OrganizationBrief)
    incident_ids = fields.List(fields.Integer())
    version = fields.Integer()


class EocActivationSchema(f.Schema):
    level = fields.Integer()
    at = fields.DateTime()
    reason = fields.String()
    set_by = fields.String()


class EocSchema(_BodySchema):
    structure = fields.String()
    level = fields.Integer()
    seats = fields.List(fields.Nested(EocSeatSchema))
    activations = fields.List(fields.Nested(EocActivationSchema))


class CoordinatingGroupSchema(_BodySchema):
    kind = fields.String()
    state = fields.String()
    leaders = fields.String()
    objectives = fields.String()


class IncidentStandingSchema(f.Schema):
    incident_id = fields.Integer(attribute="incident.id")
    name = fields.String(attribute="incident.name")
    rank = fields.Integer(attribute="incident.rank", allow_none=True)
    reason = fields.String()
    on_scene = fields.Integer()
    unfilled = fields.Integer()
