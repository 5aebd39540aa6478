"""Working out a capability estimate. It is about an ordinary day, so today's holds do not count."""

from collections import Counter
from typing import NamedTuple, TypeAlias

from sqlalchemy import select

from exchange.core import clock
from exchange.core.access import Actor, visible
from exchange.core.database import db
from exchange.core.places import great_circle_miles
from exchange.directory.models import Organization, partner_ids
from exchange.inventory.batches import batches
from exchange.inventory.estimates.allotments import Allotment, Option, allot, with_members
from exchange.inventory.estimates.models import CapabilityEstimate, Target
from exchange.inventory.estimates.region import Region
from exchange.inventory.models import Resource

NEIGHBOURS_COMPARED = 12

# What each neighbour counts on.
Claims: TypeAlias = dict[Organization, Counter[Resource]]


class Reliance(NamedTuple):
    """Units that a target counts on. `contested` of them are wanted by the neighbours named too."""

    resource: Resource
    quantity: int
    hours: float
    contested: int
    neighbours: list[Organization]


class CapabilityOutlook(NamedTuple):
    target: Target
    owned: int
    aid: int
    gap: int
    contested: int
    counted_on: list[Reliance]


def outlook_of(estimate: CapabilityEstimate, actor: Actor) -> list[CapabilityOutlook]:
    """For each target: what is owned, what aid could arrive in time, the gap, and what is contested."""
    neighbours = _neighbours_of(estimate)
    region = Region([estimate, *neighbours])
    claims: Claims = {}
    for theirs in neighbours:
        claimed = claims.get(theirs.organization, Counter())
        claims[theirs.organization] = claimed | allot(region.allotments(theirs), region.spare)
    allotments = region.allotments(estimate)
    allot(allotments, region.spare)
    seen = _seen_by(actor, {option.resource.id for one in allotments for option in one.counted_on})
    return [_outlook(allotment, claims, seen) for allotment in allotments]


def _outlook(allotment: Allotment, claims: Claims, seen: set[int]) -> CapabilityOutlook:
    reliances = [_reliance(option, units, claims) for option, units in allotment.counted_on.items()]
    contested = sum(reliance.contested for reliance in reliances)
    named = [reliance for reliance in reliances if reliance.resource.id in seen]
    return CapabilityOutlook(
        allotment.target, allotment.owned, allotment.aid, allotment.gap, contested, named
    )


def _seen_by(actor: Actor, resource_ids: set[int]) -> set[int]:
    """A coordinator reads a county's estimate, but is not told the names of what the county keeps private."""
    shown = visible(Resource, actor).with_only_columns(Resource.id)
    return {
        one
        for batch in batches(resource_ids)
        for one in db.session.scalars(shown.where(Resource.id.in_(batch)))
    }


def _reliance(option: Option, units: int, claims: Claims) -> Reliance:
    """A large stock is contested only by as much as everyone together wants more than there is."""
    short = {
        resource: count
        + sum(claimed[resource] for claimed in claims.values())
        - resource.usable_at(clock.now())
        for resource, count in with_members(option, units)
    }
    contested = [resource for resource, missing in short.items() if missing > 0]
    rivals = [neighbour for neighbour, claimed in claims.items() if any(claimed[one] for one in contested)]
    return Reliance(option.resource, units, option.hours, min(units, max(0, *short.values())), rivals)


def _neighbours_of(estimate: CapabilityEstimate) -> list[CapabilityEstimate]:
    """The nearest partners' estimates for the same hazard. Only those who show their own see others'."""
    own, home = estimate.organization_id, estimate.organization.point
    if not estimate.compared:
        return []
    theirs = select(CapabilityEstimate).filter_by(hazard=estimate.hazard, compared=True)
    theirs = theirs.where(
        CapabilityEstimate.organization_id != own, CapabilityEstimate.organization_id.in_(partner_ids(own))
    )

    def miles(other: CapabilityEstimate) -> float:
        return great_circle_miles(home, other.organization.point) if home and other.organization.point else 0

    return sorted(db.session.scalars(theirs.order_by(CapabilityEstimate.id)), key=miles)[:NEIGHBOURS_COMPARED]
