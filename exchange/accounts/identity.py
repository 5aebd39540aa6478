"""Finding the actor behind a request's token or session."""

from collections.abc import Iterable

from flask import flash, g, request, session
from sqlalchemy import bindparam, select

from exchange.accounts import sessions
from exchange.accounts.models import ApiToken, Membership, User
from exchange.accounts.signing_in import second_factor
from exchange.core.access import Actor
from exchange.core.database import db
from exchange.core.edge import READ_METHODS, is_api_request
from exchange.core.errors import Forbidden
from exchange.core.guards import mark_of
from exchange.core.roles import REACHING_ROLES, Role
from exchange.core.tokens import hash_of
from exchange.directory.models import Organization
from exchange.directory.organizations import ids_below

_TOKEN = select(ApiToken).filter_by(secret_hash=bindparam("hash"))


def identify() -> Actor | None:
    """The API takes only tokens and pages take only sessions, so a cookie can never drive the API."""
    if is_api_request() or (mark_of("is_feed") and "token" in request.args):
        return _token_actor()
    if (user := sessions.current_user()) is None:
        return _token_actor() if mark_of("is_feed") else None
    g.sign_in_step = _pending_sign_in_step(user)
    return None if g.sign_in_step else member_actor(_acting_membership(user))


def authenticated_user() -> User | None:
    """Return the user who has passed every sign-in check, even one who belongs to no organization."""
    return None if second_factor.is_pending() else sessions.current_user()


def member_actor(membership: Membership) -> Actor:
    user = membership.user
    return actor_for(membership.organization, membership.roles, user.name, user_id=membership.user_id)


def actor_for(
    organization: Organization,
    roles: Iterable[str],
    name: str,
    *,
    user_id: int | None = None,
    token_id: int | None = None,
) -> Actor:
    held = frozenset(map(Role, roles))
    return Actor(
        name=name,
        organization_id=organization.id,
        organization_name=organization.name,
        roles=held,
        below=ids_below(organization.id) if held & REACHING_ROLES else frozenset(),
        timezone=organization.timezone,
        user_id=user_id,
        token_id=token_id,
        hosts_exchange=organization.hosts_exchange,
    )


def _pending_sign_in_step(user: User) -> str | None:
    """Return the endpoint of the page that a user must still complete, if there is one."""
    if second_factor.is_pending():
        return "signing_in.give_code"
    if not user.memberships:
        return "accounts.no_organization"
    if not user.totp_secret and second_factor.required_by(user):
        return "signing_in.set_up_second_factor"
    return None


def _acting_membership(user: User) -> Membership:
    """Return the membership in use. A link in an email may switch it, and the page then says so."""
    held = {one.organization_id: one for one in user.memberships}
    acting = held.get(session.get("organization_id", 0), user.memberships[0])
    wanted = held.get(request.args.get("acting_for", 0, type=int), acting)
    if wanted is acting or request.method != "GET":
        return acting
    session["organization_id"] = wanted.organization_id
    flash(f"You now act for {wanted.organization}.", "info")
    return wanted


def _token_actor() -> Actor | None:
    """A feed token opens only feeds. No other token is accepted in a URL, where logs would keep it."""
    scheme, _, secret = request.headers.get("Authorization", "").partition(" ")
    in_address = scheme.lower() != "bearer"
    secret = request.args.get("token", "") if in_address else secret.strip()
    token = db.session.scalar(_TOKEN, {"hash": hash_of(secret)}) if secret else None
    if token is None or token.state != "in_use" or (in_address and not token.feed_only):
        return None
    if token.feed_only and not (mark_of("is_feed") and request.method in READ_METHODS):
        raise Forbidden("This token reads feeds and nothing else.")
    return actor_for(token.organization, token.roles, token.name, token_id=token.id)
