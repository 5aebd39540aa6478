"""Notices, duty contacts and mail, as they are sent and returned."""

from marshmallow import fields

from exchange.accounts.schemas import ForOrganization
from exchange.core import fields as f
from exchange.core.api import Paging, RecordSchema
from exchange.directory.schemas import OrganizationBrief
from exchange.notifications.mail.models import PACE_WORDS, EmailState, Pace


class NoticeQuery(Paging):
    unread = f.Flag(load_default=False, help="Only those not yet read.")


class NoticeSchema(RecordSchema):
    title = fields.String()
    body = fields.String()
    path = fields.String(metadata={"description": "The page on which to act."})
    urgent = fields.Boolean()
    unread = fields.Boolean()


class PreferenceInput(f.Schema):
    pace = f.Choice(Pace, PACE_WORDS, required=True, widget="radios", label="Email me")
    digest_hour = f.Count(
        0,
        23,
        required=True,
        label="Time of the daily digest",
        choices={hour: f"{hour:02}:00" for hour in range(24)},
        help="In your organization's time zone.",
    )


class _Contact(f.Schema):
    name = f.Text(required=True, help="A desk that is always staffed, such as “911 center supervisor”.")
    email = f.Email(required=True, help="Gets every urgent notice, such as a request for a resource.")
    phone = f.Text(40, load_default="", width="half", help="Shown to a requester when email does not arrive.")


class DutyContactInput(ForOrganization, _Contact):
    pass


class DutyContactSchema(RecordSchema, _Contact):
    organization = fields.Nested(OrganizationBrief)


class EmailQuery(Paging):
    state = f.Choice(EmailState)


class EmailSchema(RecordSchema):
    address = fields.String()
    state = fields.String()
    attempts = fields.Integer()
    error = fields.String()
    sent_at = fields.DateTime(allow_none=True)


class _PhoneSchema(f.Schema):
    name = fields.String()
    phone = fields.String()


class UnreachedSchema(f.Schema):
    organization = fields.Nested(OrganizationBrief)
    since = fields.DateTime()
    reason = fields.String()
    contacts = fields.List(fields.Nested(_PhoneSchema))
