"""Tokens with which programs call the API."""

from collections.abc import Sequence
from datetime import datetime

from exchange.accounts.authority import administered, issuer_of, require_authority
from exchange.accounts.models import ApiToken, role_names
from exchange.core import clock, events
from exchange.core.access import Actor
from exchange.core.database import add, db, lock
from exchange.core.errors import Conflict, Invalid
from exchange.core.roles import Role
from exchange.core.times import show_time
from exchange.core.tokens import hash_of, new_secret
from exchange.core.words import listed


def issue_token(
    actor: Actor,
    *,
    name: str,
    roles: Sequence[Role],
    organization_id: int | None = None,
    feed_only: bool = False,
    expires_at: datetime | None = None,
) -> tuple[ApiToken, str]:
    """Issue a token, and return it with its secret."""
    secret = new_secret("mae_")
    token = ApiToken(
        name=name,
        organization=administered(actor, organization_id),
        roles=role_names(roles),
        secret_hash=hash_of(secret),
        feed_only=feed_only,
        expires_at=_allowed_expiry(actor, expires_at),
        issued_by_id=issuer_of(actor),
    )
    events.record(add(token), "issue", actor, f"Issued the token {name}, as {listed(token.roles)}")
    return token, secret


def set_expiry(token: ApiToken, actor: Actor, expires_at: datetime | None) -> ApiToken:
    require_authority(actor, token.organization)
    lock(token)
    if token.state != "in_use":
        raise Conflict(f"The token is {token.state}, and cannot be brought back. Issue another.")
    token.expires_at = _allowed_expiry(actor, expires_at)
    when = f"on {show_time(token.expires_at, token.organization.timezone)}" if token.expires_at else "never"
    events.record(token, "set_expiry", actor, f"Set the token {token.name} to expire {when}")
    return token


def revoke_token(token: ApiToken, actor: Actor) -> ApiToken:
    """Revoke an API token, at once."""
    require_authority(actor, token.organization)
    if token.revoked_at is None:
        token.revoked_at = clock.now()
        events.record(token, "revoke", actor, f"Revoked the token {token.name}")
    return token


def _allowed_expiry(actor: Actor, wanted: datetime | None) -> datetime | None:
    """Return the expiry to store. A token cannot give any token, even itself, a longer life than its own."""
    if wanted and wanted <= clock.now():
        raise Invalid("Give a time that is still to come.", field="expires_at")
    own = db.session.get_one(ApiToken, actor.token_id).expires_at if actor.token_id else None
    return min(filter(None, (wanted, own)), default=None)
