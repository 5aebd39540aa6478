"""Accounts, as they are sent and returned."""

from marshmallow import fields

from exchange.core import fields as f
from exchange.core.access import Actor
from exchange.core.api import RecordSchema
from exchange.core.roles import ROLE_DUTIES, Role
from exchange.core.words import label_for
from exchange.directory.schemas import OrganizationBrief
from exchange.ui.controls import Picked


class RolesInput(f.Schema):
    roles = f.Many(
        f.Choice(Role, {role: f"{label_for(role)}: {duty.lower()}" for role, duty in ROLE_DUTIES.items()}),
        least=1,
        required=True,
    )


class ForOrganization(f.Schema):
    organization_id = f.Id(picker="directory.pick_organization", help="Your own, if left out.")


def own_organization(actor: Actor) -> dict[str, Picked]:
    """Return the starting value of a `ForOrganization` form."""
    return {"organization_id": Picked(actor.own_id, actor.organization_name)}


class _Invitee(f.Schema):
    email = f.Email(required=True)


class InvitationInput(RolesInput, ForOrganization, _Invitee):
    pass


class _TokenName(f.Schema):
    name = f.Text(required=True, help="What will use it. Timelines show this name.")


class ExpiryInput(f.Schema):
    expires_at = f.Moment(load_default=None, label="Expires", help="Never, if left out.")


class TokenInput(ExpiryInput, RolesInput, ForOrganization, _TokenName):
    feed_only = f.Flag(
        label="For map feeds only",
        help="It opens nothing else, so a GIS may put it in an address as ?token=.",
    )


class ResetAccessInput(f.Schema):
    remove_second_factor = f.Flag(
        label="Also turn off their second factor",
        help="For a lost phone, when the recovery codes are lost too.",
    )


class PolicyInput(ForOrganization):
    needs_second_factor = f.Flag(
        required=True,
        label="Require a second factor",
        help="Anyone without one, you included, must set it up at once. API tokens are not affected.",
    )


class PolicySchema(f.Schema):
    organization_id = fields.Integer()
    needs_second_factor = fields.Boolean()


class ResetLinkSchema(f.Schema):
    url = fields.String()


class SessionSchema(RecordSchema):
    email = fields.String(attribute="user.email")
    address = fields.String()
    browser = fields.String()
    expires_at = fields.DateTime()


class _GrantSchema(RecordSchema):
    organization = fields.Nested(OrganizationBrief)
    roles = fields.List(fields.String())


class MembershipSchema(_GrantSchema):
    name = fields.String(attribute="user.name")
    email = fields.String(attribute="user.email")
    has_second_factor = fields.Boolean(attribute="user.has_second_factor")


class InvitationSchema(_GrantSchema):
    email = fields.String()
    expires_at = fields.DateTime()
    url = fields.String(metadata={"description": "Given only when the invitation is made."})


class TokenSchema(_GrantSchema):
    name = fields.String()
    state = fields.String()
    feed_only = fields.Boolean()
    expires_at = fields.DateTime(allow_none=True)
    revoked_at = fields.DateTime(allow_none=True)
    token = fields.String(metadata={"description": "Given only when the token is made."})


class CallerSchema(f.Schema):
    name = fields.String()
    organization_id = fields.Integer()
    organization_name = fields.String()
    roles = fields.List(fields.String())
