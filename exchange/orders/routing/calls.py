"""Calls for offers: asking an owner for whatever it can send, not for one named resource."""

from collections.abc import Iterable

from sqlalchemy import ColumnElement, ForeignKey, UniqueConstraint, select
from sqlalchemy.orm import Mapped, mapped_column

from exchange.core import clock
from exchange.core.access import Actor, Guarded
from exchange.core.database import add, db
from exchange.core.roles import Permission
from exchange.directory.agreements import coverage
from exchange.directory.models import Organization
from exchange.inventory.models import Resource
from exchange.inventory.vocabulary import Status
from exchange.notifications.notices import notify
from exchange.orders.models import Line
from exchange.orders.notices import describe_need, mark_if_exercise
from exchange.orders.vocabulary import Tier
from exchange.typing.definitions import current_catalogue
from exchange.typing.models import Definition


class Call(Guarded):
    """One owner has been asked for offers on a line. A call names no resource and holds none."""

    __tablename__ = "calls"
    __table_args__ = (UniqueConstraint("line_id", "owner_id"),)
    noun = "call"

    line_id: Mapped[int] = mapped_column(ForeignKey("lines.id"))
    owner_id: Mapped[int] = mapped_column(ForeignKey("organizations.id"), index=True)

    @classmethod
    def visible_to(cls, actor: Actor) -> ColumnElement[bool]:
        return actor.oversees(cls.owner_id)


def call_for_offers(line: Line, owner_ids: Iterable[int]) -> None:
    called = set(db.session.scalars(select(Call.owner_id).filter_by(line_id=line.id)))
    order, line.broadcast_at = line.order, clock.now()
    title, body = (
        mark_if_exercise(order, f"{order.requester} asks for offers of {line.title}"),
        describe_need(line),
    )
    for owner_id in owner_ids:
        if owner_id not in called:
            add(Call(line_id=line.id, owner_id=owner_id))
        path = f"/lines/{line.id}/offer"
        notify(owner_id, Permission.OFFER, title, about=order, path=path, body=body, urgent=True)


def tiers_of_partners(line: Line) -> dict[int, Tier]:
    """Everyone who may lend to the line's incident, with the nearest tier in which it may."""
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
    """Resources in service that are of the line's definition or a substitute's; for a need in words, any."""
    in_service = Resource.status == Status.AVAILABLE
    if line.typed is None:
        return in_service
    stand_ins = current_catalogue().substitutes_for(line.typed) if line.substitutes else []
    codes = {typed.definition for typed in (line.typed, *stand_ins)}
    ids = db.session.scalars(select(Definition.id).where(Definition.code.in_(codes))).all()
    return in_service & Resource.typed_as(ids)


def likely_owners(line: Line, tier: Tier) -> list[Organization]:
    """The partners out to a tier that share something of the kind that was not declined."""
    sharing = select(Resource.owner_id).where(
        Resource.shared_with(line.requester_id),
        Resource.mutual_aid,
        matching_resources(line),
        Resource.id.not_in(line.passed_over),
    )
    tiers = tiers_of_partners(line)
    owners = db.session.scalars(
        select(Organization).where(Organization.id.in_(sharing)).order_by(Organization.name)
    )
    return [one for one in owners if one.id in tiers and 0 < tiers[one.id].distance <= tier.distance]
