"""Working out a capability estimate. It is about an ordinary day, so today's holds do not count."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from datetime import timedelta
from typing import NamedTuple, TypeAlias

from sqlalchemy import func, select

from exchange.core import clock
from exchange.core.access import Actor, visible
from exchange.core.database import db
from exchange.core.id_lists import id_list
from exchange.core.places import great_circle_miles
from exchange.directory.agreements import coverage
from exchange.directory.models import Organization, partner_ids
from exchange.inventory.availability import everyone_in
from exchange.inventory.batches import rows_for
from exchange.inventory.estimates.allotments import Allotment, Option, Pool, allot, with_members
from exchange.inventory.estimates.models import CapabilityEstimate, Target
from exchange.inventory.models import AVAILABILITY_LOADS, KeepBack, Resource
from exchange.inventory.trips import trip_of
from exchange.inventory.vocabulary import Sharing, Status
from exchange.typing.catalogue import Typed
from exchange.typing.definitions import current_catalogue
from exchange.typing.models import Definition

NEIGHBOURS_COMPARED = 12

# What each neighbour counts on.
Demand: TypeAlias = dict[Organization, Counter[Resource]]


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


class Region:
    """Everything that some estimates could draw on, read once for them all."""

    def __init__(self, estimates: Sequence[CapabilityEstimate]) -> None:
        self._coverage = coverage()
        owners = {owner for estimate in estimates for owner in self._lenders(estimate)}
        wanted = {
            typed.definition for one in estimates for target in one.targets for typed in _fitting(target)
        }
        fitting = select(Resource).where(
            Resource.owner_id.in_(id_list(owners)),
            Resource.status == Status.AVAILABLE,
            Resource.typed_as(select(Definition.id).where(Definition.code.in_(wanted)).correlate(None)),
        )
        self._resources = db.session.scalars(fitting.options(*AVAILABILITY_LOADS).order_by(Resource.id)).all()
        self.spare = _spare_of(owners)

    def allotments(self, estimate: CapabilityEstimate) -> list[Allotment]:
        lenders = self._lenders(estimate)
        reachable = [one for one in self._resources if one.owner_id in lenders]
        return [
            Allotment(target, sorted(_options(target, reachable, estimate), key=lambda one: one.hours))
            for target in estimate.targets
        ]

    def _lenders(self, estimate: CapabilityEstimate) -> set[int]:
        own = estimate.organization_id
        lenders = {own}
        for agreement, covered in self._coverage.items():
            if own in covered and (estimate.declared or not agreement.needs_declaration):
                lenders.update(covered)
        return lenders


def outlook_of(estimate: CapabilityEstimate, actor: Actor) -> list[CapabilityOutlook]:
    """Return, for each target, what is owned, what aid could come in time, the gap and what is contested."""
    neighbours = _neighbours_of(estimate)
    region = Region([estimate, *neighbours])
    demand: Demand = {}
    for theirs in neighbours:
        wanted = demand.get(theirs.organization, Counter())
        demand[theirs.organization] = wanted | allot(region.allotments(theirs), region.spare)
    allotments = region.allotments(estimate)
    allot(allotments, region.spare)
    seen = _seen_by(actor, {option.resource.id for one in allotments for option in one.counted_on})
    return [_outlook(allotment, demand, seen) for allotment in allotments]


def _outlook(allotment: Allotment, demand: Demand, seen: set[int]) -> CapabilityOutlook:
    reliances = [_reliance(option, units, demand) for option, units in allotment.counted_on.items()]
    contested = sum(reliance.contested for reliance in reliances)
    named = [reliance for reliance in reliances if reliance.resource.id in seen]
    return CapabilityOutlook(
        allotment.target, allotment.owned, allotment.aid, allotment.gap, contested, named
    )


def _seen_by(actor: Actor, resource_ids: set[int]) -> set[int]:
    """Return the IDs that the actor may see. A coordinator must not learn what a county keeps private."""
    shown = visible(Resource, actor).with_only_columns(Resource.id)
    return set(rows_for(shown, Resource.id, resource_ids))


def _reliance(option: Option, units: int, demand: Demand) -> Reliance:
    """Count as contested only the units by which everyone's demand together exceeds the stock."""
    short = {
        resource: count
        + sum(wanted[resource] for wanted in demand.values())
        - resource.usable_at(clock.now())
        for resource, count in with_members(option, units)
    }
    contested = [resource for resource, missing in short.items() if missing > 0]
    competing = [neighbour for neighbour, wanted in demand.items() if any(wanted[one] for one in contested)]
    return Reliance(option.resource, units, option.hours, min(units, max(0, *short.values())), competing)


def _neighbours_of(estimate: CapabilityEstimate) -> list[CapabilityEstimate]:
    """Return the nearest partners' estimates for the same hazard, if both sides agreed to compare."""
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


def _options(target: Target, resources: Sequence[Resource], estimate: CapabilityEstimate) -> Iterator[Option]:
    fitting, home = _fitting(target), estimate.organization
    until = clock.now() + timedelta(hours=target.within_hours, days=estimate.days)
    for resource in resources:
        if not (serves := resource.serves_as(until) & fitting):
            continue
        members, trip, is_own = everyone_in(resource), trip_of(resource, home.point), resource.owner is home
        is_whole = all(member.status is Status.AVAILABLE for member in members)
        if not is_whole or trip is None or trip.hours > target.within_hours:
            continue
        if is_own or _is_lent(resource, trip.miles, estimate):
            yield Option(resource, tuple(members), trip.hours, is_own, target.typed not in serves)


def _is_lent(resource: Resource, miles: float, estimate: CapabilityEstimate) -> bool:
    return (
        resource.mutual_aid
        and resource.sharing is not Sharing.OWNER
        and None not in (resource.point, estimate.organization.point)
        and (not resource.states or estimate.organization.state_code in resource.states)
        and (resource.max_miles is None or miles <= resource.max_miles)
        and (resource.max_days is None or estimate.days <= resource.max_days)
    )


def _fitting(target: Target) -> set[Typed]:
    levels = target.definition.types if target.type is None else []
    wanted = {target.typed, *(Typed(target.definition.code, level) for level in levels)}
    return wanted.union(*map(current_catalogue().substitutes_for, wanted))


def _spare_of(owners: Collection[int]) -> dict[Pool, int]:
    """Return how many units each keep-back level allows to leave."""
    owned = select(func.coalesce(func.sum(Resource.quantity), 0)).where(
        Resource.owner_id == KeepBack.owner_id,
        Resource.definition_id == KeepBack.definition_id,
        Resource.status == Status.AVAILABLE,
    )
    levels = select(KeepBack.owner_id, KeepBack.definition_id, owned.scalar_subquery() - KeepBack.quantity)
    found = db.session.execute(levels.where(KeepBack.owner_id.in_(id_list(owners))))
    return {(owner_id, definition_id): spare for owner_id, definition_id, spare in found}
