"""Changing a password, and resetting a forgotten one."""

from typing import Any

from flask import render_template, url_for
from flask_security import login_user

from exchange.accounts import emails
from exchange.accounts.signing_in import passwords, schemas
from exchange.accounts.signing_in.steps import asking_password, own_session
from exchange.core.guards import public, requires
from exchange.core.roles import Permission
from exchange.core.tokens import reply_holds_secret
from exchange.ui.forms import Form, form_page
from exchange.ui.pages import FORM_METHODS, Page, done, page_blueprint

pages = page_blueprint("passwords", __name__)


@pages.route("/account/password", methods=FORM_METHODS)
@requires(Permission.VIEW)
def change() -> Page:
    def save(data: dict[str, Any]) -> Page:
        passwords.change_password(user, **data)
        return done("Your password is changed, and you are signed out everywhere else.", back)

    user, back = own_session().user, url_for("joining.account")
    form = Form(asking_password(schemas.PasswordInput, user))
    return form_page(form, save, title="Change your password", submit="Change it", back=back)


@pages.route("/forgot-password", methods=FORM_METHODS)
@public
def forgotten() -> Page:
    def ask(data: dict[str, Any]) -> Page:
        passwords.ask_for_reset(**data)
        return done("If that address has an account, a link is on its way. It lasts one hour.", back)

    title, back = "Reset your password", url_for("security.login")
    if not emails.mail_is_on():
        detail = "This exchange sends no email. Ask your organization's admin for a reset link."
        return render_template("ui/refusal.html", title=title, detail=detail)
    return form_page(Form(schemas.ForgottenInput()), ask, title=title, submit="Email me a link", back=back)


@pages.route("/reset/<secret>", methods=FORM_METHODS)
@public
def reset(secret: str) -> Page:
    def save(data: dict[str, Any]) -> Page:
        passwords.reset_password(user, **data)
        login_user(user)
        return done("Your password is changed.", "/")

    user = passwords.user_of_reset_link(secret)
    reply_holds_secret()
    form = Form(schemas.ResetInput())
    return form_page(form, save, title="Choose a new password", lead=f"For {user.email}.", submit="Save it")
