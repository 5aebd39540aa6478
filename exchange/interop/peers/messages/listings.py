"""Listings, which are what a peer is sent about each shared resource."""

from collections.abc import Sequence
from datetime import UTC, datetime

from sqlalchemy import update
from sqlalchemy.orm import load_only, selectinload

from exchange.core import clock, times
from exchange.core import fields as f
from exchange.core.database import db
from exchange.directory.models import Organization
from exchange.interop.peers import links, remote_organizations, remote_resources
from exchange.interop.peers.fields import key, name, optional, organizations, text
from exchange.interop.peers.protocol import Facts, MessageType, Received
from exchange.inventory import availability
from exchange.inventory.models import AVAILABILITY_LOADS, Resource
from exchange.inventory.vocabulary import QualificationStage, Status
from exchange.inventory.windows import BEGINNING, Taken
from exchange.typing.catalogue import ResourceKind
from exchange.typing.schemas import Capabilities

MOST_IN_A_MESSAGE = 500
_BLANK: tuple[object, ...] = (None, "", [], {})
_EARLIEST, _LATEST = (datetime(year, 1, 2, tzinfo=UTC) for year in (times.EARLIEST_YEAR, times.LATEST_YEAR))


# Loader options for a query whose every row will be listed. Owners and definitions are few, and repeat.
_READ = (
    *remote_resources.COPIED,
    *("owner_id", "code", "definition_id", "type", "stated_kind", "quantity", "status"),
)
FOR_LISTING = [
    load_only(Resource.created_at, *(getattr(Resource, name) for name in _READ)),
    selectinload(Resource.owner),
    selectinload(Resource.definition),
    *AVAILABILITY_LOADS,
]


class PeerBusySpan(f.Schema):
    starts_at = f.Moment(required=True)
    ends_at = f.Moment(required=True)
    quantity = optional(f.Count)


class PeerPosition(f.Schema):
    definition = key()
    type = optional(f.Count, 1, 99)
    expires_on = optional(f.Day)


class PeerListing(f.Schema):
    key = key()
    owner = name()
    code = name()
    name = name()
    description = text()
    definition = optional(f.Text)
    type = optional(f.Count, 1, 99)
    kind = f.Choice(ResourceKind, required=True)
    capabilities = Capabilities(load_default=dict)
    quantity = f.Count(0, required=True)
    status = f.Choice(Status, required=True)
    latitude = optional(f.Measure, -90, 90)
    longitude = optional(f.Measure, -180, 180)
    lead_hours = f.Measure(load_default=0)
    air_travel = f.Flag(load_default=False)
    max_days = optional(f.Measure)
    max_miles = optional(f.Measure)
    states = f.Many(f.StateCode(), load_default=list)
    restrictions = text()
    unit = text()
    capacity = optional(f.Count, 0)
    capacity_unit = text()
    positions = f.Many(PeerPosition, load_default=list)
    busy = f.Many(PeerBusySpan, most=5000, load_default=list)


class PeerInventory(f.Schema):
    organizations = organizations()
    resources = f.Many(PeerListing, most=MOST_IN_A_MESSAGE, load_default=list)
    removed = f.Many(key(), most=MOST_IN_A_MESSAGE, load_default=list)


def listings_of(resources: Sequence[Resource]) -> list[Facts]:
    members = {one: availability.everyone_in(one) for one in resources}
    spans = availability.unavailable({each.id for one in resources for each in (one, *members[one])})
    return [_listing(one, members[one], spans) for one in resources]


def apply_inventory(received: Received, facts: Facts) -> None:
    """Save the changed listings. Even an empty message confirms that the rest are up to date."""
    received.check_actual()
    peer = received.peer
    remote_organizations.save(peer, facts["organizations"])
    remote_resources.unlist(peer, facts["removed"])
    remote_resources.save(peer, facts["resources"], is_shared=True)
    db.session.execute(update(Organization).filter_by(peer_id=peer.id).values(listed_at=received.as_of))


def _listing(resource: Resource, members: list[Resource], spans: dict[int, list[Taken]]) -> Facts:
    """Describe a resource. A team's members are not named, and it is only as available as all of them."""
    is_short_handed = any(member.status is not Status.AVAILABLE for member in members)
    taken = [one for one in spans[resource.id] if one.quantity and one.end > clock.now()]
    used_up = [one for one in taken if one.start == BEGINNING]
    taken = [one for one in taken if one not in used_up]
    taken += [Taken(one.start, one.end, 0) for member in members for one in spans[member.id] if one.quantity]
    listing = {column: getattr(resource, column) for column in remote_resources.COPIED} | {
        "key": links.own_key(resource),
        "owner": resource.owner.code,
        "code": resource.code,
        "definition": resource.definition and resource.definition.code,
        "type": resource.type,
        "kind": resource.kind,
        "quantity": max(0, resource.usable_at(clock.now()) - sum(one.quantity for one in used_up)),
        "status": Status.OUT_OF_SERVICE if is_short_handed else resource.status,
        "positions": [
            {"definition": one.definition.code, "type": one.type, "expires_on": one.expires_on}
            for one in resource.qualifications
            if one.step is not QualificationStage.TRAINEE
        ],
        "busy": [*map(_busy, taken)],
    }
    return {name: value for name, value in listing.items() if value not in _BLANK}


def _busy(span: Taken) -> Facts:
    start, end = (min(max(moment, _EARLIEST), _LATEST) for moment in (span.start, span.end))
    return {"starts_at": start, "ends_at": end, "quantity": span.quantity or None}


MESSAGE_TYPES = [MessageType("inventory", "Inventory", PeerInventory, apply_inventory, is_news_only=True)]
