"""The schemas of general messages and activity logs."""

from marshmallow import fields

from exchange.command.reports.report_forms import MESSAGE
from exchange.core import fields as f
from exchange.core.api import RecordSchema

_BOXES = {box.key: box.field for box in MESSAGE.boxes}
_WRITTEN = {key: _BOXES[key] for key in ("to", "sender", "subject", "text", "approver")}
MessageInput = f.Schema.from_dict(dict(_WRITTEN), name="GeneralMessageInput")
MessageSchema = RecordSchema.from_dict(dict(_WRITTEN, replies=_BOXES["replies"]), name="GeneralMessageSchema")


class ReplyInput(f.Schema):
    text = f.Paragraph(required=True, label="Reply")
    sender = f.Text(load_default="", label="From", help="Blank means you.")


class ActivityInput(f.Schema):
    text = f.Paragraph(2000, required=True, label="What happened")
    at = f.Moment(load_default=None, label="When", help="Blank means now.")
    name = f.Text(load_default="", label="Whose log", width="half", help="Blank means your own.")


class ActivitySchema(RecordSchema):
    name = fields.String()
    position = fields.String()
    agency = fields.String()
    at = fields.DateTime()
    text = fields.String()
    entered_by = fields.String()
