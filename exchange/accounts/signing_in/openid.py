"""Signing in through an OpenID Connect provider, which says who someone is and never what they may do."""

import logging
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from flask import current_app, flash
from sqlalchemy import select

from exchange.accounts import invitations, members, sessions
from exchange.accounts.identity import authenticated_user
from exchange.accounts.models import Invitation, User
from exchange.accounts.signing_in import history, passwords
from exchange.core.database import db
from exchange.core.errors import Forbidden, NotFound
from exchange.core.settings import current_settings

log = logging.getLogger(__name__)

SECONDS = 10


def provider_name() -> str | None:
    """Return the provider's name for the sign-in page, or None if there is no provider."""
    options = current_settings().options
    return options.get("OIDC_NAME", "your agency's account") if "OIDC_ISSUER" in options else None


def start(return_to: str) -> Any:
    """Redirect to the provider, keeping a state, a nonce and a PKCE challenge in the session."""
    with _provider() as provider:
        return provider.authorize_redirect(return_to)


def finish() -> Mapping[str, Any]:
    """Return the provider's claims, after checking the signature, issuer, audience, time and nonce."""
    options = current_settings().options
    with _provider() as provider:
        expected = {"iss": options["OIDC_ISSUER"], "aud": options["OIDC_CLIENT_ID"]}
        checks = {name: {"essential": True, "value": value} for name, value in expected.items()}
        return provider.authorize_access_token(claims_options=checks)["userinfo"]


def user_for(claims: Mapping[str, Any]) -> User:
    """Find the user by the provider's ID once linked, so that a reassigned address opens no account."""
    subject = f"{claims['iss']} {claims['sub']}"
    if user := db.session.scalar(select(User).filter_by(openid_subject=subject)):
        return user
    email = _verified_email(claims)
    user = members.user_by_email(email) or _invited_user(email, str(claims.get("name") or email)[:200])
    if user.openid_subject and user.openid_subject.startswith(f"{claims['iss']} "):
        raise Forbidden(f"{email} belongs to a different account at the provider. Ask your admin for help.")
    _link(user, subject)
    return user


def _verified_email(claims: Mapping[str, Any]) -> str:
    trusted = current_settings().options.get("OIDC_TRUST_EMAIL") == "yes"
    if not claims.get("email") or claims.get("email_verified", trusted) not in (True, "true"):
        raise Forbidden("The provider did not vouch for your email address, so it cannot sign you in.")
    return str(claims["email"]).lower()


def _invited_user(email: str, name: str) -> User:
    open_invitations = select(Invitation).where(Invitation.email == email, Invitation.is_open())
    waiting = db.session.scalars(open_invitations).all()
    if not waiting:
        raise Forbidden(f"{email} has no account here. Ask your organization's admin for an invitation.")
    user = members.add_user(email, name, None)
    for invitation in waiting:
        invitations.accept_invitation(invitation, user)
    return user


def _link(user: User, subject: str) -> None:
    """Link the account. Drop its password unless the user just gave it: the inviter may have chosen it."""
    if user.password and authenticated_user() is not user:
        user.password = None
        passwords.void_reset_link(user)
        sessions.end_all(user)
        flash(
            "You now sign in through your provider. To use a password too, set one in your account.", "info"
        )
    user.openid_subject = subject
    history.record(user, "link_provider", f"{user.name} began signing in through the provider")


@contextmanager
def _provider() -> Iterator[Any]:
    if provider_name() is None:
        raise NotFound("This exchange has no sign-in provider.")
    from authlib.common.errors import AuthlibBaseError
    from joserfc.errors import JoseError

    try:
        yield _client()
    except (AuthlibBaseError, JoseError, OSError, ValueError, KeyError, RuntimeError) as error:
        log.warning("Signing in through the provider failed: %s", type(error).__name__)
        raise Forbidden("The provider did not confirm who you are. Try again, or use a password.") from None


def _client() -> Any:
    from authlib.integrations.flask_client import OAuth

    options = current_settings().options
    return OAuth(current_app).register(
        "provider",
        client_id=options["OIDC_CLIENT_ID"],
        client_secret=options.get("OIDC_CLIENT_SECRET"),
        server_metadata_url=f"{options['OIDC_ISSUER'].rstrip('/')}/.well-known/openid-configuration",
        client_kwargs={
            "scope": "openid email profile",
            "code_challenge_method": "S256",
            "default_timeout": SECONDS,
        },
    )
