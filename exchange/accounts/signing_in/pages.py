"""Pages for joining and signing in, and for changing a password or a second factor."""

import re
from typing import Any

from flask import redirect, render_template, request, session, url_for
from flask_security import login_user
from marshmallow import Schema

from exchange.accounts import emails, invitations, members, sessions
from exchange.accounts.identity import authenticated_user
from exchange.accounts.models import Membership, User
from exchange.accounts.signing_in import openid, passwords, schemas, second_factor, totp
from exchange.core import fields
from exchange.core.database import transaction
from exchange.core.guards import public, requires
from exchange.core.roles import Permission
from exchange.core.settings import site_url
from exchange.core.tokens import reply_holds_secret
from exchange.core.words import listed
from exchange.directory.vocabulary import Level
from exchange.ui.forms import Form, form_page
from exchange.ui.pages import FORM_METHODS, Page, done, page_blueprint

pages = page_blueprint("signing_in", __name__)


@pages.route("/setup/<secret>", methods=FORM_METHODS)
@public
def set_up_exchange(secret: str) -> Page:
    invitations.check_setup_secret(secret)
    return form_page(
        Form(schemas.SetupInput(), initial={"level": Level.STATE}),
        lambda data: _welcome(invitations.set_up(secret, **data)),
        title="Set up this exchange",
        lead="You will be its first admin. If you have loaded organizations already, give the code of yours.",
        submit="Set up",
    )


@pages.route("/join/<secret>", methods=FORM_METHODS)
@public
def accept_invitation(secret: str) -> Page:
    def join(data: dict[str, Any]) -> Page:
        user = existing or members.add_user(invitation.email, data["your_name"], data["password"])
        return _welcome(invitations.accept_invitation(invitation, user))

    invitation = invitations.open_invitation(secret)
    existing = members.user_by_email(invitation.email)
    # Whoever made the link has seen it, so the link alone never opens an existing account.
    if existing and authenticated_user() is not existing:
        return render_template("accounts/sign_in_to_join.html", invitation=invitation)
    return form_page(
        Form(fields.Schema() if existing else schemas.NewUserInput()),
        join,
        title=f"Join {invitation.organization}",
        lead=f"You are invited as {listed(invitation.roles)}, with the address {invitation.email}.",
        submit="Join",
    )


@pages.route("/account/password", methods=FORM_METHODS)
@requires(Permission.VIEW)
def change_password() -> Page:
    def save(data: dict[str, Any]) -> Page:
        passwords.change_password(user, **data)
        return done("Your password is changed, and you are signed out everywhere else.", back)

    user, back = sessions.require_current().user, url_for("accounts.account")
    form = Form(_password_schema(schemas.PasswordInput, user))
    return form_page(form, save, title="Change your password", submit="Change it", back=back)


@pages.route("/forgot-password", methods=FORM_METHODS)
@public
def request_reset() -> Page:
    def ask(data: dict[str, Any]) -> Page:
        passwords.ask_for_reset(**data)
        return done("If that address has an account, a link is on its way. It lasts one hour.", back)

    title, back = "Reset your password", url_for("security.login")
    if not emails.mail_is_on():
        detail = "This exchange sends no email. Ask your organization's admin for a reset link."
        return render_template("ui/refusal.html", title=title, detail=detail)
    return form_page(Form(schemas.EmailAddressInput()), ask, title=title, submit="Email me a link", back=back)


@pages.route("/reset/<secret>", methods=FORM_METHODS)
@public
def reset_password(secret: str) -> Page:
    def save(data: dict[str, Any]) -> Page:
        passwords.reset_password(user, **data)
        login_user(user)
        return done("Your password is changed.", "/")

    user = passwords.user_of_reset_link(secret)
    reply_holds_secret()
    form = Form(schemas.ResetInput())
    return form_page(form, save, title="Choose a new password", lead=f"For {user.email}.", submit="Save it")


@pages.route("/sign-in/code", methods=FORM_METHODS)
@public
def give_code() -> Page:
    def check(data: dict[str, Any]) -> Page:
        second_factor.give_code(current, **data)
        return redirect(_next_page(), 303)

    current = sessions.require_current()
    if not second_factor.is_pending():
        return redirect(_next_page())
    return form_page(Form(schemas.CodeInput()), check, template="accounts/code.html", submit="Continue")


@pages.route("/account/second-factor", methods=FORM_METHODS)
@public
def set_up_second_factor() -> Page:
    def turn_on(data: dict[str, Any]) -> Page:
        codes = second_factor.turn_on(current, **data)
        return render_template("accounts/recovery_codes.html", codes=codes, next_page=_next_page())

    current = sessions.require_current()
    if current.user.totp_secret:
        return redirect(url_for("accounts.account"))
    reply_holds_secret()
    key = sent if re.fullmatch("[A-Z2-7]{32}", sent := request.form.get("key", "")) else totp.new_key()
    return form_page(
        Form(_password_schema(schemas.SecondFactorInput, current.user), initial={"key": key}),
        turn_on,
        template="accounts/second_factor.html",
        key=key,
        qr_code=totp.qr_code(key, current.user.email),
        required_by=second_factor.required_by(current.user),
    )


@pages.route("/account/second-factor/off", methods=FORM_METHODS)
@requires(Permission.VIEW)
def turn_off_second_factor() -> Page:
    def remove(data: dict[str, Any]) -> Page:
        second_factor.turn_off(sessions.require_current(), **data)
        return done("Your second factor is off.", back)

    back = url_for("accounts.account")
    lead = "Give a code from your app, or a recovery code. To move to a new phone, turn it off and on again."
    title, form = "Turn off your second factor", Form(schemas.CodeInput())
    return form_page(form, remove, title=title, lead=lead, submit="Turn it off", back=back)


@pages.get("/sign-in/openid")
@public
def start_openid() -> Page:
    session["after_sign_in"] = _next_page()
    return openid.start(site_url(url_for(".finish_openid")))


@pages.get("/sign-in/openid/return")
@public
def finish_openid() -> Page:
    claims = openid.finish()
    with transaction():  # the protocol returns by GET, which the edge does not commit
        login_user(openid.user_for(claims))
    return redirect(session.pop("after_sign_in", "/"))


def provider_panel(_: None) -> dict[str, Any] | None:
    name = openid.provider_name()
    return (
        {"name": name, "url": url_for("signing_in.start_openid", next=request.args.get("next"))}
        if name
        else None
    )


def sign_in_as(membership: Membership) -> None:
    login_user(membership.user)
    session["organization_id"] = membership.organization_id


def _welcome(membership: Membership) -> Page:
    if authenticated_user() is membership.user:
        session["organization_id"] = membership.organization_id
    else:
        sign_in_as(membership)
    return done(f"Welcome, {membership.user.name}.", "/")


def _next_page() -> str:
    """Return the page that the user was going to, if it is on this site."""
    wanted = request.args.get("next", "")
    return wanted if re.fullmatch(r"/(?!/)[!-\[\]-~]*", wanted) else "/"


def _password_schema(schema: type[Schema], user: User) -> Schema:
    """Leave out the current password for a user who has none, and signs in only through a provider."""
    return schema(exclude=() if user.password else ["current_password"])
