"""An admin's pages for members, invitations and tokens."""

from typing import Any

from flask import render_template, request, url_for
from sqlalchemy.orm import contains_eager

from exchange.accounts import api_tokens, emails, invitations, members, schemas, sessions
from exchange.accounts.authority import may_recover
from exchange.accounts.models import ApiToken, Invitation, Membership, User
from exchange.core.access import visible
from exchange.core.database import db
from exchange.core.guards import actor, find, requires
from exchange.core.roles import Permission, Role
from exchange.core.settings import site_url
from exchange.core.tokens import reply_holds_secret
from exchange.ui.controls import Picked
from exchange.ui.forms import Form, form_page
from exchange.ui.pages import FORM_METHODS, Page, done, page_blueprint
from exchange.ui.tables import PAGE_ROWS, Column, Table, table_page

pages = page_blueprint("accounts", __name__)

_GRANT_COLUMNS = [
    Column("Organization", lambda grant: grant.organization.name),
    Column("Roles", lambda grant: ", ".join(grant.roles).capitalize()),
]


@pages.get("/members")
@requires(Permission.ADMINISTER)
def list_members() -> Page:
    def link(membership: Membership) -> str:
        return url_for(".edit_member", membership_id=membership.id)

    table = Table(
        visible(Membership, actor()).join(User).options(contains_eager(Membership.user)).order_by(User.name),
        [
            Column("Name", lambda one: one.user.name, sort=User.name, link=link),
            Column("Email", lambda one: one.user.email, sort=User.email, minor=True),
            *_GRANT_COLUMNS,
            Column("Second factor", lambda one: "On" if one.user.has_second_factor else "Off", minor=True),
        ],
        search=[User.name, User.email],
    )
    waiting = visible(Invitation, actor()).where(Invitation.is_open())
    return table_page(
        table,
        "Users",
        template="accounts/members.html",
        empty="Nobody has joined yet. Invite someone.",
        actions={"Invite someone": url_for(".invite"), "Sign-in policy": url_for("access.edit_policy")},
        invitations=db.session.scalars(waiting.order_by(Invitation.id.desc()).limit(PAGE_ROWS)).all(),
    )


@pages.route("/members/<int:membership_id>", methods=FORM_METHODS)
@requires(Permission.ADMINISTER)
def edit_member(membership_id: int) -> Page:
    def save(data: dict[str, Any]) -> Page:
        members.change_roles(membership, actor(), **data)
        return done(f"Saved the roles of {membership.user.name}.", url_for(".list_members"))

    membership = find(Membership, membership_id)
    form = Form(schemas.RolesInput(), initial={"roles": membership.roles})
    issued = visible(ApiToken, actor()).filter_by(issued_by_id=membership.user_id)
    return form_page(
        form,
        save,
        template="accounts/member.html",
        submit="Save",
        membership=membership,
        may_recover=may_recover(actor(), membership.user),
        sessions=sessions.sessions_of(membership.user, actor()),
        tokens=[one for one in db.session.scalars(issued) if one.state == "in_use"],
    )


@pages.post("/members/<int:membership_id>/remove")
@requires(Permission.ADMINISTER)
def remove_member(membership_id: int) -> Page:
    members.remove_member(find(Membership, membership_id), actor())
    return done("Removed.", url_for(".list_members"))


@pages.route("/members/invite", methods=FORM_METHODS)
@requires(Permission.ADMINISTER)
def invite() -> Page:
    def send(data: dict[str, Any]) -> Page:
        invitation, secret = invitations.invite(actor(), **data)
        link = site_url(url_for("joining.accept", secret=secret))
        sending = "This link is being emailed" if emails.mail_is_on() else "Send this link"
        lead = f"{sending} to {invitation.email}. It works once, within {invitations.LIFETIME.days} days."
        return _shown_once(link, title="Invitation made", label="Invitation link", lead=lead, back=back)

    back = url_for(".list_members")
    form = Form(schemas.InvitationInput(), initial=_own_organization())
    return form_page(form, send, title="Invite someone", submit="Make the link", back=back)


@pages.post("/invitations/<int:invitation_id>/withdraw")
@requires(Permission.ADMINISTER)
def withdraw_invitation(invitation_id: int) -> Page:
    invitations.withdraw_invitation(find(Invitation, invitation_id), actor())
    return done("The invitation no longer works.", url_for(".list_members"))


@pages.get("/tokens")
@requires(Permission.ADMINISTER)
def list_tokens() -> Page:
    table = Table(
        visible(ApiToken, actor()),
        [
            Column(
                "Name",
                lambda one: one.name,
                sort=ApiToken.name,
                link=lambda one: url_for(".token", token_id=one.id),
            ),
            *_GRANT_COLUMNS,
            Column("Issued", lambda one: one.created_at, "time", sort=ApiToken.created_at, minor=True),
            Column("Expires", lambda one: one.expires_at, "time", sort=ApiToken.expires_at, minor=True),
            Column("Status", lambda one: one.state, "status"),
        ],
        search=[ApiToken.name],
    )
    actions = {"Issue a token": url_for(".issue_token"), "API reference": url_for("api_reference.viewer")}
    return table_page(table, "API tokens", empty="No program has a token yet.", actions=actions)


@pages.route("/tokens/new", methods=FORM_METHODS)
@requires(Permission.ADMINISTER)
def issue_token() -> Page:
    def issue(data: dict[str, Any]) -> Page:
        _, secret = api_tokens.issue_token(actor(), **data)
        return _shown_once(secret, title="Token issued", label="API token", back=url_for(".list_tokens"))

    for_feeds = {"feed_only": True, "roles": [Role.VIEWER]} if request.args.get("feed_only") else {}
    form = Form(schemas.TokenInput(), initial={**_own_organization(), **for_feeds})
    return form_page(form, issue, title="Issue a token", submit="Issue", back=url_for(".list_tokens"))


@pages.route("/tokens/<int:token_id>", methods=FORM_METHODS)
@requires(Permission.ADMINISTER)
def token(token_id: int) -> Page:
    def save(data: dict[str, Any]) -> Page:
        api_tokens.set_expiry(found, actor(), **data)
        return done("Saved the expiry.", url_for(".token", token_id=token_id))

    found = find(ApiToken, token_id)
    form = Form(schemas.ExpiryInput(), initial={"expires_at": found.expires_at})
    return form_page(form, save, template="accounts/token.html", token=found)


@pages.post("/tokens/<int:token_id>/revoke")
@requires(Permission.ADMINISTER)
def revoke_token(token_id: int) -> Page:
    revoked = api_tokens.revoke_token(find(ApiToken, token_id), actor())
    return done(f"Revoked {revoked.name}.", url_for(".list_tokens"))


def _own_organization() -> dict[str, Picked]:
    return {"organization_id": Picked(actor().own_id, actor().organization_name)}


def _shown_once(secret: str, **context: str) -> Page:
    reply_holds_secret()
    return render_template("ui/secret.html", secret=secret, **context)
