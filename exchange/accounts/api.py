"""API routes for members, invitations, tokens and sessions."""

from typing import Any

from flask import url_for
from sqlalchemy.orm import joinedload

from exchange.accounts import api_tokens, invitations, members, recovery, schemas, sessions
from exchange.accounts.models import ApiToken, Invitation, Membership, SignInPolicy, UserSession
from exchange.core.access import Actor, visible
from exchange.core.api import ApiBlueprint, Paging, Plus, list_of, page_of
from exchange.core.guards import actor, find, requires
from exchange.core.roles import Permission
from exchange.core.settings import site_url
from exchange.core.tokens import reply_holds_secret

api = ApiBlueprint("accounts", __name__, "Members, invitations, tokens and sessions")


@api.get("/me")
@requires(Permission.VIEW)
@api.response(200, schemas.CallerSchema)
def get_caller() -> Actor:
    """Say whom this token acts for."""
    return actor()


@api.get("/members")
@requires(Permission.ADMINISTER)
@api.query(Paging)
@api.response(200, list_of(schemas.MembershipSchema))
def list_members(query: dict[str, Any]) -> dict[str, Any]:
    """List the users of the organizations that the caller administers."""
    return page_of(visible(Membership, actor()).options(joinedload(Membership.user)), query)


@api.put("/members/<int:membership_id>")
@requires(Permission.ADMINISTER)
@api.body(schemas.RolesInput)
@api.response(200, schemas.MembershipSchema)
def change_roles(membership_id: int, body: dict[str, Any]) -> Membership:
    """Replace a member's roles."""
    return members.change_roles(find(Membership, membership_id), actor(), **body)


@api.post("/members/<int:membership_id>/reset")
@requires(Permission.ADMINISTER)
@api.body(schemas.ResetAccessInput)
@api.response(200, schemas.ResetLinkSchema)
def reset_access(membership_id: int, body: dict[str, Any]) -> dict[str, str]:
    """Make a one-time link with which a user chooses a new password."""
    reply_holds_secret()
    return {"url": site_url(recovery.reset_access(find(Membership, membership_id), actor(), **body))}


@api.get("/sessions")
@requires(Permission.ADMINISTER)
@api.query(Paging)
@api.response(200, list_of(schemas.SessionSchema))
def list_sessions(query: dict[str, Any]) -> dict[str, Any]:
    """List the browsers in which members are signed in."""
    return page_of(visible(UserSession, actor()), query)


@api.post("/sessions/<int:session_id>/revoke")
@requires(Permission.ADMINISTER)
@api.response(204)
def end_session(session_id: int) -> None:
    """Sign a browser out, at once."""
    sessions.end_session(find(UserSession, session_id), actor())


@api.get("/sign-in-policies")
@requires(Permission.ADMINISTER)
@api.query(Paging)
@api.response(200, list_of(schemas.PolicySchema))
def list_policies(query: dict[str, Any]) -> dict[str, Any]:
    """List sign-in policies. An organization with none does not require a second factor."""
    return page_of(visible(SignInPolicy, actor()), query)


@api.get("/invitations")
@requires(Permission.ADMINISTER)
@api.query(Paging)
@api.response(200, list_of(schemas.InvitationSchema))
def list_invitations(query: dict[str, Any]) -> dict[str, Any]:
    """List the invitations that can still be accepted."""
    return page_of(visible(Invitation, actor()).where(Invitation.is_open()), query)


@api.post("/invitations")
@requires(Permission.ADMINISTER)
@api.body(schemas.InvitationInput)
@api.response(201, schemas.InvitationSchema)
def invite(body: dict[str, Any]) -> Plus:
    """Make a one-time link with which someone joins an organization."""
    invitation, secret = invitations.invite(actor(), **body)
    reply_holds_secret()
    return Plus(invitation, url=site_url(url_for("signing_in.accept_invitation", secret=secret)))


@api.get("/tokens")
@requires(Permission.ADMINISTER)
@api.query(Paging)
@api.response(200, list_of(schemas.TokenSchema))
def list_tokens(query: dict[str, Any]) -> dict[str, Any]:
    """List API tokens."""
    return page_of(visible(ApiToken, actor()), query)


@api.post("/tokens")
@requires(Permission.ADMINISTER)
@api.body(schemas.TokenInput)
@api.response(201, schemas.TokenSchema)
def issue_token(body: dict[str, Any]) -> Plus:
    """Issue an API token."""
    token, secret = api_tokens.issue_token(actor(), **body)
    reply_holds_secret()
    return Plus(token, token=secret)


@api.put("/tokens/<int:token_id>/expiry")
@requires(Permission.ADMINISTER)
@api.body(schemas.ExpiryInput)
@api.response(200, schemas.TokenSchema)
def set_expiry(token_id: int, body: dict[str, Any]) -> ApiToken:
    """Say when an API token stops working."""
    return api_tokens.set_expiry(find(ApiToken, token_id), actor(), **body)
