"""Listing on a peer the resources that owners chose to share. Only changes are sent."""

from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from sqlalchemy import Select, bindparam, delete, insert, select
from sqlalchemy.exc import OperationalError

from exchange.core import events
from exchange.core.access import Actor
from exchange.core.batches import Failures
from exchange.core.database import db, lock, transaction
from exchange.core.errors import Conflict
from exchange.core.hot_queries import HotQuery
from exchange.core.id_lists import id_list
from exchange.core.outbox import enqueue, enqueue_once
from exchange.core.roles import Permission
from exchange.directory.models import Agreement, Lineage, Organization
from exchange.interop.peers import links, remote_organizations
from exchange.interop.peers.messages.listings import FOR_LISTING, MOST_IN_A_MESSAGE, listings_of
from exchange.interop.peers.models import Peer, PeerLink, PeerState, Sharer, Whose, has_peers
from exchange.interop.peers.protocol import Facts
from exchange.interop.peers.sending import send
from exchange.inventory.models import Resource, team_members
from exchange.inventory.vocabulary import Sharing, Status
from exchange.missions.models import Mission
from exchange.orders.models import Offer

# The kind of link that one of our own resources has while a peer lists it.
LISTED = "listings"
_ANY_SHARER = HotQuery(select(Sharer.peer_id).limit(1), Sharer)
_SHARED_AMONG = HotQuery(
    select(Resource.id)
    .join(Sharer, Sharer.owner_id == Resource.owner_id)
    .distinct()
    .where(Resource.id.in_(bindparam("ids", literal_execute=True))),
    Sharer,
    Resource,
)


class _Listing(NamedTuple):
    facts: Facts
    digest: str


def peers_shared_with(owner_id: int) -> set[int]:
    return set(db.session.scalars(select(Sharer.peer_id).filter_by(owner_id=owner_id)))


def share(peer: Peer, actor: Actor, *, shared: bool) -> Peer:
    """List an owner's resources on a peer from now on, or take them off it."""
    actor.require(Permission.KEEP_INVENTORY)
    owner = db.session.get_one(Organization, actor.own_id)
    lock(owner)
    if shared and owner.id not in _covered_owner_ids(peer):
        raise Conflict(f"{owner} is not covered by {peer.agreement}, under which {peer} borrows.")
    if shared == (peer.id in peers_shared_with(owner.id)):
        return peer
    if shared:
        db.session.add(Sharer(peer_id=peer.id, owner_id=owner.id))
    else:
        db.session.delete(db.session.get_one(Sharer, (peer.id, owner.id)))
    summary = f"{'Began' if shared else 'Stopped'} sharing resources with {peer}"
    events.record(owner, "share_with_peer" if shared else "stop_sharing_with_peer", actor, summary)
    enqueue_once(compare_all, owner_id=owner.id)
    return peer


def relist_everything(peer: Peer) -> None:
    """Forget which listings the peer has been sent, so that all of them are sent again."""
    db.session.execute(delete(PeerLink).filter_by(peer_id=peer.id, kind=LISTED))
    enqueue_once(compare_all)


def listed_resource(peer: Peer, key: str) -> Resource | None:
    listed = select(PeerLink.record_id).filter_by(peer_id=peer.id, kind=LISTED, key=key)
    return db.session.scalar(_shared_resources(peer).where(Resource.id.in_(listed)))


def republish_resource(resource: Resource, _: Actor, __: events.Event) -> None:
    resources_changed([resource.id])


def republish_held_resources(subject: Offer | Mission, _: Actor, __: events.Event) -> None:
    """Republish the resources of an offer or a mission, which changes the times at which they are free."""
    if has_peers() and subject.hold:
        resources_changed(one.resource_id for one in (subject.hold, *subject.hold.parts))


def republish_everything(subject: Peer | Agreement, _: Actor, __: events.Event) -> None:
    if _anyone_shares():
        enqueue_once(compare_all)


def resources_changed(resource_ids: Iterable[int]) -> None:
    if _anyone_shares() and (ids := _SHARED_AMONG.all(ids=[*resource_ids])):
        enqueue(publish, resource_ids=ids)


def publish(resource_ids: list[int]) -> None:
    _compare(_with_teams(resource_ids), changes_expected=True)


def compare_all(owner_id: int | None = None) -> None:
    """Send every changed listing. It runs when sharing changes, and daily for changes such as expiry."""
    owners = [owner_id] if owner_id else select(Sharer.owner_id)
    owned = select(Resource.id).where(Resource.owner_id.in_(owners))
    listed = select(PeerLink.record_id).filter_by(kind=LISTED)
    _compare(
        db.session.scalars(owned if owner_id else owned.union(listed)).all(), changes_expected=bool(owner_id)
    )


def _anyone_shares() -> bool:
    return has_peers() and _ANY_SHARER.first() is not None


def _with_teams(resource_ids: Collection[int]) -> set[int]:
    found, newest, member = set(resource_ids), set(resource_ids), team_members.c
    while newest:
        teams = select(member.team_id).where(member.member_id.in_(id_list(newest)))
        newest = set(db.session.scalars(teams)) - found
        found |= newest
    return found


def _compare(resource_ids: Collection[int], *, changes_expected: bool) -> None:
    paired = select(Peer.id).filter_by(state=PeerState.PAIRED)
    for peer_id in db.session.scalars(paired.where(Peer.catching_up.is_distinct_from(Whose.OURS))).all():
        failures = Failures(Resource, compare_all, part=str(peer_id))
        for batch in _batches(resource_ids):
            _compare_batch(peer_id, batch, failures, changes_expected)
        failures.clear(failures.listed().intersection(resource_ids) - failures.reported)


def _compare_batch(peer_id: int, batch: list[int], failures: Failures, changes_expected: bool) -> None:
    """Send a batch's changes. A batch that fails is halved until the resources at fault stand alone."""
    try:
        if changes_expected or any(_changes(db.session.get_one(Peer, peer_id), batch)):
            with transaction():
                _send_changes(db.session.get_one(Peer, peer_id), batch)
    except OperationalError:
        raise  # the database's trouble, not a resource's: the job will be tried again
    except Exception as error:
        db.session.rollback()
        if middle := len(batch) // 2:
            _compare_batch(peer_id, batch[:middle], failures, changes_expected)
            _compare_batch(peer_id, batch[middle:], failures, changes_expected)
        else:
            failures.report(batch[0], error)


def _batches(resource_ids: Collection[int]) -> Iterator[list[int]]:
    ordered = sorted(resource_ids)
    return (ordered[at : at + MOST_IN_A_MESSAGE] for at in range(0, len(ordered), MOST_IN_A_MESSAGE))


def _changes(peer: Peer, resource_ids: list[int]) -> tuple[dict[Resource, _Listing], dict[int, str]]:
    """Return the listings that differ from those last sent, and by ID the keys of those to take off."""
    these = select(PeerLink.__table__).filter_by(peer_id=peer.id, kind=LISTED)
    sent = {
        link.record_id: link for link in db.session.execute(these.where(PeerLink.record_id.in_(resource_ids)))
    }
    shared = _shared_resources(peer).where(Resource.id.in_(resource_ids)).options(*FOR_LISTING)
    resources = db.session.scalars(shared).all()
    changed = {}
    for resource, facts in zip(resources, listings_of(resources), strict=True):
        link, digest = sent.pop(resource.id, None), links.digest_of(facts)
        if link is None or link.digest != digest:
            changed[resource] = _Listing(facts, digest)
    return changed, {resource_id: link.key for resource_id, link in sent.items()}


def _send_changes(peer: Peer, resource_ids: list[int]) -> None:
    lock(peer)
    changed, removed = _changes(peer, resource_ids)
    if not (changed or removed):
        return
    outdated = PeerLink.record_id.in_([*removed, *(one.id for one in changed)])
    db.session.execute(delete(PeerLink).filter_by(peer_id=peer.id, kind=LISTED).where(outdated))
    if changed:
        new_links = [
            {"record_id": resource.id, "key": listing.facts["key"], "digest": listing.digest}
            for resource, listing in changed.items()
        ]
        db.session.connection().execute(insert(PeerLink).values(kind=LISTED, peer_id=peer.id), new_links)
    owners = remote_organizations.describe(dict.fromkeys(one.owner for one in changed))
    listings = [one.facts for one in changed.values()]
    send(peer, "inventory", {"organizations": owners, "resources": listings, "removed": [*removed.values()]})


def _covered_owner_ids(peer: Peer) -> set[int]:
    members = [one.id for one in peer.agreement.members if not one.peer_id]
    below = select(Lineage.descendant_id).where(Lineage.ancestor_id.in_(id_list(members)))
    return set(db.session.scalars(below)) if peer.agreement.status == "in_force" else set()


def _shared_resources(peer: Peer) -> Select[Resource]:
    sharers = db.session.scalars(select(Sharer.owner_id).filter_by(peer_id=peer.id)).all()
    # The sum keeps SQLite from walking an owner's whole inventory to find a few IDs.
    return select(Resource).where(
        (Resource.owner_id + 0).in_(_covered_owner_ids(peer).intersection(sharers)),
        Resource.mutual_aid,
        Resource.sharing != Sharing.OWNER,
        Resource.status != Status.RETIRED,
    )
