"""Flask-Security's password sign-in, with guesses limited and each session kept in the database."""

from datetime import timedelta
from typing import Any

from flask import Flask, current_app, g
from flask_login import user_logged_out
from flask_security import LoginForm, Security, SQLAlchemyUserDatastore, user_authenticated
from flask_wtf import CSRFProtect

from exchange.accounts import members, sessions
from exchange.accounts.models import User
from exchange.accounts.signing_in import history, passwords
from exchange.core.access import SYSTEM
from exchange.core.database import db
from exchange.core.errors import Invalid
from exchange.core.guards import public
from exchange.core.heavy_work import outside_lock
from exchange.core.rate_limits import client_address

_NO_MATCH = "That email address and password do not match an account."
_CONFIGURATION = {
    "SECURITY_PASSWORD_HASH": "argon2",
    # Argon2 salts each password itself. With no secret-keyed hash, a restored backup still signs in.
    "SECURITY_PASSWORD_SINGLE_HASH": {"argon2"},
    "SECURITY_PASSWORD_SALT": None,
    "SECURITY_CACHE_CONTROL": {"private": None, "no-store": None},
    # OWASP's setting for small servers: 19 MiB and two passes.
    "SECURITY_PASSWORD_HASH_PASSLIB_OPTIONS": {"argon2__memory_cost": 19456, "argon2__rounds": 2},
    "SECURITY_EMAIL_VALIDATOR_ARGS": {"check_deliverability": False},
    "SECURITY_RETURN_GENERIC_RESPONSES": True,
    "SECURITY_MSG_GENERIC_AUTHN_FAILED": (_NO_MATCH, "error"),
    "SECURITY_LOGIN_URL": "/sign-in",
    "SECURITY_LOGOUT_URL": "/sign-out",
    "SECURITY_LOGOUT_METHODS": ["POST"],
    "SECURITY_LOGIN_USER_TEMPLATE": "accounts/sign_in.html",
    "SECURITY_JOIN_USER_ROLES": False,
    "SECURITY_API_ENABLED_METHODS": ["session"],
    # Removes the library's own page for confirming a password, which would take unlimited guesses.
    "SECURITY_FRESHNESS": timedelta(seconds=-1),
    "SECURITY_CSRF_PROTECT_MECHANISMS": ["session"],
    "SESSION_COOKIE_SAMESITE": "Lax",
    "WTF_CSRF_CHECK_DEFAULT": False,
    "WTF_CSRF_TIME_LIMIT": None,
}


class _SignInForm(LoginForm):
    remember = None

    def validate(self, **kwargs: Any) -> bool:
        """Replaces the library's check of the password, which would hash while other writers wait."""
        email, password = self.email.data or "", self.password.data or ""
        if not all(isinstance(text, str) and len(text) <= 254 for text in (email, password)) or "\0" in email:
            raise Invalid("That cannot be an email address and a password.")
        counted = email.strip().lower()
        if not super(LoginForm, self).validate(**kwargs):
            outside_lock("count of an attempt", lambda: passwords.count_attempt(counted))
            return False
        self.user = user = members.user_by_email(self.email.data)
        if passwords.is_password_of(user, password, email=counted) and user and user.active:
            _renew_outdated_hash(user, password)
            return True
        self.form_errors.append(_NO_MATCH)
        if user:
            summary = f"Refused a wrong password for {user.name}"
            history.record(user, "refuse_sign_in", summary, SYSTEM, note=f"From {client_address()}")
        return False


def _renew_outdated_hash(user: User, password: str) -> None:
    if current_app.extensions["security"].pwd_context.needs_update(user.password):
        user.password = passwords.hashed(password)


class _Users(SQLAlchemyUserDatastore):
    def find_user(self, case_insensitive: bool = False, **wanted: Any) -> Any:
        """Flask-Login asks for the cookie's user, whom the request has usually loaded with its session."""
        loaded = g.get("user_session")
        if loaded and wanted == {"fs_uniquifier": loaded.user.fs_uniquifier}:
            return loaded.user
        return super().find_user(case_insensitive, **wanted)


def install_sign_in(app: Flask) -> None:
    app.config.update(_CONFIGURATION)
    CSRFProtect(app)
    security = Security(app, _Users(db, User, None), login_form=_SignInForm)  # type: ignore[arg-type]
    security.principal.identity_loaders.clear()  # unused, and they would query in every request
    security.want_json(lambda _: False)
    user_authenticated.connect(sessions.on_sign_in, app)
    user_logged_out.connect(sessions.on_sign_out, app)
    for endpoint, view in app.view_functions.items():
        if endpoint.startswith("security.") and endpoint != "security.static":
            public(view)  # Flask-Security guards its own views
