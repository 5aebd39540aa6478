"""Pages for a user's own account, and an admin's pages for members, invitations and tokens."""

from typing import Any

from flask import redirect, render_template, request, session, url_for
from sqlalchemy.orm import contains_eager

from exchange.accounts import api_tokens, emails, invitations, members, recovery, schemas, sessions
from exchange.accounts.authority import may_recover
from exchange.accounts.models import ApiToken, Invitation, Membership, User, UserSession
from exchange.core.access import visible
from exchange.core.database import db
from exchange.core.errors import NotFound
from exchange.core.guards import actor, find, public, requires
from exchange.core.roles import Permission, Role
from exchange.core.settings import site_url
from exchange.core.tokens import reply_holds_secret
from exchange.ui.forms import Form, form_page
from exchange.ui.pages import FORM_METHODS, Page, done, page_blueprint
from exchange.ui.tables import PAGE_ROWS, Column, Table, table_page

pages = page_blueprint("accounts", __name__)

_GRANT_COLUMNS = [
    Column("Organization", lambda grant: grant.organization.name),
    Column("Roles", lambda grant: ", ".join(grant.roles).capitalize()),
]


@pages.get("/account")
@requires(Permission.VIEW)
def account() -> Page:
    current = sessions.require_current()
    everywhere = sessions.sessions_of(current.user, actor())
    return render_template("accounts/account.html", user=current.user, current=current, sessions=everywhere)


@pages.get("/account/no-organization")
@public
def no_organization() -> Page:
    user = sessions.require_current().user
    return redirect("/") if user.memberships else render_template("accounts/no_organization.html")


@pages.post("/account/act-for/<int:organization_id>")
@requires(Permission.VIEW)
def act_for(organization_id: int) -> Page:
    for membership in sessions.require_current().user.memberships:
        if membership.organization_id == organization_id:
            session["organization_id"] = organization_id
            return done(f"You now act for {membership.organization}.", "/")
    raise NotFound("You are not a member of that organization.")


@pages.post("/sessions/<int:session_id>/revoke")
@requires(Permission.VIEW)
def end_session(session_id: int) -> Page:
    ended = find(UserSession, session_id)
    back = "accounts.account" if ended.user_id == actor().user_id else "accounts.list_members"
    sessions.end_session(ended, actor())
    return done("That browser is signed out.", url_for(back))


@pages.post("/account/sign-out-elsewhere")
@requires(Permission.VIEW)
def end_other_sessions() -> Page:
    sessions.sign_out_everywhere(sessions.require_current().user, actor())
    return done("You are signed out everywhere else.", url_for("accounts.account"))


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
        actions={"Invite someone": url_for(".invite"), "Sign-in policy": url_for("accounts.set_policy")},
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


@pages.post("/members/<int:membership_id>/sign-out")
@requires(Permission.ADMINISTER)
def sign_member_out(membership_id: int) -> Page:
    user = find(Membership, membership_id).user
    sessions.sign_out_everywhere(user, actor())
    return done(f"{user.name} is signed out.", url_for("accounts.edit_member", membership_id=membership_id))


@pages.route("/members/<int:membership_id>/reset", methods=FORM_METHODS)
@requires(Permission.ADMINISTER)
def reset_access(membership_id: int) -> Page:
    def reset(data: dict[str, Any]) -> Page:
        link = site_url(recovery.reset_access(membership, actor(), **data))
        lead = f"Give this link to {membership.user.name}. It works once, within a day."
        return _show_secret(link, title="Reset link made", label="Reset link", lead=lead, back=back)

    membership = find(Membership, membership_id)
    back = url_for("accounts.edit_member", membership_id=membership_id)
    lead = "Whoever has the link can enter the account, so first make sure who is asking."
    title, form = f"Let {membership.user.name} back in", Form(schemas.ResetAccessInput())
    return form_page(form, reset, title=title, lead=lead, submit="Make a reset link", back=back)


@pages.route("/members/invite", methods=FORM_METHODS)
@requires(Permission.ADMINISTER)
def invite() -> Page:
    def send(data: dict[str, Any]) -> Page:
        invitation, secret = invitations.invite(actor(), **data)
        link = site_url(url_for("signing_in.accept_invitation", secret=secret))
        sending = "This link is being emailed" if emails.mail_is_on() else "Send this link"
        lead = f"{sending} to {invitation.email}. It works once, within {invitations.LIFETIME.days} days."
        return _show_secret(link, title="Invitation made", label="Invitation link", lead=lead, back=back)

    back = url_for(".list_members")
    form = Form(schemas.InvitationInput(), initial=schemas.own_organization(actor()))
    return form_page(form, send, title="Invite someone", submit="Make the link", back=back)


@pages.get("/tokens")
@requires(Permission.ADMINISTER)
def list_tokens() -> Page:
    def link(token: ApiToken) -> str:
        return url_for(".show_token", token_id=token.id)

    table = Table(
        visible(ApiToken, actor()),
        [
            Column("Name", lambda one: one.name, sort=ApiToken.name, link=link),
            *_GRANT_COLUMNS,
            Column("Issued", lambda one: one.created_at, "time", sort=ApiToken.created_at, minor=True),
            Column("Expires", lambda one: one.expires_at, "time", sort=ApiToken.expires_at, minor=True),
            Column("Status", lambda one: one.state, "status"),
        ],
        search=[ApiToken.name],
    )
    actions = {"Issue a token": url_for(".issue_token"), "API reference": url_for("web.api_reference")}
    return table_page(table, "API tokens", empty="No program has a token yet.", actions=actions)


@pages.route("/tokens/new", methods=FORM_METHODS)
@requires(Permission.ADMINISTER)
def issue_token() -> Page:
    def issue(data: dict[str, Any]) -> Page:
        _, secret = api_tokens.issue_token(actor(), **data)
        return _show_secret(secret, title="Token issued", label="API token", back=url_for(".list_tokens"))

    for_feeds = {"feed_only": True, "roles": [Role.VIEWER]} if request.args.get("feed_only") else {}
    form = Form(schemas.TokenInput(), initial={**schemas.own_organization(actor()), **for_feeds})
    return form_page(form, issue, title="Issue a token", submit="Issue", back=url_for(".list_tokens"))


@pages.route("/tokens/<int:token_id>", methods=FORM_METHODS)
@requires(Permission.ADMINISTER)
def show_token(token_id: int) -> Page:
    def save(data: dict[str, Any]) -> Page:
        api_tokens.set_expiry(token, actor(), **data)
        return done("Saved the expiry.", url_for(".show_token", token_id=token_id))

    token = find(ApiToken, token_id)
    form = Form(schemas.ExpiryInput(), initial={"expires_at": token.expires_at})
    return form_page(form, save, template="accounts/token.html", token=token)


def _show_secret(secret: str, **context: str) -> Page:
    reply_holds_secret()
    return render_template("ui/secret.html", secret=secret, **context)
