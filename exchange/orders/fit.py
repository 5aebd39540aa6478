"""Checks that a resource may be lent to a line, and describes how it differs from what was ordered."""

from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from functools import cache

from exchange.core import clock
from exchange.core.distances import show_distance
from exchange.core.errors import Conflict, Invalid
from exchange.core.related import load_related
from exchange.core.states import STATES
from exchange.core.times import show_span, show_time
from exchange.core.words import spoken
from exchange.directory.agreements import agreement_between
from exchange.directory.models import Agreement
from exchange.inventory import holds
from exchange.inventory.models import Resource
from exchange.inventory.trips import trip_of
from exchange.inventory.vocabulary import Sharing, Status
from exchange.orders.models import Line, Offer
from exchange.typing.capabilities import shortfalls
from exchange.typing.catalogue import ResourceKind, Typed
from exchange.typing.definitions import current_catalogue


def lending_agreement(resource: Resource, line: Line) -> Agreement | None:
    """Return the agreement for the loan. Refuse if there is none, or the resource is unshared or unready."""
    return lending_agreements([resource], line)[0]


def lending_agreements(resources: Sequence[Resource], line: Line) -> list[Agreement | None]:
    for resource in resources:
        if resource.owner_id != line.requester_id:
            if resource.sharing is Sharing.OWNER:
                raise Conflict(
                    f"{resource} is not shared. Its owner must share it first.", field="resource_id"
                )
            if not resource.mutual_aid:
                raise Conflict(f"{resource} is not offered for mutual aid.", field="resource_id")
        _check_ready(resource)
    applying, order = cache(agreement_between), line.order
    return [applying(order.requester, one.owner, declared=order.incident.declared) for one in resources]


def check_still_lendable(*offers: Offer) -> None:
    """Refuse if a unit has become unavailable since it was offered, or its agreement no longer applies."""
    applying = cache(agreement_between)
    for offer in offers:
        _check_ready(offer.resource)
        order = offer.line.order
        if offer.agreement is not applying(order.requester, offer.provider, declared=order.incident.declared):
            raise Conflict(
                f"{offer.resource} was offered under {offer.agreement}, but another agreement now applies. "
                "Withdraw the offer and ask again."
            )


def fits(resource: Resource, line: Line) -> bool:
    """Return whether it is what was ordered or an allowed substitute. Any fits a line with no definition."""
    return line.typed is None or bool(_serves_as(resource, line))


def require_difference(resource: Resource, line: Line, difference: str) -> None:
    if not difference and not fits(resource, line):
        message = (
            f"{resource} ({resource.title}) is not {line.title}. To offer it anyway, say how it differs."
        )
        raise Invalid(message, field="difference")


def deviations(offer: Offer) -> list[str]:
    """Return a sentence for the requester about each way in which an offer differs from its line."""
    resource, line = offer.resource, offer.line
    travel = _travel_deviations(resource, line, offer.arrives_at, offer.miles or 0)
    return [
        *_kind_deviations(resource, line),
        *_quantity_deviations(offer),
        *travel,
        *_exceeded_limits(resource, line),
    ]


def foreseen_deviations(request: Offer) -> list[str]:
    """Return the deviations that a requested resource would have if its owner offered it now."""
    resource, line = request.resource, request.line
    trip = trip_of(resource, line.order.incident.point)
    travel = (
        _travel_deviations(resource, line, clock.now() + timedelta(hours=trip.hours), trip.miles)
        if trip
        else []
    )
    return [*_kind_deviations(resource, line), *travel, *_exceeded_limits(resource, line)]


def _check_ready(resource: Resource) -> None:
    if resource.status is not Status.AVAILABLE:
        raise Conflict(f"{resource} is {spoken(resource.status)}.", field="resource_id")
    if any(member.status is not Status.AVAILABLE for member in holds.everyone_in(resource)):
        raise Conflict(f"A member of {resource} is not available.", field="resource_id")


def _serves_as(resource: Resource, line: Line) -> list[Typed]:
    if line.typed is None:
        return []
    substitutes = current_catalogue().substitutes_for(line.typed) if line.substitutes else []
    return [typed for typed in (line.typed, *substitutes) if typed in resource.positions]


def _kind_deviations(resource: Resource, line: Line) -> Iterator[str]:
    serves_as = _serves_as(resource, line)
    if line.typed and line.typed not in serves_as:
        yield f"{'A substitute' if serves_as else 'Not what was ordered'}: it is {resource.title}."
    if resource.unit_mismatch:
        yield resource.unit_mismatch
    for shortfall in shortfalls(resource.capabilities, line.minimums):
        yield f"{shortfall}."
    zone = line.order.incident.timezone
    if serves_as and (lapses := max(resource.positions[typed] for typed in serves_as)) < line.until:
        yield f"Its credential lapses at {show_time(lapses, zone)}, before the work ends."
    members = holds.everyone_in(resource)
    load_related([one for one in members if one.kind is ResourceKind.PERSONNEL], "qualifications.definition")
    for member in members:
        if member.positions and (lapses := max(member.positions.values())) < line.until:
            yield f"A member's credential lapses at {show_time(lapses, zone)}, before the work ends."


def _travel_deviations(
    resource: Resource, line: Line, arrives_at: datetime | None, miles: float
) -> Iterator[str]:
    if arrives_at and arrives_at - line.needed_by >= timedelta(minutes=1):
        yield f"It arrives {show_span(arrives_at - line.needed_by)} after it is needed."
    if resource.max_miles is not None and miles > resource.max_miles:
        limit = show_distance(resource.max_miles)
        yield f"It is {show_distance(miles)} away, and its owner's limit is {limit}."


def _quantity_deviations(offer: Offer) -> Iterator[str]:
    line = offer.line
    if offer.asked_quantity and offer.quantity < offer.asked_quantity:
        yield f"It is {offer.quantity:,} of the {offer.asked_quantity:,} that were asked for."
    if offer.quantity + line.committed < line.minimum:
        yield f"Alone, it is short of the {line.minimum:,} that would help."


def _exceeded_limits(resource: Resource, line: Line) -> Iterator[str]:
    state_code = line.order.incident.state_code
    if resource.states and state_code not in resource.states:
        yield f"Its owner does not normally send it to {STATES[state_code].name}."
    days = (line.until - line.needed_by) / timedelta(days=1)
    if resource.max_days is not None and days > resource.max_days:
        yield f"The work lasts {round(days, 1):g} days, and its owner's limit is {resource.max_days:g}."
