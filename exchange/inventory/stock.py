"""A supply's stock. Every change is an entry in a ledger, which must add up to the quantity on hand."""

from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import date

from sqlalchemy import ColumnElement, func, insert, select

from exchange.core import clock, events
from exchange.core.access import Actor
from exchange.core.database import add, db, lock, reread
from exchange.core.errors import Conflict, Invalid
from exchange.core.roles import Permission
from exchange.core.words import label_for
from exchange.inventory.availability import most_held
from exchange.inventory.hold_models import Hold
from exchange.inventory.models import Lot, Resource, StockEntry
from exchange.inventory.vocabulary import StockChange
from exchange.typing.catalogue import ResourceKind

LARGEST_STOCK = 1_000_000_000

# Quantities by lot. None stands for the stock that is in no lot.
ByLot = dict[Lot | None, int]


def receive(
    supply: Resource, actor: Actor, *, quantity: int, lot: str = "", expires_on: date | None = None
) -> Resource:
    """Add a delivery to a supply, optionally as a lot with a shelf life.

    A lot with no number is known by its expiry date.
    """
    _begin(supply, actor)
    if supply.quantity + quantity > LARGEST_STOCK:
        raise Invalid(f"A stock holds at most {LARGEST_STOCK:,}.", field="quantity")
    number = lot or (expires_on.isoformat() if expires_on else "")
    into = _lot_numbered(supply, number, expires_on) if number else None
    _book(supply, {into: quantity}, StockChange.RECEIVED, actor)
    return supply


def use(supply: Resource, actor: Actor, *, quantity: int) -> Resource:
    """Record the owner's own use of a supply."""
    _begin(supply, actor)
    _check_spare(supply, quantity)
    _book(supply, _pick(supply, quantity), StockChange.USED, actor)
    return supply


def discard(lot: Lot, actor: Actor) -> Resource:
    """Write off what is left of a lot."""
    supply = lot.resource
    _begin(supply, actor)
    reread(lot)
    if lot.lasts_until > clock.now() and supply.quantity - lot.quantity < most_held(supply):
        raise Conflict(f"Lot {lot.number} is in date, and is needed for what is promised.")
    if lot.quantity:
        _book(supply, {lot: -lot.quantity}, StockChange.DISCARDED, actor)
    return supply


def ship(hold: Hold, actor: Actor) -> None:
    """Take a hold's supplies out of stock. Other kinds, and what has already gone, are left alone."""
    for one in _supplies_of(hold):
        lock(one.resource)
        reread(one)
        if not one.shipped:
            one.shipped = True
            _book(one.resource, _pick(one.resource, one.quantity), StockChange.SHIPPED, actor, one)


def put_back(hold: Hold, quantity: int, actor: Actor) -> None:
    """Return unused supplies to the lots that they came from, the longest-lived first."""
    lock(hold.resource)
    out = _out_by_lot(hold)
    if not 0 <= quantity <= out.total():
        message = (
            f"{out.total():,} of {hold.resource} went out and are not back, so {quantity:,} cannot return."
        )
        raise Invalid(message, field="quantity")
    if quantity:
        _book(hold.resource, _divide(quantity, reversed(out.items())), StockChange.RETURNED, actor, hold)


def unship(hold: Hold, actor: Actor) -> None:
    """Undo a shipment: the supplies are back in stock, and still held."""
    for one in _supplies_of(hold):
        put_back(one, still_out(one), actor)
        one.shipped = False


def ship_again(hold: Hold, actor: Actor) -> None:
    """Undo a return of supplies. This is refused if they have since been used or held for someone else."""
    for one in _supplies_of(hold):
        lock(supply := one.resource)
        if one.shipped and (back := one.quantity - still_out(one)):
            _check_spare(supply, back)
            _book(supply, _pick(supply, back), StockChange.SHIPPED, actor, one)


def still_out(hold: Hold) -> int:
    """Return how many were shipped and have not come back."""
    return _out_by_lot(hold).total()


def book_counts(resource_ids: Sequence[int]) -> None:
    """Add a ledger entry for each supply whose quantity was changed by an edit or an import."""
    stocks = select(Resource.id, Resource.name, Resource.quantity, _booked(), _in_lots())
    counts = []
    for supply_id, name, quantity, booked, in_lots in db.session.execute(
        stocks.where(Resource.id.in_(resource_ids), Resource.of_kind(ResourceKind.SUPPLY))
    ):
        if quantity < in_lots:
            message = f"{in_lots:,} of {name} are in lots. Record their use, or discard a lot, to go lower."
            raise Conflict(message, field="quantity")
        if quantity != booked:
            counts.append(
                {"resource_id": supply_id, "cause": StockChange.COUNTED, "change": quantity - booked}
            )
    if counts:
        db.session.execute(insert(StockEntry), counts)


def booked_quantities(resource_ids: Sequence[int]) -> dict[int, int]:
    """Return what each resource's ledger adds up to."""
    return dict(db.session.execute(select(Resource.id, _booked()).where(Resource.id.in_(resource_ids))).all())


def discrepancies() -> list[str]:
    """Return a sentence for each way in which the stored stock fails to add up."""
    stocks = select(Resource, _booked(), _in_lots()).where(Resource.of_kind(ResourceKind.SUPPLY))
    found = []
    for supply, booked, in_lots in db.session.execute(stocks):
        has = f"{supply} ({supply.owner}) has {supply.quantity:,} on hand"
        if booked != supply.quantity:
            found.append(f"{has}, but its ledger adds up to {booked:,}.")
        if in_lots > supply.quantity:
            found.append(f"{has}, but its lots add up to {in_lots:,}.")
    moved = select(func.sum(StockEntry.change)).where(StockEntry.hold_id == Hold.id).scalar_subquery()
    for hold in db.session.scalars(select(Hold).where(Hold.shipped, ~(-moved).between(0, Hold.quantity))):
        found.append(f"A shipment of {hold.quantity:,} of {hold.resource} does not match its ledger entries.")
    return found


def _supplies_of(hold: Hold) -> list[Hold]:
    """Return the parts of a hold that are supplies, in the order in which they are locked."""
    return sorted((one for one in hold.with_parts if one.consumes), key=lambda one: one.resource_id)


def _check_spare(supply: Resource, quantity: int) -> None:
    spare = max(0, supply.usable_at(clock.now()) - most_held(supply))
    if quantity > spare:
        raise Conflict(f"Only {spare:,} of {supply} are in date and not promised.", field="quantity")


def _booked() -> ColumnElement[int]:
    entries = select(func.sum(StockEntry.change)).where(StockEntry.resource_id == Resource.id)
    return func.coalesce(entries.scalar_subquery(), 0)


def _in_lots() -> ColumnElement[int]:
    lots = select(func.sum(Lot.quantity)).where(Lot.resource_id == Resource.id)
    return func.coalesce(lots.scalar_subquery(), 0)


def _begin(supply: Resource, actor: Actor) -> None:
    actor.require(Permission.KEEP_INVENTORY, supply.owner_id)
    lock(supply)
    if not supply.is_supply:
        raise Conflict(f"{supply} is not a supply, so it has no stock. Edit its quantity instead.")


def _lot_numbered(supply: Resource, number: str, expires_on: date | None) -> Lot:
    lot = next((lot for lot in supply.lots if lot.number == number), None)
    if lot and expires_on not in (None, lot.expires_on):
        raise Conflict(f"Lot {number} is already recorded with another date.", field="expires_on")
    return lot or add(Lot(resource=supply, number=number, quantity=0, expires_on=expires_on))


def _pick(supply: Resource, quantity: int) -> ByLot:
    """Return the change to each lot. The lot that expires soonest goes first, and expired lots stay."""
    if quantity > (usable := supply.usable_at(clock.now())):
        raise Conflict(f"Only {usable:,} of {supply} are in stock and in date.", field="quantity")
    lots = sorted(supply.lots, key=lambda lot: lot.lasts_until)
    shelves: list[tuple[Lot | None, int]] = [
        (one, one.quantity) for one in lots if one.lasts_until > clock.now()
    ]
    shelves.append((None, supply.quantity - sum(lot.quantity for lot in lots)))
    return {lot: -taken for lot, taken in _divide(quantity, shelves).items()}


def _divide(quantity: int, limits: Iterable[tuple[Lot | None, int]]) -> ByLot:
    shares = {}
    for lot, limit in limits:
        if share := min(limit, quantity):
            shares[lot] = share
            quantity -= share
    return shares


def _out_by_lot(hold: Hold) -> Counter[Lot | None]:
    out: Counter[Lot | None] = Counter()
    for entry in db.session.scalars(select(StockEntry).filter_by(hold_id=hold.id).order_by(StockEntry.id)):
        out[entry.lot] -= entry.change
    return out


def _book(
    supply: Resource, changes: ByLot, cause: StockChange, actor: Actor, hold: Hold | None = None
) -> None:
    for lot, change in changes.items():
        if lot:
            lot.quantity += change
        supply.quantity += change
        add(StockEntry(resource_id=supply.id, lot=lot, hold_id=hold and hold.id, cause=cause, change=change))
    supply.version += 1
    moved = f"{abs(sum(changes.values())):,} {supply.unit}".strip()
    events.record(supply, "stock", actor, f"{label_for(cause)} {moved}, leaving {supply.quantity:,}")
