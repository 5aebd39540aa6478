"""Messages, drafts and senders, as they are sent and returned."""

from marshmallow import fields

from exchange.core import fields as f
from exchange.core.api import Paging, RecordSchema
from exchange.directory.schemas import OrganizationBrief
from exchange.interop.edxl.messages import MessageKind
from exchange.interop.models import MessageState
from exchange.orders.schemas import LineInput, OrderDetails


class MessageChoice(f.Schema):
    message = f.Choice(MessageKind, load_default=None, help="By default, the usual one for the record.")
    envelope = f.Flag(load_default=False, help="Wrap it in an EDXL-DE envelope.")


class MessageOrigin(f.Schema):
    organization_id = f.Id(
        label="Sent by",
        picker="directory.pick_organization",
        load_default=None,
        help="Leave blank unless you are passing on a message from an organization below your own.",
    )


class _MessageFile(f.Schema):
    file = f.Upload(required=True, label="Message file", help="EDXL-RM 1.0 XML, of at most 1 MB.")


class MessageUpload(MessageOrigin, _MessageFile):
    """A message file, and the organization that sent it."""


class MessageSearch(Paging):
    state = f.Choice(MessageState)
    order_id = f.Id()


class ReceivedMessageSchema(RecordSchema):
    message = fields.String(attribute="kind_name")
    message_id = fields.String()
    status = fields.String()
    state = fields.String()
    organization = fields.Nested(OrganizationBrief)
    sent_at = fields.DateTime(allow_none=True)
    order_id = fields.Integer(allow_none=True)
    outcomes = fields.List(fields.String())
    warnings = fields.List(fields.String())
    has_reply = fields.Function(lambda one: one.reply_id is not None, metadata={"type": "boolean"})


class MessageReceiptSchema(ReceivedMessageSchema):
    is_repeat = fields.Boolean()
    others = fields.List(
        fields.Nested(ReceivedMessageSchema), metadata={"description": "Further messages in the envelope."}
    )


class MessageLineInput(LineInput):
    item_id = f.Text(255, widget="hidden", help="The element of the message that asked for it.")


class _MessageIncident(f.Schema):
    incident_id = f.Id(label="Incident", load_default=None, blank="A new incident, named here", width="half")
    name = f.Text(label="Name of a new incident", width="half")
    state_code = f.StateCode(load_default=None, width="half")
    place = f.Text(label="Its city, county or ZIP code", width="half", help="Blank means the sender's own.")
    latitude = f.Measure(-90, 90, load_default=None, more=True)
    longitude = f.Measure(-180, 180, load_default=None, more=True)


class MessageCompletion(OrderDetails, _MessageIncident):
    lines = f.Many(MessageLineInput, least=1, most=200, required=True, item="line")

    class Meta:
        exclude = ("draft",)


class MessageCandidateSchema(f.Schema):
    code = fields.String()
    name = fields.String()
    types = fields.List(fields.Integer())


class MessageMeaningSchema(f.Schema):
    name = fields.String()
    definitions = fields.List(fields.Nested(MessageCandidateSchema))


class MessageSuggestionsSchema(f.Schema):
    order = fields.Nested(
        MessageCompletion, metadata={"description": "Check it, then post it to `complete`."}
    )
    meanings = fields.List(fields.Nested(MessageMeaningSchema))


class MessageSenderInput(f.Schema):
    address = f.Text(255, required=True, label="Sender ID", help="As on its envelopes: eoc@county.example")


class MessageSenderSchema(RecordSchema):
    address = fields.String()


class MapFeedQuery(f.Schema):
    past = f.Flag(load_default=False, help="Add what is retired, closed or over.")
