"""Users and the roles that they hold."""

from collections.abc import Sequence
from typing import TypeVar

from sqlalchemy import select

from exchange.accounts import api_tokens, sessions
from exchange.accounts.authority import has_authority, require_authority
from exchange.accounts.events import MEMBERSHIP_CHANGED, MEMBERSHIP_REMOVED
from exchange.accounts.identity import member_actor
from exchange.accounts.models import ApiToken, Invitation, IssuedGrant, Membership, User, role_names
from exchange.accounts.signing_in import passwords
from exchange.core import clock, events
from exchange.core.access import SYSTEM, Actor
from exchange.core.database import add, db, lock, reread
from exchange.core.errors import Conflict
from exchange.core.roles import Role
from exchange.core.words import listed
from exchange.directory.models import Organization

Issued = TypeVar("Issued", bound=IssuedGrant)


def user_by_email(email: str) -> User | None:
    return db.session.scalar(select(User).filter_by(email=email.lower()))


def add_user(email: str, name: str, password: str | None) -> User:
    return add(User(email=email.lower(), name=name, password=password and passwords.hashed(password)))


def join(user: User, organization: Organization, roles: Sequence[str]) -> Membership:
    """Add to a user's roles in an organization. The caller must check the actor's permission first."""
    held = db.session.scalar(select(Membership).filter_by(user_id=user.id, organization_id=organization.id))
    membership = held or add(Membership(user=user, organization=organization, roles=[]))
    membership.roles = role_names([*membership.roles, *roles])
    passwords.void_reset_link(user)  # whoever made the link may not administer this organization
    return membership


def change_roles(membership: Membership, actor: Actor, roles: Sequence[Role]) -> Membership:
    require_authority(actor, membership.organization)
    if Role.ADMIN not in roles:
        _require_another_admin(membership, actor)
    membership.roles = role_names(roles)
    summary = f"Gave {membership.user.name} the roles {listed(membership.roles)}"
    events.record(membership, MEMBERSHIP_CHANGED, actor, summary)
    _revoke_unauthorized_grants(membership.user)
    return membership


def remove_member(membership: Membership, actor: Actor) -> None:
    """Remove a user from an organization.

    The tokens and invitations that they issued there stop working.
    """
    require_authority(actor, membership.organization)
    _require_another_admin(membership, actor)
    user, membership.roles = membership.user, []
    events.record(membership, MEMBERSHIP_REMOVED, actor, f"Removed {user.name} ({user.email})")
    db.session.delete(membership)
    reread(user, "memberships")
    _revoke_unauthorized_grants(user)
    if not user.memberships:
        passwords.void_reset_link(user)
        sessions.end_all(user)


def grants_beyond_authority(model: type[Issued], user: User) -> list[Issued]:
    """Return what a user issued for organizations that they no longer administer."""
    actors = [member_actor(membership) for membership in user.memberships]
    issued = db.session.scalars(select(model).where(model.issued_by_id == user.id))
    return [one for one in issued if not any(has_authority(actor, one.organization) for actor in actors)]


def _revoke_unauthorized_grants(user: User) -> None:
    """The user saw the secret of each token and invitation, so none may outlast the user's authority."""
    for token in grants_beyond_authority(ApiToken, user):
        api_tokens.revoke_token(token, SYSTEM)
    for invitation in grants_beyond_authority(Invitation, user):
        invitation.expires_at = min(invitation.expires_at, clock.now())


def _require_another_admin(membership: Membership, actor: Actor) -> None:
    if (membership.user_id, membership.organization_id) == (actor.user_id, actor.organization_id):
        raise Conflict("You cannot take away your own admin role. Ask another admin to do it.", field="roles")
    if Role.ADMIN in membership.roles and membership.organization_id == actor.organization_id:
        lock(membership.organization)
        others = select(Membership.roles).filter_by(organization_id=membership.organization_id)
        roles_of_others = db.session.scalars(others.where(Membership.id != membership.id))
        if not any(Role.ADMIN in roles for roles in roles_of_others):
            raise Conflict(f"{membership.user.name} is the last admin. Make another first.", field="roles")
