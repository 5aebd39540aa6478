"""The organizations that stand in for a peer's, and telling a peer of our own."""

from collections.abc import Iterable, Sequence
from typing import Any

from sqlalchemy import select

from exchange.core.access import SYSTEM, Actor
from exchange.core.database import db
from exchange.core.errors import NotFound
from exchange.directory.models import Organization
from exchange.directory.organizations import add_organization, edit_organization
from exchange.interop.peers.models import Peer, PeerState

_PARTICULARS = ("name", "level", "latitude", "longitude", "timezone")


def described(organizations: Iterable[Organization]) -> list[dict[str, Any]]:
    """These of our organizations, each after those above it."""
    lineage = dict.fromkeys(one for organization in organizations for one in _from_the_top(organization))
    return [
        {name: getattr(one, name) for name in ("code", "state_code", *_PARTICULARS)}
        | {"parent_code": one.parent.code if one.parent else None}
        for one in lineage
    ]


def keep(peer: Peer, organizations: Sequence[dict[str, Any]]) -> None:
    """Make or update the stand-in for each organization that a peer describes."""
    for facts in organizations:
        particulars = {name: facts[name] for name in _PARTICULARS}
        if (kept := _find(peer, facts["code"])) is None:
            _add(peer, facts, particulars)
        elif any(getattr(kept, name) != value for name, value in particulars.items()):
            edit_organization(kept, SYSTEM, **particulars)


def remote_organization(peer: Peer, code: str) -> Organization:
    if found := _find(peer, code):
        return found
    raise NotFound(f"The organization {code} has not been described.")


def code_at_home(organization: Organization) -> str:
    """A stand-in's code on its own exchange."""
    return organization.code.partition(":")[2]


def peer_of(*organizations: Organization) -> Peer | None:
    """The peer that keeps one of these, if any does."""
    return next((db.session.get_one(Peer, one.peer_id) for one in organizations if one.peer_id), None)


def is_remote(actor: Actor) -> bool:
    return not actor.is_system and db.session.get_one(Organization, actor.own_id).peer_id is not None


def enrol(peer: Peer) -> None:
    """A peer's organizations are members of its agreement while it is paired and agrees on the scope."""
    ours = [one for one in peer.agreement.members if one.peer_id != peer.id]
    theirs = db.session.scalars(select(Organization).filter_by(peer_id=peer.id, parent_id=None))
    is_usable = peer.state is PeerState.PAIRED and peer.their_scope is peer.agreement.scope
    peer.agreement.members = [*ours, *theirs] if is_usable else ours


def _find(peer: Peer, code: str) -> Organization | None:
    return db.session.scalar(select(Organization).filter_by(peer_id=peer.id, code=f"{peer.code}:{code}"))


def _add(peer: Peer, facts: dict[str, Any], particulars: dict[str, Any]) -> None:
    parent_id = remote_organization(peer, facts["parent_code"]).id if facts["parent_code"] else None
    code = f"{peer.code}:{facts['code']}"
    added = add_organization(
        SYSTEM, code=code, state_code=facts["state_code"], parent_id=parent_id, **particulars
    )
    added.peer_id = peer.id
    if parent_id is None:
        enrol(peer)


def _from_the_top(organization: Organization) -> list[Organization]:
    return [*(_from_the_top(organization.parent) if organization.parent else ()), organization]
