"""Reminders of expiring credentials and lots, low stock and stale records. The home page lists them too."""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import NamedTuple

from sqlalchemy import ColumnElement, func, select, union
from sqlalchemy.orm import contains_eager, selectinload

from exchange.core import clock
from exchange.core.batches import for_each
from exchange.core.database import db
from exchange.core.prebuilt import at_run_time
from exchange.core.roles import Permission
from exchange.core.times import show_date
from exchange.core.words import count_of
from exchange.directory.models import Organization
from exchange.inventory.models import STALE_AFTER, Lot, Qualification, Resource, StockEntry
from exchange.inventory.vocabulary import Status
from exchange.notifications.notices import is_unsent, notify

NOTICE = timedelta(days=30)
STALE_PATH = "/resources?checked=stale"

_SOON = at_run_time(lambda: clock.today() + NOTICE)
_CREDENTIAL_IS_DUE = Qualification.expires_on <= _SOON
_LOT_IS_DUE = (Lot.quantity > 0) & (Lot.expires_on <= _SOON)
_IS_WATCHED = Resource.restock_level.is_not(None)


class Reminder(NamedTuple):
    """Something that is due. `occasion` identifies it, so that its notice is sent only once."""

    resource: Resource
    title: str
    detail: str
    action: str
    occasion: str


def reminders_for(whose: ColumnElement[bool]) -> list[Reminder]:
    in_use = whose & (Resource.status != Status.RETIRED)
    return [*_credentials(in_use), *_low_stocks(in_use), *_lots(in_use)]


def may_have_reminders(whose: ColumnElement[bool]) -> ColumnElement[bool]:
    """Return a cheap condition that is false only if `reminders_for` would find nothing."""
    is_due = Resource.qualifications.any(_CREDENTIAL_IS_DUE) | Resource.lots.any(_LOT_IS_DUE) | _IS_WATCHED
    return select(Resource.id).where(whose, is_due).exists()


def remind() -> None:
    soon = clock.today() + NOTICE
    watched = union(
        select(Qualification.resource_id).where(Qualification.expires_on <= soon),
        select(Lot.resource_id).where(Lot.quantity > 0, Lot.expires_on <= soon),
        select(Resource.id).where(Resource.restock_level.is_not(None)),
    )
    for_each(Resource, db.session.scalars(watched), _remind_of, job=remind, only_if=_unsent_reminders)


def ask_if_still_correct() -> None:
    """Send one notice a month to each owner that has stale records."""
    stale = select(Resource.owner_id, func.count()).where(Resource.stale()).group_by(Resource.owner_id)
    counts = dict(db.session.execute(stale).all())
    once = f"inventory.stale {clock.today():%Y-%m}"

    def ask(owner: Organization) -> None:
        title = stale_title(counts[owner.id])
        notify(owner.id, Permission.KEEP_INVENTORY, title, about=owner, path=STALE_PATH, once=once)

    for_each(
        Organization, counts, ask, job=ask_if_still_correct, only_if=lambda owner: is_unsent(owner, once)
    )


def stale_title(count: int) -> str:
    return f"{count_of(count, 'resource')} not checked in {STALE_AFTER.days} days"


def _unsent_reminders(resource: Resource) -> list[Reminder]:
    return [
        due for due in reminders_for(Resource.id == resource.id) if is_unsent(resource.owner, due.occasion)
    ]


def _remind_of(resource: Resource) -> None:
    for due in reminders_for(Resource.id == resource.id):
        notify(
            resource.owner_id,
            Permission.KEEP_INVENTORY,
            due.title,
            about=resource,
            path=f"/resources/{resource.id}",
            body=due.detail,
            once=due.occasion,
        )


def _credentials(whose: ColumnElement[bool]) -> Iterator[Reminder]:
    due = select(Qualification).join(Qualification.resource).options(contains_eager(Qualification.resource))
    due = due.where(whose, _CREDENTIAL_IS_DUE)
    for held in db.session.scalars(due.order_by(Qualification.expires_on)).all():
        ending = _ending(held.expires_on, held.lasts_until <= clock.now())
        title = f"{held.resource}: {held.title} {ending}"
        detail = "Nobody is proposed for a position past the end of its credential."
        yield Reminder(held.resource, title, detail, "Renew", f"inventory.position {held.id} {ending}")


def _lots(whose: ColumnElement[bool]) -> Iterator[Reminder]:
    due = select(Lot).join(Lot.resource).options(contains_eager(Lot.resource))
    due = due.where(whose, _LOT_IS_DUE)
    for lot in db.session.scalars(due.order_by(Lot.expires_on)).all():
        ending = _ending(lot.expires_on, lot.lasts_until <= clock.now())
        title, detail = f"{lot.resource}: lot {lot.number} {ending}", f"{lot.quantity:,} are left in it."
        yield Reminder(lot.resource, title, detail, "Review", f"inventory.lot {lot.id} {ending}")


def _low_stocks(whose: ColumnElement[bool]) -> Iterator[Reminder]:
    refills = select(func.max(StockEntry.id)).where(
        StockEntry.resource_id == Resource.id, StockEntry.change > 0
    )
    watched = select(Resource, refills.scalar_subquery()).where(whose, _IS_WATCHED)
    for supply, last_refill in db.session.execute(watched.options(selectinload(Resource.lots))).all():
        if supply.needs_restocking:
            detail = (
                f"{supply.usable_at(clock.now()):,} in date; the restock level is {supply.restock_level:,}."
            )
            occasion = f"inventory.restock {supply.id} {last_refill}"
            yield Reminder(supply, f"{supply} needs restocking", detail, "Restock", occasion)


def _ending(day: date | None, is_over: bool) -> str:
    assert day is not None
    return f"{'expired' if is_over else 'expires'} on {show_date(day)}"
