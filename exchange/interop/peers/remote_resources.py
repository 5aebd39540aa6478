"""Our copies of a peer's resources. They are written in bulk, since a peer may list 100,000."""

from collections.abc import Collection, Sequence

from sqlalchemy import ColumnElement, delete, insert, select, update

from exchange.core import clock
from exchange.core.database import Base, db
from exchange.directory.models import Organization
from exchange.interop.peers.models import Peer, PeerLink
from exchange.interop.peers.protocol import Facts, pick
from exchange.interop.peers.remote_organizations import remote_organization
from exchange.inventory.hold_models import Blackout
from exchange.inventory.models import Qualification, Resource
from exchange.inventory.resources import after_bulk_save
from exchange.inventory.vocabulary import QualificationStage, Status
from exchange.orders.models import Offer, OfferState
from exchange.typing.models import Definition

# Nothing else leaves the exchange: no person's name, no contact, no serial number and no current position.
COPIED = (
    *("name", "description", "capabilities", "latitude", "longitude", "lead_hours", "air_travel"),
    *("max_days", "max_miles", "states", "restrictions", "unit", "capacity", "capacity_unit"),
)


def save(peer: Peer, listings: Sequence[Facts], *, is_shared: bool) -> None:
    """Create or update the copy of each listing. Its busy times become blackouts."""
    if not (by_key := {one["key"]: one for one in listings}):
        return
    known = dict(db.session.execute(select(Definition.code, Definition.id)).all())
    owner_ids = {code: remote_organization(peer, code).id for code in {one["owner"] for one in listings}}
    also = {"mutual_aid": is_shared, "confirmed_at": clock.now()}
    rows = {key: _row(one, owner_ids[one["owner"]], known) | also for key, one in by_key.items()}
    ids = _ids_of(peer, rows.keys())
    _free_codes(rows, ids)
    if ids:
        for model in (Blackout, Qualification):
            db.session.execute(delete(model).where(model.resource_id.in_(ids.values())))
        db.session.execute(update(Resource), [rows[key] | {"id": one} for key, one in ids.items()])
    ids |= _add(peer, {key: row for key, row in rows.items() if key not in ids})
    _insert(Blackout, [one for key, facts in by_key.items() for one in _blackouts(ids[key], facts)])
    positions = [one for key, facts in by_key.items() for one in _positions(ids[key], facts, known)]
    _insert(Qualification, positions)
    after_bulk_save(ids.values())


def unlist(peer: Peer, keys: Collection[str]) -> None:
    if keys:
        _unlist(Resource.id.in_(_ids_of(peer, keys).values()))


def unlist_all(peer: Peer) -> None:
    _unlist(Resource.owner_id.in_(select(Organization.id).filter_by(peer_id=peer.id)))


def _unlist(which: ColumnElement[bool]) -> None:
    """Unlist and retire these resources. One that is on offer is not retired, so it can still be accepted."""
    offered = select(Offer.resource_id).filter_by(state=OfferState.OFFERED)
    theirs = update(Resource).where(which)
    db.session.execute(theirs.values(mutual_aid=False))
    db.session.execute(theirs.where(Resource.id.not_in(offered)).values(status=Status.RETIRED))


def _ids_of(peer: Peer, keys: Collection[str]) -> dict[str, int]:
    named = select(PeerLink.key, PeerLink.record_id).filter_by(peer_id=peer.id, kind=Resource.__tablename__)
    return dict(db.session.execute(named.where(PeerLink.key.in_([*keys]))).all())


def _row(facts: Facts, owner_id: int, known: dict[str, int]) -> Facts:
    """Return a listing's columns. It is untyped here if only its own exchange has the definition."""
    definition_id = known.get(facts["definition"])
    return pick(facts, *COPIED, "code", "quantity", "status") | {
        "owner_id": owner_id,
        "definition_id": definition_id,
        "type": facts["type"] if definition_id else None,
        "stated_kind": facts["kind"],
    }


def _ids_by_code(rows: dict[str, Facts]) -> dict[str, int]:
    """Return, for each key, the ID of the resource that already has the same owner and code, if any."""
    wanted = {(row["owner_id"], row["code"]): key for key, row in rows.items()}
    owner_ids, codes = zip(*wanted, strict=True)
    coded = select(Resource.owner_id, Resource.code, Resource.id).where(
        Resource.owner_id.in_({*owner_ids}), Resource.code.in_(codes)
    )
    found = db.session.execute(coded)
    return {wanted[owner_id, code]: one for owner_id, code, one in found if (owner_id, code) in wanted}


def _free_codes(rows: dict[str, Facts], ids: dict[str, int]) -> None:
    """Rename any copy whose code its owner has since given to another resource."""
    for key, holder_id in _ids_by_code(rows).items():
        if holder_id != ids.get(key):
            freed = f"{rows[key]['code']} ({holder_id})"
            db.session.execute(update(Resource).filter_by(id=holder_id).values(code=freed))


def _add(peer: Peer, rows: dict[str, Facts]) -> dict[str, int]:
    _insert(Resource, [*rows.values()])
    ids = _ids_by_code(rows) if rows else {}
    named = {"kind": Resource.__tablename__, "peer_id": peer.id}
    _insert(PeerLink, [named | {"record_id": one, "key": key} for key, one in ids.items()])
    return ids


def _insert(model: type[Base], rows: list[Facts]) -> None:
    if rows:
        db.session.connection().execute(insert(model), rows)


def _blackouts(resource_id: int, facts: Facts) -> list[Facts]:
    named = {"resource_id": resource_id, "reason": "Taken on its own exchange"}
    return [one | named for one in facts["busy"] if one["starts_at"] < one["ends_at"]]


def _positions(resource_id: int, facts: Facts, known: dict[str, int]) -> list[Facts]:
    qualified = {"resource_id": resource_id, "step": QualificationStage.QUALIFIED}
    return [
        qualified | pick(one, "type", "expires_on") | {"definition_id": known[one["definition"]]}
        for one in facts["positions"]
        if one["definition"] in known
    ]
