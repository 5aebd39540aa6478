"""Orders, their lines, and the offers that answer them."""

from datetime import datetime, timedelta
from enum import StrEnum
from typing import Any

from sqlalchemy import (
    JSON,
    CheckConstraint,
    ColumnElement,
    ForeignKey,
    UniqueConstraint,
    and_,
    bindparam,
    case,
    func,
    or_,
    select,
)
from sqlalchemy.orm import Mapped, mapped_column, relationship, validates

from exchange.core import clock
from exchange.core.access import Actor, Guarded
from exchange.core.columns import Money
from exchange.core.database import Numbered, Versioned, forget, remembered
from exchange.core.hot_queries import HotQuery, unindexed
from exchange.core.times import show_span
from exchange.directory.models import Agreement, Organization, partner_ids
from exchange.incidents.models import Incident
from exchange.inventory.holds import Hold
from exchange.inventory.models import Resource
from exchange.orders.vocabulary import NextMove, Priority, Source, Tier
from exchange.typing.catalogue import Typed, title_of
from exchange.typing.models import Definition


class OrderState(StrEnum):
    DRAFT = "draft"
    OPEN = "open"
    FILLED = "filled"
    CLOSED = "closed"
    CANCELLED = "cancelled"


class LineState(StrEnum):
    OPEN = "open"
    UNABLE_TO_FILL = "unable_to_fill"
    CANCELLED = "cancelled"


class OfferState(StrEnum):
    REQUESTED = "requested"
    OFFERED = "offered"
    ACCEPTED = "accepted"
    DECLINED = "declined"
    WITHDRAWN = "withdrawn"
    EXPIRED = "expired"


class FillState(StrEnum):
    COMMITTED = "committed"
    DELIVERED = "delivered"
    CANCELLED = "cancelled"


PENDING_STATES = (OfferState.REQUESTED, OfferState.OFFERED)
NOTABLE_DELAY = timedelta(minutes=10)


class Order(Versioned, Numbered, Guarded):
    __tablename__ = "orders"
    noun = "order"
    prefix = "R"

    incident_id: Mapped[int] = mapped_column(ForeignKey("incidents.id"), index=True)
    requester_id: Mapped[int] = mapped_column(ForeignKey("organizations.id"), index=True)
    state: Mapped[OrderState] = mapped_column(default=OrderState.DRAFT, index=True)
    priority: Mapped[Priority]
    note: Mapped[str] = mapped_column(default="")
    reporting_place: Mapped[str] = mapped_column(default="")
    reporting_position: Mapped[str] = mapped_column(default="")
    contact: Mapped[str] = mapped_column(default="")
    safety_concerns: Mapped[str] = mapped_column(default="")
    funding_code: Mapped[str] = mapped_column(default="")
    requested_by: Mapped[str] = mapped_column(default="")
    approved_by: Mapped[str] = mapped_column(default="")
    opened_at: Mapped[datetime | None]

    incident: Mapped[Incident] = relationship(lazy="joined", innerjoin=True)
    lines: Mapped[list["Line"]] = relationship(back_populates="order", order_by="Line.id")

    @property
    def requester(self) -> Organization:
        return self.incident.requester

    @property
    def missing(self) -> list[str]:
        """The details that a draft still lacks before it can open."""
        if any(line.state is LineState.OPEN for line in self.lines) or self.state is not OrderState.DRAFT:
            return []
        return ["what", "how many", *([] if self.reporting_place else ["where"]), "when"]

    @classmethod
    def visible_to(cls, actor: Actor) -> ColumnElement[bool]:
        from_partner = and_(cls.opened_at.is_not(None), cls.requester_id.in_(partner_ids(actor.own_id)))
        answered = (
            select(Line.order_id).join(Line.offers).where(actor.oversees(Offer.provider_id)).correlate(None)
        )
        return or_(actor.oversees(cls.requester_id), from_partner, cls.id.in_(answered))


class Line(Guarded):
    """One kind of resource on an order. `code` is its number within the order.

    A line with no definition says what is needed in words, as its `capability`. `tier` is how far it has been
    routed, which limits what is asked for automatically but never what may be proposed or offered.
    """

    __tablename__ = "lines"
    __table_args__ = (
        UniqueConstraint("order_id", "code"),
        CheckConstraint("minimum between 1 and quantity", "quantity"),
        CheckConstraint("needed_by < until", "window"),
    )
    noun = "line"

    order_id: Mapped[int] = mapped_column(ForeignKey("orders.id"))
    code: Mapped[str]
    definition_id: Mapped[int | None] = mapped_column(ForeignKey("definitions.id"))
    type: Mapped[int | None]
    quantity: Mapped[int]
    minimum: Mapped[int]
    priority: Mapped[Priority]
    needed_by: Mapped[datetime]
    until: Mapped[datetime]
    substitutes: Mapped[bool]
    capability: Mapped[str] = mapped_column(default="")
    minimums: Mapped[dict[str, Any]] = mapped_column(default=dict)
    preferred_source_ids: Mapped[list[int]] = mapped_column(JSON, default=list)
    suggested_sources: Mapped[str] = mapped_column(default="")
    state: Mapped[LineState] = mapped_column(default=LineState.OPEN)
    reason: Mapped[str] = mapped_column(default="")
    tier: Mapped[Tier] = mapped_column(default=Tier.OWN)
    escalated: Mapped[bool] = mapped_column(default=False)
    broadcast_at: Mapped[datetime | None]

    order: Mapped[Order] = relationship(back_populates="lines")
    definition: Mapped[Definition | None] = relationship(lazy="joined")
    offers: Mapped[list["Offer"]] = relationship(back_populates="line", order_by="Offer.id")
    fills: Mapped[list["Fill"]] = relationship(back_populates="line", order_by="Fill.id", lazy="selectin")

    @property
    def number(self) -> str:
        """The request number, such as `R-5.2`."""
        return f"{self.order.number}.{self.code}"

    @property
    def requester_id(self) -> int:
        return self.order.requester_id

    @property
    def typed(self) -> Typed | None:
        return Typed(self.definition.code, self.type) if self.definition else None

    @property
    def title(self) -> str:
        found = self.definition
        return line_title(found.name, self.type, found.unit) if found else self.capability

    @property
    def requested(self) -> int:
        return self._units(OfferState.REQUESTED)

    @property
    def offered(self) -> int:
        return self._units(OfferState.OFFERED)

    @property
    def committed(self) -> int:
        outside = sum(fill.quantity for fill in self.fills if fill.state is not FillState.CANCELLED)
        return self._accepted() + outside

    @property
    def on_scene(self) -> int:
        delivered = sum(fill.quantity for fill in self.fills if fill.state is FillState.DELIVERED)
        return delivered + sum(offer.on_scene for offer in self.offers)

    @property
    def gap(self) -> int:
        return 0 if self.state is LineState.CANCELLED else max(0, self.quantity - self.committed)

    @property
    def unasked(self) -> int:
        """How many units are still to be found, not counting those in pending requests and offers."""
        return max(0, self.gap - self.requested - self.offered) if self.state is LineState.OPEN else 0

    @property
    def takes_offers(self) -> bool:
        return self.order.state is OrderState.OPEN and self.state is LineState.OPEN and self.gap > 0

    @property
    def passed_over(self) -> set[int]:
        """The IDs of resources not to propose again, as they were declined, unanswered or recalled."""
        return {offer.resource_id for offer in self.offers if offer.passed_over}

    @property
    def next_move(self) -> NextMove | None:
        if self.order.state is OrderState.DRAFT and self.state is LineState.OPEN:
            return NextMove.APPROVE
        if self.order.state is OrderState.OPEN and self.state is LineState.UNABLE_TO_FILL:
            return NextMove.RETHINK
        if self.takes_offers:
            return self._next_move_to_fill()
        unsigned = (one.awaits_signatures and one.state is OfferState.ACCEPTED for one in self.offers)
        return NextMove.SIGN if any(unsigned) else None

    @classmethod
    def is_short(cls) -> ColumnElement[bool]:
        return and_(cls.state == LineState.OPEN, cls.quantity > cls.committed_in_sql())

    @classmethod
    def gap_in_sql(cls) -> ColumnElement[int]:
        """Return `gap` as an expression, except that a surplus is negative."""
        return case((cls.state == LineState.CANCELLED, 0), else_=cls.quantity - cls.committed_in_sql())

    @classmethod
    def committed_in_sql(cls) -> ColumnElement[int]:
        accepted = select(func.coalesce(func.sum(Offer.quantity), 0)).where(
            Offer.state == OfferState.ACCEPTED
        )
        outside = select(func.coalesce(func.sum(Fill.quantity), 0)).where(Fill.state != FillState.CANCELLED)
        return (
            accepted.where(Offer.line_id == cls.id).correlate(cls).scalar_subquery()
            + outside.where(Fill.line_id == cls.id).correlate(cls).scalar_subquery()
        )

    @classmethod
    def visible_to(cls, actor: Actor) -> ColumnElement[bool]:
        return (
            select(Order.id).where(Order.id == cls.order_id, Order.visible_to(actor)).correlate(cls).exists()
        )

    def route_to(self, tier: Tier) -> None:
        self.tier = max(self.tier, tier, key=lambda one: one.distance)

    def _next_move_to_fill(self) -> NextMove:
        if self.offered:
            return NextMove.ACCEPT
        if self.broadcast_at or not self.unasked:
            return NextMove.ANSWER
        if self.definition_id is None:
            return NextMove.DEFINE
        return NextMove.ROUTE if self.escalated else NextMove.ASK

    def _accepted(self) -> int:
        """Count the accepted units. The database counts unless the offers are loaded, as they may be many."""
        if "offers" in vars(self) or self.id is None:
            return self._units(OfferState.ACCEPTED)
        counted: dict[int, int] = remembered(_ACCEPTED_UNITS, dict)
        if self.id not in counted:
            counted[self.id] = _ACCEPTED_UNITS.one(line_id=self.id)
        return counted[self.id]

    def _units(self, state: OfferState) -> int:
        return sum(offer.quantity for offer in self.offers if offer.state is state)

    def __str__(self) -> str:
        return f"line {self.code} of {self.order}"


# Sorts lines from the most pressing priority to the least.
BY_PRIORITY = case({str(priority): place for place, priority in enumerate(Priority)}, value=Line.priority)


class Offer(Numbered, Guarded):
    """One resource for one line: first perhaps a request to its owner, then the owner's offer.

    `difference` is the owner's account of how it differs from the line, and `deviations` the exchange's. An
    exercise's offer has no hold. `previous` is the offer from whose incident the unit comes straight on.
    """

    __tablename__ = "offers"
    __table_args__ = (CheckConstraint("quantity > 0", "quantity"),)
    noun = "offer"
    prefix = "O"

    line_id: Mapped[int] = mapped_column(ForeignKey("lines.id"), index=True)
    resource_id: Mapped[int] = mapped_column(ForeignKey("resources.id"), index=True)
    requester_id: Mapped[int] = mapped_column(ForeignKey("organizations.id"), index=True)
    provider_id: Mapped[int] = mapped_column(ForeignKey("organizations.id"), index=True)
    agreement_id: Mapped[int | None] = mapped_column(ForeignKey("agreements.id"))
    hold_id: Mapped[int | None] = mapped_column(ForeignKey("holds.id"), index=True)
    state: Mapped[OfferState] = mapped_column(default=OfferState.REQUESTED, index=True)
    quantity: Mapped[int]
    on_scene: Mapped[int] = mapped_column(default=0)
    arrives_at: Mapped[datetime | None]
    expires_at: Mapped[datetime | None]
    estimate: Mapped[Money | None]
    estimate_items: Mapped[list[dict[str, Any]]] = mapped_column(JSON, default=list)
    difference: Mapped[str] = mapped_column(default="")
    reason: Mapped[str] = mapped_column(default="")
    deviations: Mapped[list[str]] = mapped_column(default=list)
    asked_quantity: Mapped[int | None]
    miles: Mapped[float | None]
    hours_to_arrive: Mapped[float | None]
    answered_by: Mapped[str] = mapped_column(default="")
    keep_back_override: Mapped[str] = mapped_column(default="")
    passed_over: Mapped[bool] = mapped_column(default=False)
    awaits_signatures: Mapped[bool] = mapped_column(default=False)
    previous_id: Mapped[int | None] = mapped_column(ForeignKey("offers.id"))

    previous: Mapped["Offer | None"] = relationship(remote_side="Offer.id")
    line: Mapped[Line] = relationship(back_populates="offers")
    resource: Mapped[Resource] = relationship()
    requester: Mapped[Organization] = relationship(foreign_keys=requester_id)
    provider: Mapped[Organization] = relationship(foreign_keys=provider_id)
    agreement: Mapped[Agreement | None] = relationship()
    hold: Mapped[Hold | None] = relationship()

    @validates("state", "quantity")
    def _count_again(self, _: str, value: Any) -> Any:
        if OfferState.ACCEPTED in (value, self.state):
            forget(_ACCEPTED_UNITS)
        return value

    @property
    def expected_at(self) -> datetime | None:
        """When it would arrive. Until it is accepted this moves later, unless its owner set the time."""
        if self.state is OfferState.OFFERED and self.hours_to_arrive is not None:
            return clock.now() + timedelta(hours=self.hours_to_arrive)
        return self.arrives_at

    @property
    def cautions(self) -> list[str]:
        """The deviations, plus a warning if the wait for acceptance has made it late."""
        expected, offered = self.expected_at, self.arrives_at
        if expected and offered and expected - max(offered, self.line.needed_by) > NOTABLE_DELAY:
            late = show_span(expected - self.line.needed_by)
            return [*self.deviations, f"Having waited for acceptance, it arrives {late} after it is needed."]
        return self.deviations

    @classmethod
    def visible_to(cls, actor: Actor) -> ColumnElement[bool]:
        return or_(actor.oversees(cls.requester_id), actor.oversees(cls.provider_id))

    def __str__(self) -> str:
        return f"offer {self.number} of {self.resource}"


_ACCEPTED_UNITS = HotQuery(
    select(func.coalesce(func.sum(Offer.quantity), 0)).where(
        Offer.line_id == bindparam("line_id"), unindexed(Offer.state) == OfferState.ACCEPTED
    ),
    Offer.state,
    Offer.quantity,
)


class Fill(Guarded):
    """Units that a vendor or a donor supplies. They count towards a line, but make no mission or claim."""

    __tablename__ = "fills"
    __table_args__ = (CheckConstraint("quantity > 0", "quantity"),)
    noun = "fill"

    line_id: Mapped[int] = mapped_column(ForeignKey("lines.id"), index=True)
    requester_id: Mapped[int] = mapped_column(ForeignKey("organizations.id"))
    state: Mapped[FillState] = mapped_column(default=FillState.COMMITTED)
    source: Mapped[Source]
    supplier: Mapped[str]
    contact: Mapped[str] = mapped_column(default="")
    reference: Mapped[str] = mapped_column(default="")
    quantity: Mapped[int]
    cost: Mapped[Money | None]
    arrives_at: Mapped[datetime | None]

    line: Mapped[Line] = relationship(back_populates="fills")

    @classmethod
    def visible_to(cls, actor: Actor) -> ColumnElement[bool]:
        return actor.oversees(cls.requester_id)

    def __str__(self) -> str:
        return f"the fill from {self.supplier}"


def line_title(name: str, level: int | None, unit: str) -> str:
    """Return the name of what is wanted, with a supply's unit unless the name has it: `Water (liters)`."""
    title = title_of(name, level)
    return title if unit.casefold() in title.casefold() else f"{title} ({unit})"
