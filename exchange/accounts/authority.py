"""Which organizations and users an admin may manage."""

from exchange.accounts.models import ApiToken, User
from exchange.core.access import Actor, fetch
from exchange.core.database import db
from exchange.core.errors import Forbidden
from exchange.core.roles import Permission
from exchange.directory.models import Organization


def has_authority(actor: Actor, organization: Organization) -> bool:
    """Return whether the actor may grant or remove access to an organization.

    The host's admins administer everyone, so only they may manage access to the host. Nobody is given access
    to an organization that is kept on a peer exchange.
    """
    if organization.peer_id or (organization.hosts_exchange and not actor.hosts_exchange):
        return False
    return actor.may(Permission.ADMINISTER, organization.id)


def require_authority(actor: Actor, organization: Organization) -> None:
    actor.require(Permission.ADMINISTER, organization.id)
    if organization.peer_id:
        raise Forbidden(f"{organization} is kept on another exchange, so nobody acts for it here.")
    if not has_authority(actor, organization):
        raise Forbidden(f"{organization} hosts the exchange, so only its own admins manage access to it.")


def administered(actor: Actor, organization_id: int | None) -> Organization:
    """Return the given organization, or else the actor's own, if the actor has authority over it."""
    organization = fetch(Organization, organization_id or actor.own_id, actor, field="organization_id")
    require_authority(actor, organization)
    return organization


def may_recover(actor: Actor, user: User) -> bool:
    """Resetting an account opens it, so the actor must administer all of the user's organizations."""
    administers_all = all(has_authority(actor, one.organization) for one in user.memberships)
    return administers_all and user.id != actor.user_id


def issuer_of(actor: Actor) -> int | None:
    """Return the ID of the user responsible for what the actor issues. For a token, that is its issuer."""
    return db.session.get_one(ApiToken, actor.token_id).issued_by_id if actor.token_id else actor.user_id
