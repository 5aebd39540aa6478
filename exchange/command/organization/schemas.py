"""The schemas of positions, staff and transfers of command."""

from marshmallow import fields

from exchange.command.organization.titles import PositionKind
from exchange.core import fields as f
from exchange.core.api import RecordSchema
from exchange.core.words import label_for
from exchange.missions.schemas import when

ADDABLE = {str(kind): label_for(kind) for kind in PositionKind if kind is not PositionKind.COMMANDER}


class PositionMove(f.Schema):
    name = f.Text(
        100, load_default="", help="Such as A, Rescue or Supply. The rest of the title is added for you."
    )
    parent_id = f.Id(load_default=None, label="Reports to", blank="The usual supervisor", width="full")


class _PositionKind(f.Schema):
    kind = f.Choice(PositionKind, required=True, width="full")


class ChartPositionInput(PositionMove, _PositionKind):
    pass


class HolderInput(f.Schema):
    person = f.Text(
        40,
        load_default=None,
        label="Held by",
        blank="Nobody: it falls to its supervisor",
        width="full",
        help="Someone who is checked in.",
    )


class TransferInput(f.Schema):
    person = f.Text(40, required=True, label="Incoming commander", help="Someone who is checked in.")
    at = f.Moment(load_default=None, label="Takes effect", help="Blank means now.")
    situation = f.Paragraph(required=True, label="The situation, objectives and hazards", section="Briefing")
    assignments = f.Paragraph(load_default="", label="Current assignments")
    needs = f.Paragraph(load_default="", label="What is needed next")


class StafferInput(f.Schema):
    name = f.Text(required=True)
    agency = f.Text(load_default="", width="half", help="Blank means your own.")
    contact = f.Text(load_default="", label="Phone or radio", width="half")
    at = when()


class ComplexInput(f.Schema):
    incident_id = f.Id(required=True, width="full")


class StafferSchema(RecordSchema):
    key = fields.String()
    name = fields.String()
    agency = fields.String()
    contact = fields.String()
    checked_in_at = fields.DateTime()
    checked_out_at = fields.DateTime(allow_none=True)


class CheckedInPersonSchema(f.Schema):
    key = fields.String(metadata={"description": "What `person` takes when a position is filled."})
    name = fields.String()
    agency = fields.String()
    contact = fields.String()
    card_id = fields.Integer(allow_none=True)


class ChartPositionSchema(RecordSchema):
    kind = fields.String()
    name = fields.String()
    title = fields.String()
    parent_id = fields.Integer(allow_none=True)
    incident_id = fields.Integer(allow_none=True)
    is_open = fields.Boolean()
    person = fields.String(allow_none=True)
    holder = fields.String()
    agency = fields.String()
    contact = fields.String()


class ChartNodeSchema(ChartPositionSchema):
    acting_id = fields.Integer(allow_none=True, metadata={"description": "The position that does this job."})
    span = fields.Integer()
    warning = fields.String()


class TransferSchema(RecordSchema):
    outgoing = fields.String()
    incoming = fields.String()
    at = fields.DateTime()
    situation = fields.String()
    assignments = fields.String()
    needs = fields.String()
