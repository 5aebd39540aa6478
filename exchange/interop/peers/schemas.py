"""Peers and their messages, as they are sent and returned."""

from marshmallow import fields, validate

from exchange.core import fields as f
from exchange.core.api import Paging, RecordSchema
from exchange.interop.peers.models import Direction, PeerMessageState, PeerState, Whose
from exchange.interop.peers.wire import JSON, XML

_CODE = validate.Regexp(r"[A-Za-z0-9-]+\Z", error="Use only letters, digits and hyphens.")


class _PeerDetails(f.Schema):
    name = f.Text(required=True, help="Such as South Carolina's exchange.")
    url = f.Text(500, required=True, label="Address", help="Its home page, like https://aid.example.org.")
    key = f.Text(required=True, help="From its admin. Check the fingerprint with them by phone.")


class PeerInput(_PeerDetails):
    code = f.Text(12, required=True, validate=_CODE, help="Goes before its orders' numbers, as in SC:R-5.")
    agreement_id = f.Id(
        required=True, label="Agreement", help="Its organizations lend and borrow under this one."
    )


class PeerEdit(_PeerDetails):
    version = f.Version()


class PeerSharingInput(f.Schema):
    shared = f.Flag(required=True, help="Whether your organization's resources are listed on this peer.")


class PeerSharingSchema(f.Schema):
    peer_id = fields.Integer()
    shared = fields.Boolean()


class PeerSchema(RecordSchema):
    code = fields.String()
    name = fields.String()
    url = fields.String()
    key = fields.String()
    agreement_id = fields.Integer()
    state = f.Choice(PeerState)
    version = fields.Integer()
    heard_at = fields.DateTime(allow_none=True)
    trouble = fields.String(metadata={"description": "Why the last delivery failed, if it did."})
    catching_up = f.Choice(
        Whose, allow_none=True, help="Whose exchange is catching up after a restore, if any."
    )
    obstacle = fields.String(metadata={"description": "Why this one cannot go on catching up, if it cannot."})
    disagreement = fields.String(metadata={"description": "How its copy of the agreement differs."})


class PeerKeySchema(f.Schema):
    key = fields.String()
    fingerprint = fields.String()


class PeerMessageQuery(Paging):
    direction = f.Choice(Direction)
    state = f.Choice(PeerMessageState)


class PeerMessageSchema(RecordSchema):
    direction = f.Choice(Direction)
    number = fields.Integer(allow_none=True)
    step = fields.String()
    state = f.Choice(PeerMessageState)
    reason = fields.String()
    content_type = fields.String()


class PeerCopiesInput(f.Schema):
    sent = f.Count(0, required=True, help="The caller has a receipt for each of its messages up to this one.")
    received = f.Count(0, required=True, help="The last of this exchange's messages that the caller applied.")


class PeerCopySchema(f.Schema):
    direction = f.Choice(Direction, required=True, help="Whether the caller sent it or received it.")
    number = f.Count(required=True)
    content_type = f.Text(required=True, validate=validate.OneOf([XML, JSON]))
    body = fields.String(required=True, metadata={"description": "In base64."})
    signature = f.Text(required=True, help="Its author's.")


class PeerCopiesSchema(f.Schema):
    copies = f.Many(PeerCopySchema, required=True)
    receipt = f.Text(required=True, help="This exchange's signature of the question and the answer.")


class PeerDeliverySchema(f.Schema):
    receipt = fields.String(metadata={"description": "This exchange's signature that it has the message."})
