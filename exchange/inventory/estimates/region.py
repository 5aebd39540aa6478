"""Which units could meet a target in time: its organization's own, and those that partners would lend."""

from collections.abc import Collection, Iterator, Sequence
from datetime import timedelta

from sqlalchemy import func, select

from exchange.core import clock
from exchange.core.database import db
from exchange.directory.agreements import coverage
from exchange.inventory.availability import everyone_in
from exchange.inventory.estimates.allotments import Allotment, Option, Pool
from exchange.inventory.estimates.models import CapabilityEstimate, Target
from exchange.inventory.models import AVAILABILITY_LOADS, KeepBack, Resource
from exchange.inventory.trips import trip_of
from exchange.inventory.vocabulary import Sharing, Status
from exchange.typing.catalogue import Typed
from exchange.typing.definitions import current_catalogue
from exchange.typing.models import Definition


class Region:
    """Everything that some estimates could draw on, read once for them all."""

    def __init__(self, estimates: Sequence[CapabilityEstimate]) -> None:
        self._coverage = coverage()
        owners = {owner for estimate in estimates for owner in self._lenders(estimate)}
        wanted = {
            typed.definition for one in estimates for target in one.targets for typed in _fitting(target)
        }
        fitting = select(Resource).where(
            Resource.owner_id.in_(owners),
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
        return {own}.union(
            *(
                covered
                for agreement, covered in self._coverage.items()
                if own in covered and (estimate.declared or not agreement.needs_declaration)
            )
        )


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
    """How many units each keep-back level lets go."""
    owned = select(func.coalesce(func.sum(Resource.quantity), 0)).where(
        Resource.owner_id == KeepBack.owner_id,
        Resource.definition_id == KeepBack.definition_id,
        Resource.status == Status.AVAILABLE,
    )
    levels = select(KeepBack.owner_id, KeepBack.definition_id, owned.scalar_subquery() - KeepBack.quantity)
    found = db.session.execute(levels.where(KeepBack.owner_id.in_(owners)))
    return {(owner_id, definition_id): spare for owner_id, definition_id, spare in found}
