"""Calls for offers: asking an owner for whatever it can send, not for one named resource."""

from collections.abc import Sequence

from sqlalchemy import ColumnElement, select

from exchange.core import clock
from exchange.core.database import add, db
from exchange.directory.agreements import coverage
from exchange.directory.models import Organization
from exchange.inventory.models import Resource
from exchange.inventory.vocabulary import Status
from exchange.orders import notices
from exchange.orders.models import Line
from exchange.orders.routing.models import Call
from exchange.orders.vocabulary import Tier
from exchange.typing.definitions import current_catalogue
from exchange.typing.models import Definition


def call_for_offers(line: Line, owner_ids: Sequence[int]) -> None:
    called = set(db.session.scalars(select(Call.owner_id).filter_by(line_id=line.id)))
    line.broadcast_at = clock.now()
    for owner_id in owner_ids:
        if owner_id not in called:
            add(Call(line_id=line.id, owner_id=owner_id))
    notices.owners_called(line, owner_ids)


def tiers_of_partners(line: Line) -> dict[int, Tier]:
    """Return the nearest tier of each organization that may lend to the line's incident, by its ID."""
    tiers = {line.requester_id: Tier.OWN}
    usable = [
        (Tier.under(agreement.scope), covered)
        for agreement, covered in coverage().items()
        if line.requester_id in covered and (line.order.incident.declared or not agreement.needs_declaration)
    ]
    for tier, covered in sorted(usable, key=lambda pair: pair[0].distance):
        tiers = dict.fromkeys(covered, tier) | tiers
    return tiers


def matching_resources(line: Line) -> ColumnElement[bool]:
    """Match available resources of the line's definition or a substitute's, or all if it has none."""
    in_service = Resource.status == Status.AVAILABLE
    if line.typed is None:
        return in_service
    substitutes = current_catalogue().substitutes_for(line.typed) if line.substitutes else []
    codes = {typed.definition for typed in (line.typed, *substitutes)}
    ids = db.session.scalars(select(Definition.id).where(Definition.code.in_(codes))).all()
    return in_service & Resource.typed_as(ids)


def likely_owners(line: Line, tier: Tier) -> list[Organization]:
    """Return the partners out to a tier that share a matching resource which was not passed over."""
    sharing = select(Resource.owner_id).where(
        Resource.shared_with(line.requester_id),
        Resource.mutual_aid,
        matching_resources(line),
        Resource.id.not_in(line.passed_over),
    )
    tiers = tiers_of_partners(line)
    by_name = select(Organization).where(Organization.id.in_(sharing)).order_by(Organization.name)
    owners = db.session.scalars(by_name)
    return [one for one in owners if one.id in tiers and 0 < tiers[one.id].distance <= tier.distance]
