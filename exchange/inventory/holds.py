"""The only code that writes holds. It locks the resources, checks again that they are free, and writes."""

from collections.abc import Collection, Iterable
from datetime import datetime, timedelta

from sqlalchemy import bindparam, select
from sqlalchemy.orm import lazyload

from exchange.core import clock
from exchange.core.database import add, db, lock, lock_all
from exchange.core.errors import Conflict, Invalid
from exchange.core.hot_queries import HotQuery
from exchange.core.related import load_related
from exchange.core.times import show_time
from exchange.core.words import spoken
from exchange.inventory import present_location
from exchange.inventory.availability import active_holds, at_home, blackouts_of, everyone_in, free_units
from exchange.inventory.hold_models import Blackout, Hold, HoldState
from exchange.inventory.models import KeepBack, Resource
from exchange.inventory.vocabulary import Status
from exchange.inventory.windows import FOREVER

_ONE_SECOND = timedelta(seconds=1)
_LEVELS = HotQuery(
    select(KeepBack)
    .options(lazyload("*"))
    .where(
        KeepBack.owner_id.in_(bindparam("owner_ids")), KeepBack.definition_id.in_(bindparam("definition_ids"))
    )
    .order_by(KeepBack.id),
    KeepBack,
    usually_empty=True,
)


def place(
    resource: Resource,
    quantity: int,
    starts_at: datetime,
    ends_at: datetime,
    *,
    leaves_home: bool = True,
    override_keep_back: bool = False,
) -> Hold:
    """Take units of a resource, and its members with it, or raise `Conflict`."""
    hold, *parts = _drafts(resource, quantity, starts_at, ends_at, leaves_home)
    _check([hold, *parts], starts_at, ends_at, keep_back=leaves_home and not override_keep_back)
    hold.parts = parts
    return add(hold)


def add_part(
    hold: Hold,
    resource: Resource,
    *,
    quantity: int = 1,
    starts_at: datetime | None = None,
    override_keep_back: bool = False,
) -> Hold:
    """Have a named person or vehicle join a hold for the rest of its time."""
    _check_active(hold)
    held = {one.resource_id: one for one in hold.with_parts}
    if resource.id in held:
        return held[resource.id]
    start = min(starts_at or max(hold.starts_at, clock.now()), hold.ends_at - _ONE_SECOND)
    drafts = _drafts(resource, quantity, start, hold.ends_at, hold.leaves_home)
    joining = [part for part in drafts if part.resource.id not in held]
    _check(joining, start, _end_from_now(hold), keep_back=hold.leaves_home and not override_keep_back)
    for part in joining:
        part.state = hold.state
    hold.parts += joining
    db.session.flush()
    return joining[0]


def release_part(hold: Hold, resource: Resource) -> None:
    """Release one part of a hold, with its own members, while the rest stays held."""
    leaving = {one.id for one in (resource, *everyone_in(resource))}
    relieved = [part for part in hold.active_parts if part.resource_id in leaving]
    for part in relieved:
        part.relieved = True
    _release(relieved)


def reschedule(
    hold: Hold,
    *,
    starts_at: datetime | None = None,
    ends_at: datetime | None = None,
    override_keep_back: bool = False,
) -> None:
    """Move a hold's start or end, refusing time that is promised to someone else or blacked out."""
    _check_active(hold)
    start, end = starts_at or hold.starts_at, ends_at or hold.ends_at
    _check_window(start, end)
    keep_back = hold.leaves_home and not override_keep_back
    from_the_start = [one for one in hold.with_parts if one.starts_at <= max(start, hold.starts_at)]
    if start < hold.starts_at:
        _check(from_the_start, start, min(end, hold.starts_at), keep_back=keep_back)
    if end > hold.ends_at:
        _check(hold.with_parts, max(start, hold.ends_at), end, keep_back=keep_back)
    for one in hold.with_parts:
        one.starts_at = start if one in from_the_start else min(one.starts_at, end - _ONE_SECOND)
        one.ends_at = end


def confirm(hold: Hold) -> None:
    _check_active(hold)
    for one in hold.with_parts:
        if one.state is HoldState.TENTATIVE:
            one.state = HoldState.CONFIRMED


def send_out(hold: Hold, at: datetime) -> None:
    """Mark the units as having left. If they leave early, the hold starts early too."""
    _check_active(hold)
    leaving_at = max(at, clock.now())
    _check(hold.with_parts, leaving_at, max(hold.ends_at, leaving_at + _ONE_SECOND), keep_back=False)
    for one in hold.with_parts:
        one.starts_at, one.state = min(one.starts_at, leaving_at), HoldState.OUT


def undo_departure(hold: Hold, starts_at: datetime) -> None:
    """Mark the units as never having left, and hold them from `starts_at` as before."""
    present_location.bring_home(hold)
    for one in hold.with_parts:
        one.starts_at = max(one.starts_at, min(starts_at, one.ends_at - _ONE_SECOND))
        one.state = HoldState.CONFIRMED


def undo_release(hold: Hold) -> None:
    """Mark the units as still away. This is refused if someone else has taken a hold on them since."""
    away = [hold, *(part for part in hold.parts if not part.relieved)]
    for one in away:
        one.state = HoldState.OUT
    _check(away, hold.starts_at, _end_from_now(hold), keep_back=False)


def release(hold: Hold) -> None:
    _release(hold.with_parts)


def _release(holds: Iterable[Hold]) -> None:
    for hold in holds:
        if hold.state is HoldState.OUT:
            present_location.bring_home(hold)
        hold.state = HoldState.RELEASED


def _end_from_now(hold: Hold) -> datetime:
    return max(hold.ends_at, clock.now() + _ONE_SECOND)


def _drafts(resource: Resource, quantity: int, start: datetime, end: datetime, leaves: bool) -> list[Hold]:
    """Return unsaved holds on a resource and on each of its members."""
    _check_window(start, end)
    if resource.owner.peer_id:
        raise Conflict(f"{resource} is on another exchange, which alone can promise it.", field="resource_id")
    if quantity < 1:
        raise Invalid("A hold takes at least one unit.", field="quantity")
    wanted = [(resource, quantity), *((one, one.quantity or 1) for one in _locked_members(resource))]
    window = {"starts_at": start, "ends_at": end, "leaves_home": leaves}
    return [Hold(resource=one, quantity=units, consumes=one.is_supply, **window) for one, units in wanted]


def _locked_members(team: Resource) -> list[Resource]:
    """Lock a team and its members, and return the members. They may change while this waits for a lock."""
    locked: set[Resource] = set()
    while (found := {team, *everyone_in(team)}) - locked:
        _lock_all(found)
        locked |= found
    return sorted(found - {team}, key=lambda member: member.id)


def _lock_all(resources: Collection[Resource]) -> None:
    if lock_all(resources):
        load_related(resources, "owner", "definition")


def _check_active(hold: Hold) -> None:
    if hold.state is HoldState.RELEASED:
        raise Conflict(f"{hold.resource} is no longer held.")


def _check_window(start: datetime, end: datetime) -> None:
    if end <= start:
        raise Invalid("A resource must be promised until a time after it leaves.", field="until")


def _check(holds: list[Hold], start: datetime, end: datetime, *, keep_back: bool) -> None:
    if not (wanted := [hold for hold in holds if not hold.shipped]):
        return
    _lock_all([hold.resource for hold in wanted if hold.id])  # those of unsaved holds are locked already
    ids = [hold.resource.id for hold in wanted]
    others: list[Hold | Blackout] = [*active_holds(ids), *blackouts_of(ids)]
    for hold in wanted:
        competitors = [one for one in others if one.resource_id == hold.resource.id and one is not hold]
        _check_free(hold, competitors, start, end)
    if keep_back:
        for level in _levels_of([hold.resource for hold in wanted]):
            lock(level)
            _check_keep_back(level, wanted, start, end)


def _check_free(hold: Hold, competitors: list[Hold | Blackout], start: datetime, end: datetime) -> None:
    resource = hold.resource
    if resource.status is not Status.AVAILABLE and hold.state is not HoldState.OUT:
        raise Conflict(f"{resource} is {spoken(resource.status)}.", field="resource_id")
    free = free_units(resource, (one.taken for one in competitors), start, end)
    if free >= hold.quantity:
        return
    in_the_way = [one for one in competitors if one.taken.start < end and one.taken.end > start]
    if resource.quantity == 1 and not free and in_the_way and not hold.consumes:
        last = max(in_the_way, key=lambda one: one.taken.end)
        raise Conflict(f"{resource} is {_why_taken(last)}.", field="resource_id")
    message = f"Only {free:,} of {resource} are free for that time, not {hold.quantity:,}."
    raise Conflict(message, field="quantity")


def _why_taken(competitor: Hold | Blackout) -> str:
    if competitor.taken.end == FOREVER:
        return "already promised and is late home"
    until = show_time(competitor.ends_at, competitor.resource.owner.timezone)
    return f"{'blacked out' if isinstance(competitor, Blackout) else 'already promised'} until {until}"


def _levels_of(resources: list[Resource]) -> list[KeepBack]:
    return _LEVELS.all(
        owner_ids=[*{resource.owner_id for resource in resources}],
        definition_ids=[*{resource.definition_id for resource in resources}],
    )


def _check_keep_back(level: KeepBack, wanted: list[Hold], start: datetime, end: datetime) -> None:
    pool = (level.owner_id, level.definition_id)
    leaving = sum(
        one.quantity for one in wanted if (one.resource.owner_id, one.resource.definition_id) == pool
    )
    if leaving and (left := at_home(*pool, start, end, besides=wanted) - leaving) < level.quantity:
        raise Conflict(
            f"That would leave {max(left, 0):,} of {level.definition.name} at home, "
            f"and the owner keeps back {level.quantity:,}."
        )
