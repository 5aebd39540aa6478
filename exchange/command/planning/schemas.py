"""The schemas of periods, worksheets, attachments and editions."""

from marshmallow import fields

from exchange.core import fields as f
from exchange.core.api import RecordSchema
from exchange.orders.vocabulary import Priority


class PeriodInput(f.Schema):
    starts_at = f.Moment(label="From", load_default=None, help="Blank means when the last one ends.")
    ends_at = f.Moment(label="To", load_default=None)


class PeriodEdit(f.Schema):
    starts_at = f.Moment(label="From", required=True)
    ends_at = f.Moment(label="To", required=True)
    version = f.Version()


class NeedsInput(f.Schema):
    priority = f.Choice(Priority, load_default=Priority.ROUTINE)
    until = f.Moment(
        label="Needed until",
        load_default=None,
        help="Make it later to keep them for the periods that follow.",
    )


class PostingInput(f.Schema):
    position_id = f.Id(label="Put them on", load_default=None, blank="Wherever the worksheet needs them")
    card_ids = f.Many(f.Id(), most=2000, label="Units", required=True)


class EnclosureInput(f.Schema):
    file = f.Upload(required=True, accept=".pdf,.png,.jpg,.jpeg", help="A PDF, PNG or JPEG of up to 10 MB.")
    title = f.Text(100, load_default="", help="Such as Traffic plan.")


class PeriodSchema(RecordSchema):
    incident_id = fields.Integer(attribute="command_id")
    number = fields.Integer()
    starts_at = fields.DateTime()
    ends_at = fields.DateTime()
    state = fields.String(metadata={"description": "draft, approved, or amended since its approval."})
    phase = fields.String(metadata={"description": "upcoming, under_way or ended."})
    edition = fields.Integer(metadata={"description": "How many times its plan has been approved."})
    version = fields.Integer()


class WorksheetRowSchema(f.Schema):
    position_id = fields.Integer()
    division = fields.String(attribute="place")
    definition = fields.String(attribute="typed.definition")
    type = fields.Integer(attribute="typed.type", allow_none=True)
    title = fields.String()
    required = fields.Integer()
    have = fields.Integer()
    on_order = fields.Integer()
    need = fields.Integer()


class SurplusSchema(f.Schema):
    card_id = fields.Integer()
    mission_id = fields.Integer(allow_none=True)
    name = fields.String()
    title = fields.String()
    agency = fields.String()


class WorksheetSchema(f.Schema):
    rows = fields.List(fields.Nested(WorksheetRowSchema), attribute="requirements")
    need = fields.Integer()
    surplus = fields.List(fields.Nested(SurplusSchema))


class DraftedOrderSchema(RecordSchema):
    number = fields.String()
    state = fields.String()


class EnclosureSchema(RecordSchema):
    period_id = fields.Integer()
    title = fields.String()
    pages = fields.Integer()
    is_removed = fields.Boolean()


class EditionSchema(RecordSchema):
    period_id = fields.Integer(allow_none=True)
    form = fields.String(metadata={"description": "`plan`, or the key of a report."})
    number = fields.Integer()
    title = fields.String()
    approved_by = fields.String()


class FrozenEditionSchema(EditionSchema):
    forms = fields.List(fields.Dict(), attribute="copies")
