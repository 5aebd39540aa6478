"""A crew's reports, as they are sent and returned."""

from marshmallow import fields

from exchange.core import fields as f
from exchange.core.api import RecordSchema
from exchange.missions.crew.models import ReceiptKind
from exchange.missions.schemas import FILE_ADVICE, AttachmentBrief, optional_text, when
from exchange.missions.t_card_board.schemas import StatusInput


class PositionReportInput(f.Schema):
    note = optional_text(label="Where", help="Such as I-40 at exit 385.")
    latitude = f.Measure(-90, 90, load_default=None)
    longitude = f.Measure(-180, 180, load_default=None)
    at = when()


class CrewStatusInput(StatusInput):
    class Meta:
        exclude = ("assignment", "place_id")


class HoursInput(f.Schema):
    day = f.Day(required=True)
    hours = f.Exact(2, most="24", label="Hours worked by each person", load_default=None)
    entry_ids = f.Many(
        f.Id(), label="Only for these people", load_default=list, help="Tick none for everyone."
    )
    equipment_hours = f.Exact(2, most="24", label="Hours in use", load_default=None, section="Equipment")
    miles = f.Exact(1, most="5000", load_default=None)
    vehicle_id = f.Id(label="Vehicle", load_default=None, blank="The unit itself")
    note = optional_text(1000, help="If this corrects an earlier report, say why.")


class CrewReceiptInput(f.Schema):
    file = f.Upload(label="Photo or PDF", required=True, help=FILE_ADVICE)
    kind = f.Choice(ReceiptKind, label="For", required=True)
    amount = f.Amount(least="0.01", required=True)
    day = f.Day(required=True)
    description = optional_text()


class PhoneMetadata(f.Schema):
    """What the phone adds to an entry. Both times are by the phone's own clock."""

    key = f.Text(100, required=True)
    noted_at = f.Moment(load_default=None)
    sent_at = f.Moment(load_default=None)


class CrewLinkSchema(f.Schema):
    url = fields.String()


class DayLogSchema(RecordSchema):
    entry_id = fields.Integer(allow_none=True)
    day = fields.Date()
    hours = f.Exact()
    miles = f.Exact(allow_none=True)


class CrewReceiptSchema(RecordSchema):
    kind = fields.String()
    day = fields.Date()
    amount = f.Amount()
    description = fields.String()
    attachment = fields.Nested(AttachmentBrief)
