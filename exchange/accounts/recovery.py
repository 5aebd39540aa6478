"""Restoring a user's access, as an admin or from the command line."""

from sqlalchemy import exists, select

from exchange.accounts import invitations, members
from exchange.accounts.authority import may_recover
from exchange.accounts.events import MEMBERSHIP_CHANGED
from exchange.accounts.models import Membership, User
from exchange.accounts.signing_in import passwords, second_factor
from exchange.core import events
from exchange.core.access import SYSTEM, Actor
from exchange.core.database import db
from exchange.core.errors import Forbidden
from exchange.core.roles import Role
from exchange.directory.models import Organization


def reset_access(membership: Membership, actor: Actor, *, remove_second_factor: bool = False) -> str:
    """Return the path of a one-time link with which the user chooses a new password."""
    user: User = membership.user
    if not may_recover(actor, user):
        raise Forbidden(
            "You can reset only another user's access, and only if you administer all their organizations."
        )
    if remove_second_factor and user.totp_secret:
        second_factor.remove(user, actor)
    return passwords.make_reset_link(user, actor)


def make_admin(organization: Organization, email: str, *, remove_second_factor: bool = False) -> str:
    """Return the path of a one-time link that admits an admin. With no host yet, theirs becomes it."""
    if not db.session.scalar(select(exists().where(Organization.hosts_exchange))):
        organization.hosts_exchange = True
        events.record(organization, "host", SYSTEM, f"Made {organization} the exchange's host")
    if (user := members.user_by_email(email)) is None:
        _, secret = invitations.invite(
            SYSTEM, email=email, roles=[Role.ADMIN], organization_id=organization.id
        )
        return f"/join/{secret}"
    membership = members.join(user, organization, [Role.ADMIN])
    events.record(membership, MEMBERSHIP_CHANGED, SYSTEM, f"Made {user.name} an admin, from the command line")
    return reset_access(membership, SYSTEM, remove_second_factor=remove_second_factor)
