"""Our copies of a peer's organizations, and the descriptions of our own that we send to it."""

from collections.abc import Iterable, Sequence
from typing import Any

from sqlalchemy import select

from exchange.core.access import SYSTEM, Actor
from exchange.core.database import db
from exchange.core.errors import NotFound
from exchange.directory.models import Agreement, Organization
from exchange.directory.organizations import add_organization, edit_organization
from exchange.interop.peers.models import Peer, PeerState

_DETAILS = ("name", "level", "latitude", "longitude", "timezone")


def describe(organizations: Iterable[Organization]) -> list[dict[str, Any]]:
    """Describe the given local organizations and their ancestors, parents before children."""
    lineage = dict.fromkeys(one for organization in organizations for one in _lineage(organization))
    return [
        {name: getattr(one, name) for name in ("code", "state_code", *_DETAILS)}
        | {"parent_code": one.parent.code if one.parent else None}
        for one in lineage
    ]


def save(peer: Peer, organizations: Sequence[dict[str, Any]]) -> None:
    """Create or update the copy of each organization that a peer describes."""
    for facts in organizations:
        details = {name: facts[name] for name in _DETAILS}
        if (kept := _find(peer, facts["code"])) is None:
            _add(peer, facts, details)
        elif any(getattr(kept, name) != value for name, value in details.items()):
            edit_organization(kept, SYSTEM, **details)


def remote_organization(peer: Peer, code: str) -> Organization:
    if found := _find(peer, code):
        return found
    raise NotFound(f"The organization {code} has not been described.")


def original_code(organization: Organization) -> str:
    """Return a remote organization's code on its own exchange."""
    return organization.code.partition(":")[2]


def peer_of(*organizations: Organization) -> Peer | None:
    """Return the peer that one of these organizations is on, if any is remote."""
    return next((db.session.get_one(Peer, one.peer_id) for one in organizations if one.peer_id), None)


def lending_agreements() -> dict[int, str]:
    """Return the code of each peer's agreement by the peer's ID, where both exchanges agree on its scope."""
    agreed = select(Peer.id, Agreement.code).join(Peer.agreement).where(Peer.their_scope == Agreement.scope)
    return dict(db.session.execute(agreed).all())


def is_remote(actor: Actor) -> bool:
    return not actor.is_system and db.session.get_one(Organization, actor.own_id).peer_id is not None


def update_members(peer: Peer) -> None:
    """Make a peer's organizations members of its agreement only while it is paired and agrees on scope."""
    ours = [one for one in peer.agreement.members if one.peer_id != peer.id]
    theirs = db.session.scalars(select(Organization).filter_by(peer_id=peer.id, parent_id=None))
    is_usable = peer.state is PeerState.PAIRED and peer.their_scope is peer.agreement.scope
    peer.agreement.members = [*ours, *theirs] if is_usable else ours


def _find(peer: Peer, code: str) -> Organization | None:
    return db.session.scalar(select(Organization).filter_by(peer_id=peer.id, code=f"{peer.code}:{code}"))


def _add(peer: Peer, facts: dict[str, Any], details: dict[str, Any]) -> None:
    parent_id = remote_organization(peer, facts["parent_code"]).id if facts["parent_code"] else None
    code, state_code = f"{peer.code}:{facts['code']}", facts["state_code"]
    added = add_organization(SYSTEM, code=code, state_code=state_code, parent_id=parent_id, **details)
    added.peer_id = peer.id
    if parent_id is None:
        update_members(peer)


def _lineage(organization: Organization) -> list[Organization]:
    return [*(_lineage(organization.parent) if organization.parent else ()), organization]
