"""One-time links: the operator's for the first admin, and an admin's for everyone else."""

from collections.abc import Sequence
from datetime import timedelta
from typing import Any

from sqlalchemy import delete, exists, select, update

from exchange.accounts import emails, members
from exchange.accounts.authority import administered, issuer_of, require_authority
from exchange.accounts.identity import member_actor
from exchange.accounts.models import Invitation, Membership, SetupLink, User, role_names
from exchange.core import clock, events
from exchange.core.access import SYSTEM, Actor
from exchange.core.database import add, db, lock
from exchange.core.errors import NotFound
from exchange.core.roles import Role
from exchange.core.tokens import hash_of, new_secret
from exchange.core.words import listed
from exchange.directory.models import Organization
from exchange.directory.organizations import add_organization, organization_by_code

LIFETIME = timedelta(days=7)


def new_setup_secret() -> str | None:
    """Return a secret for making the first admin, or None once any user exists."""
    if _has_users():
        return None
    secret = new_secret()
    add(SetupLink(secret_hash=hash_of(secret)))
    return secret


def check_setup_secret(secret: str) -> None:
    link = db.session.scalar(select(SetupLink).filter_by(secret_hash=hash_of(secret)))
    if _has_users():
        raise NotFound("This exchange has been set up. Sign in, or ask its admin to invite you.")
    if link is None or link.created_at + LIFETIME < clock.now():
        raise NotFound("This set-up link has expired or been replaced. Restart the server for a new one.")


def set_up(secret: str, *, your_name: str, email: str, password: str, **host: Any) -> Membership:
    """Make the first admin. Their organization, new or already loaded, hosts the exchange."""
    db.session.execute(select(SetupLink.id).with_for_update())
    check_setup_secret(secret)
    db.session.execute(delete(SetupLink))
    organization = organization_by_code(host["code"]) or add_organization(SYSTEM, **host)
    db.session.execute(update(Organization).where(Organization.hosts_exchange).values(hosts_exchange=False))
    organization.hosts_exchange = True
    membership = members.join(members.add_user(email, your_name, password), organization, list(Role))
    events.record(membership, "join", member_actor(membership), "Set up the exchange")
    return membership


def invite(
    actor: Actor, *, email: str, roles: Sequence[Role], organization_id: int | None = None
) -> tuple[Invitation, str]:
    """Make an invitation, and return it with its link's secret."""
    organization = administered(actor, organization_id)
    secret = new_secret()
    invitation = Invitation(
        email=email,
        organization=organization,
        roles=role_names(roles),
        secret_hash=hash_of(secret),
        expires_at=clock.now() + LIFETIME,
        issued_by_id=issuer_of(actor),
    )
    events.record(add(invitation), "send", actor, f"Invited {email}, as {listed(invitation.roles)}")
    body = f"{actor.name} invites you as {listed(invitation.roles)}. The link lasts {LIFETIME.days} days."
    emails.send_email(email, f"Join {organization} on the Mutual Aid Exchange", body, f"/join/{secret}")
    return invitation, secret


def withdraw_invitation(invitation: Invitation, actor: Actor) -> Invitation:
    """Stop an invitation's link from working."""
    require_authority(actor, invitation.organization)
    invitation.expires_at = clock.now()
    events.record(invitation, "withdraw", actor, f"Withdrew the invitation to {invitation.email}")
    return invitation


def open_invitation(secret: str) -> Invitation:
    invitation = db.session.scalar(select(Invitation).filter_by(secret_hash=hash_of(secret)))
    return _usable(invitation)


def accept_invitation(invitation: Invitation, user: User) -> Membership:
    lock(invitation)
    _usable(invitation).used_at = clock.now()
    membership = members.join(user, invitation.organization, invitation.roles)
    events.record(membership, "join", member_actor(membership), f"{user.name} joined")
    return membership


def _usable(invitation: Invitation | None) -> Invitation:
    if invitation is None or invitation.used_at or invitation.expires_at <= clock.now():
        raise NotFound(
            "This invitation has been used or has expired. Sign in, or ask your admin for a new one."
        )
    return invitation


def _has_users() -> bool:
    return bool(db.session.scalar(select(exists().select_from(User))))
