"""Resources, the positions and lots that belong to them, and how many an owner keeps at home."""

from collections.abc import Collection
from datetime import date, datetime, timedelta
from typing import Annotated, Any

from sqlalchemy import (
    CheckConstraint,
    Column,
    ColumnElement,
    ForeignKey,
    Index,
    Select,
    Table,
    UniqueConstraint,
    and_,
    func,
    or_,
    select,
)
from sqlalchemy.orm import Mapped, mapped_column, relationship, selectinload

from exchange.core import clock
from exchange.core.access import Actor, Guarded
from exchange.core.columns import Money
from exchange.core.database import Base, Versioned
from exchange.core.places import Point, point_at
from exchange.core.prebuilt import at_run_time
from exchange.directory.models import Organization, partner_ids
from exchange.inventory.vocabulary import QualificationStage, Sharing, Status, StockChange, is_another_unit
from exchange.inventory.windows import FOREVER, end_of
from exchange.typing.capabilities import Shortfall, shortfalls_against
from exchange.typing.catalogue import ResourceKind, Typed, title_of
from exchange.typing.models import Definition

STALE_AFTER = timedelta(days=180)

Words = Annotated[str, mapped_column(default="")]

team_members = Table(
    "team_members",
    Base.metadata,
    Column("team_id", ForeignKey("resources.id"), primary_key=True),
    Column("member_id", ForeignKey("resources.id"), primary_key=True, index=True),
)


class Resource(Versioned, Guarded):
    """`code` is the owner's own ID for it, and `description` the owner's own words for what it is.

    `name` is seen by everyone who sees the resource, so a person's own name is kept in `full_name`.
    """

    __tablename__ = "resources"
    __table_args__ = (
        UniqueConstraint("owner_id", "code"),
        CheckConstraint("quantity >= 0", "quantity"),
        Index(None, "owner_id", "id"),
        Index(None, "latitude", "longitude"),
        # The units of one kind that are near a place are found in this index alone.
        Index(
            "ix_resources_by_definition",
            "definition_id",
            "latitude",
            "longitude",
            "air_travel",
            "owner_id",
            "id",
        ),
    )
    noun = "resource"

    owner_id: Mapped[int] = mapped_column(ForeignKey("organizations.id"))
    code: Mapped[str]
    name: Mapped[str]
    aliases: Mapped[list[str]] = mapped_column(default=list)
    description: Mapped[Words]
    definition_id: Mapped[int | None] = mapped_column(ForeignKey("definitions.id"))
    type: Mapped[int | None]
    stated_kind: Mapped[ResourceKind | None]
    capabilities: Mapped[dict[str, Any]] = mapped_column(default=dict)
    quantity: Mapped[int] = mapped_column(default=1)
    status: Mapped[Status] = mapped_column(default=Status.AVAILABLE)
    mutual_aid: Mapped[bool] = mapped_column(default=True)
    sharing: Mapped[Sharing] = mapped_column(default=Sharing.PARTNERS)
    confirmed_at: Mapped[datetime] = mapped_column(default=clock.now)

    # Where it is, and whom to ask
    home_location: Mapped[Words]
    latitude: Mapped[float | None]
    longitude: Mapped[float | None]
    present_location: Mapped[Words]
    present_latitude: Mapped[float | None]
    present_longitude: Mapped[float | None]
    contact_name: Mapped[Words]
    contact_phone: Mapped[Words]
    contact_email: Mapped[Words]

    # Deploying it
    lead_hours: Mapped[float] = mapped_column(default=0)
    air_travel: Mapped[bool] = mapped_column(default=False)
    max_days: Mapped[float | None]
    max_miles: Mapped[float | None]
    states: Mapped[list[str]] = mapped_column(default=list)
    restrictions: Mapped[Words]
    reimbursement_process: Mapped[Words]
    release_instructions: Mapped[Words]
    sustainability_needs: Mapped[Words]

    # Its papers
    manufacturer: Mapped[Words]
    model: Mapped[Words]
    serial_number: Mapped[Words]
    contracts: Mapped[Words]
    certifications: Mapped[Words]
    attributes: Mapped[dict[str, Any]] = mapped_column(default=dict)

    # A person
    full_name: Mapped[Words]
    personal_phone: Mapped[Words]
    personal_email: Mapped[Words]
    emergency_contact: Mapped[Words]

    # A team, or a Mission Ready Package
    leader_id: Mapped[int | None] = mapped_column(ForeignKey("resources.id"))
    is_package: Mapped[bool] = mapped_column(default=False)
    mission_statement: Mapped[Words]
    limitations: Mapped[Words]
    support_needed: Mapped[Words]
    daily_cost: Mapped[Money | None]

    # A supply, or a facility
    unit: Mapped[Words]
    restock_level: Mapped[int | None]
    capacity: Mapped[int | None]
    capacity_unit: Mapped[Words]

    owner: Mapped[Organization] = relationship(lazy="joined", innerjoin=True)
    definition: Mapped[Definition | None] = relationship(lazy="joined")
    leader: Mapped["Resource | None"] = relationship(remote_side="Resource.id", post_update=True)
    members: Mapped[list["Resource"]] = relationship(
        secondary=team_members,
        primaryjoin="Resource.id == team_members.c.team_id",
        secondaryjoin="Resource.id == team_members.c.member_id",
        order_by="Resource.code",
    )
    qualifications: Mapped[list["Qualification"]] = relationship(
        back_populates="resource", cascade="all, delete-orphan", order_by="Qualification.id"
    )
    lots: Mapped[list["Lot"]] = relationship(back_populates="resource", order_by="Lot.id")

    @property
    def point(self) -> Point | None:
        """The coordinates of its home, or else of its owner."""
        return point_at(self.latitude, self.longitude) or self.owner.point

    @property
    def present_point(self) -> Point | None:
        return point_at(self.present_latitude, self.present_longitude) or self.point

    @property
    def typed(self) -> Typed | None:
        return Typed(self.definition.code, self.type) if self.definition else None

    @property
    def title(self) -> str:
        """What it is, in the catalogue's words."""
        return title_of(self.definition.name, self.type) if self.definition else "Not typed"

    @property
    def kind(self) -> ResourceKind:
        return self.definition.kind if self.definition else self.stated_kind or ResourceKind.EQUIPMENT

    @property
    def is_supply(self) -> bool:
        return self.kind is ResourceKind.SUPPLY

    @property
    def unit_mismatch(self) -> str:
        """A warning if a supply is counted in another unit than orders use. Nothing is converted."""
        ordered_in = self.definition.unit if self.definition and self.is_supply else ""
        differs = is_another_unit(self.unit, ordered_in)
        return f"Its owner counts it in {self.unit}, but orders are in {ordered_in}." if differs else ""

    @property
    def is_stale(self) -> bool:
        return self.status is not Status.RETIRED and self.confirmed_at < clock.now() - STALE_AFTER

    @property
    def needs_restocking(self) -> bool:
        return self.restock_level is not None and self.usable_at(clock.now()) <= self.restock_level

    @property
    def shortfalls(self) -> list[Shortfall]:
        """Where its measured capabilities contradict the type that it claims."""
        if not (self.definition and self.capabilities):
            return []
        return shortfalls_against(self.definition.entry, self.type, self.capabilities)

    def name_for(self, actor: Actor) -> str:
        """Return a person's own name for the owner, and the label for everyone else."""
        return self.full_name if self.full_name and self.owner_id == actor.organization_id else self.name

    @property
    def positions(self) -> dict[Typed, datetime]:
        """Everything that it may be sent as, each with the moment at which its credential ends."""
        recorded = self.qualifications if self.kind is ResourceKind.PERSONNEL else []
        held = {one.typed: one.lasts_until for one in recorded if one.step is not QualificationStage.TRAINEE}
        if self.typed and self.typed not in {one.typed for one in recorded}:
            held[self.typed] = FOREVER
        return held

    def serves_as(self, until: datetime) -> set[Typed]:
        return {typed for typed, ends in self.positions.items() if ends >= until}

    def usable_at(self, moment: datetime) -> int:
        """Return its quantity, less the lots that will have expired by then."""
        lots = self.lots if self.is_supply else []
        return self.quantity - sum(lot.quantity for lot in lots if lot.lasts_until <= moment)

    @classmethod
    def of_kind(cls, kind: ResourceKind) -> ColumnElement[bool]:
        typed = cls.definition_id.in_(select(Definition.id).where(Definition.kind == kind).correlate(None))
        stated = func.coalesce(cls.stated_kind, ResourceKind.EQUIPMENT) == kind
        return or_(and_(cls.definition_id.is_not(None), typed), and_(cls.definition_id.is_(None), stated))

    @classmethod
    def typed_as(cls, definition_ids: Collection[int] | Select[int]) -> ColumnElement[bool]:
        """Match resources that have one of these definitions, or hold it as a position, except trainees."""
        held = and_(
            Qualification.definition_id.in_(definition_ids), Qualification.step != QualificationStage.TRAINEE
        )
        return or_(cls.definition_id.in_(definition_ids), cls.qualifications.any(held))

    @classmethod
    def stale(cls) -> ColumnElement[bool]:
        return and_(
            cls.status != Status.RETIRED, cls.confirmed_at < at_run_time(lambda: clock.now() - STALE_AFTER)
        )

    @classmethod
    def shared_with(cls, organization_id: int) -> ColumnElement[bool]:
        from_partner = and_(cls.sharing == Sharing.PARTNERS, cls.owner_id.in_(partner_ids(organization_id)))
        return or_(cls.owner_id == organization_id, cls.sharing == Sharing.EVERYONE, from_partner)

    @classmethod
    def visible_to(cls, actor: Actor) -> ColumnElement[bool]:
        overseen = and_(cls.sharing != Sharing.OWNER, actor.oversees(cls.owner_id))
        return or_(cls.shared_with(actor.own_id), overseen)

    def __str__(self) -> str:
        return self.name


class ResourceDetail(Guarded):
    """A detail of one resource, which only its owner looks up."""

    __abstract__ = True

    resource_id: Mapped[int] = mapped_column(ForeignKey("resources.id"), sort_order=-1)

    @classmethod
    def visible_to(cls, actor: Actor) -> ColumnElement[bool]:
        owned = select(Resource.id).where(Resource.id == cls.resource_id, Resource.owner_id == actor.own_id)
        return owned.correlate(cls).exists()


class Qualification(ResourceDetail):
    """One of a person's positions. `number` is that of the task book, license or card."""

    __tablename__ = "qualifications"
    __table_args__ = (UniqueConstraint("resource_id", "definition_id", "type"),)
    noun = "position"

    definition_id: Mapped[int] = mapped_column(ForeignKey("definitions.id"), index=True)
    type: Mapped[int | None]
    step: Mapped[QualificationStage]
    authority: Mapped[Words]
    number: Mapped[Words]
    expires_on: Mapped[date | None] = mapped_column(index=True)

    resource: Mapped[Resource] = relationship(back_populates="qualifications")
    definition: Mapped[Definition] = relationship(lazy="joined", innerjoin=True)

    @property
    def typed(self) -> Typed:
        return Typed(self.definition.code, self.type)

    @property
    def title(self) -> str:
        return title_of(self.definition.name, self.type)

    @property
    def lasts_until(self) -> datetime:
        return end_of(self.expires_on, self.resource.owner.timezone)


class Lot(ResourceDetail):
    """A part of a supply's quantity that shares a shelf life. The rest of the quantity never expires."""

    __tablename__ = "lots"
    __table_args__ = (UniqueConstraint("resource_id", "number"), CheckConstraint("quantity >= 0", "quantity"))
    noun = "lot"

    number: Mapped[str]
    quantity: Mapped[int]
    expires_on: Mapped[date | None]

    resource: Mapped[Resource] = relationship(back_populates="lots")

    @property
    def lasts_until(self) -> datetime:
        return end_of(self.expires_on, self.resource.owner.timezone)


class StockEntry(ResourceDetail):
    """One line of a supply's ledger, which is never edited. `change` is negative for what left."""

    __tablename__ = "stock_entries"
    noun = "stock entry"

    resource_id: Mapped[int] = mapped_column(ForeignKey("resources.id"), index=True)
    lot_id: Mapped[int | None] = mapped_column(ForeignKey("lots.id"))
    hold_id: Mapped[int | None] = mapped_column(ForeignKey("holds.id"), index=True)
    cause: Mapped[StockChange]
    change: Mapped[int]

    lot: Mapped[Lot | None] = relationship(lazy="joined")


class KeepBack(Guarded):
    """The fewest available units of a definition, of any type, that an owner keeps at home."""

    __tablename__ = "keep_backs"
    __table_args__ = (UniqueConstraint("owner_id", "definition_id"),)
    noun = "keep-back level"

    owner_id: Mapped[int] = mapped_column(ForeignKey("organizations.id"))
    definition_id: Mapped[int] = mapped_column(ForeignKey("definitions.id"))
    quantity: Mapped[int]

    definition: Mapped[Definition] = relationship(lazy="joined", innerjoin=True)

    @classmethod
    def visible_to(cls, actor: Actor) -> ColumnElement[bool]:
        return actor.oversees(cls.owner_id)


# Loader options for a query whose every row will be asked whether it can go.
AVAILABILITY_LOADS = [
    selectinload(Resource.qualifications),
    selectinload(Resource.lots),
    selectinload(Resource.members).selectinload(Resource.members),
]
