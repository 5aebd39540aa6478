"""What is free and when, worked out from holds and blackouts. Nothing here is stored."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import datetime

from sqlalchemy import bindparam, func, select
from sqlalchemy.orm.attributes import set_committed_value

from exchange.core import clock
from exchange.core.database import db, locks_rows
from exchange.core.hot_queries import HotQuery
from exchange.inventory.batches import batches
from exchange.inventory.hold_models import Blackout, Hold
from exchange.inventory.models import Resource, team_members
from exchange.inventory.vocabulary import Status
from exchange.inventory.windows import FOREVER, Taken, most_taken

_ACTIVE = select(Hold).where(Hold.active(), Hold.resource_id.in_(bindparam("ids")))
_HOLDS = HotQuery(_ACTIVE, Hold.state)
_HOLDS_AFRESH = HotQuery(
    _ACTIVE.execution_options(populate_existing=True),
    *(getattr(Hold, name) for name in (*Hold.__table__.c.keys(), "parts")),
)
_BLACKOUTS = HotQuery(
    select(Blackout)
    .where(Blackout.ends_at > bindparam("now"), Blackout.resource_id.in_(bindparam("ids")))
    .order_by(Blackout.starts_at),
    Blackout.starts_at,
    Blackout.ends_at,
    usually_empty=True,
)
_MEMBER_IDS = HotQuery(
    select(team_members.c.team_id, Resource.id)
    .join(Resource, Resource.id == team_members.c.member_id)
    .where(team_members.c.team_id.in_(bindparam("ids")))
    .order_by(Resource.code),
    Resource.code,
    Resource.members,
)
_RESOURCES = HotQuery(select(Resource).where(Resource.id.in_(bindparam("ids"))))


def active_holds(resource_ids: Iterable[int]) -> list[Hold]:
    """Return the holds on these resources that have not been released, earliest first, as they now are."""
    query = _HOLDS_AFRESH if locks_rows() else _HOLDS
    held = (hold for batch in batches(resource_ids) for hold in query.all(ids=batch))
    return sorted(held, key=lambda hold: (hold.starts_at, hold.id))


def held_among(resource_ids: Iterable[int]) -> Iterator[Resource]:
    for batch in batches(resource_ids):
        held = select(Hold.resource_id).where(Hold.resource_id.in_(batch), Hold.active())
        yield from db.session.scalars(select(Resource).where(Resource.id.in_(held))).all()


def blackouts_of(resource_ids: Iterable[int]) -> list[Blackout]:
    """Return the blackouts of these resources that are not yet over."""
    return [one for batch in batches(resource_ids) for one in _BLACKOUTS.all(ids=batch, now=clock.now())]


def unavailable(resource_ids: Collection[int]) -> dict[int, list[Taken]]:
    """Return the spans for which each resource is held or blacked out. A free one has an empty list."""
    spans = defaultdict(list)
    taking: list[Hold | Blackout] = [*active_holds(resource_ids), *blackouts_of(resource_ids)]
    for one in taking:
        spans[one.resource_id].append(one.taken)
    return spans


def free_units(resource: Resource, spans: Iterable[Taken], start: datetime, end: datetime) -> int:
    """Return how many of its own units are free for a whole window, ignoring its status and its members."""
    return max(0, resource.usable_at(start) - most_taken(spans, start, end))


def free_among(resources: Sequence[Resource], start: datetime, end: datetime) -> list[Resource]:
    """Return the resources of which one unit, with all its members, could be held for a whole window."""
    load_members(resources)
    members = {resource: everyone_in(resource) for resource in resources}
    spans = unavailable([one.id for resource in resources for one in (resource, *members[resource])])

    def has(resource: Resource, units: int) -> bool:
        free = free_units(resource, spans[resource.id], start, end)
        return resource.status is Status.AVAILABLE and free >= units

    return [
        resource
        for resource in resources
        if has(resource, 1) and all(has(member, member.quantity or 1) for member in members[resource])
    ]


def most_held(resource: Resource) -> int:
    return most_taken((hold.taken for hold in active_holds([resource.id])), clock.now(), FOREVER)


def next_hold(resource: Resource, *, besides: Hold | None = None) -> Hold | None:
    """Return the next hold on a resource or on one of its members. For a part, return the whole hold."""
    for hold in active_holds(one.id for one in (resource, *everyone_in(resource))):
        whole = db.session.get_one(Hold, hold.parent_id) if hold.parent_id else hold
        if whole is not besides and hold.taken.quantity and hold.taken.end > clock.now():
            return whole
    return None


def at_home(
    owner_id: int, definition_id: int, start: datetime, end: datetime, *, besides: Collection[Hold] = ()
) -> int:
    """Return the fewest available units of a definition that an owner has at home during a window."""
    pool = (
        Resource.owner_id == owner_id,
        Resource.definition_id == definition_id,
        Resource.status == Status.AVAILABLE,
    )
    owned = db.session.scalar(select(func.sum(Resource.quantity)).where(*pool)) or 0
    away = select(Hold).join(Hold.resource).where(*pool, Hold.leaves_home, Hold.active())
    found = db.session.scalars(away.execution_options(populate_existing=True))
    return owned - most_taken((hold.taken for hold in found if hold not in besides), start, end)


def pools_now(owner_id: int) -> dict[int | None, tuple[int, int]]:
    """Return, by definition ID, how many available units an owner has and how many of those are away."""
    pool, now = (Resource.owner_id == owner_id, Resource.status == Status.AVAILABLE), clock.now()
    holding = (
        select(Hold, Resource.definition_id).join(Hold.resource).where(*pool, Hold.leaves_home, Hold.active())
    )
    away = Counter[int | None]()
    for hold, definition_id in db.session.execute(holding):
        away[definition_id] += hold.taken.quantity * (hold.taken.start <= now < hold.taken.end)
    owned = select(Resource.definition_id, func.sum(Resource.quantity)).where(*pool)
    return {
        key: (units, away[key]) for key, units in db.session.execute(owned.group_by(Resource.definition_id))
    }


def everyone_in(team: Resource) -> list[Resource]:
    """Return a team's members, and their members, each once."""
    load_members([team])
    found: dict[int, Resource] = {}
    waiting = list(team.members)
    while waiting:
        member = waiting.pop()
        if member.id not in found and member.id != team.id:
            found[member.id] = member
            waiting += member.members
    return list(found.values())


def load_members(teams: Iterable[Resource]) -> None:
    """Load the members of teams a level at a time, not a member at a time."""
    seen = level = set(teams)
    while level:
        unread = {team.id: team for team in level if "members" not in vars(team) and team.id}
        pairs = [pair for batch in batches(unread) for pair in _MEMBER_IDS.rows(ids=batch)]
        ids = batches(member_id for _, member_id in pairs)
        resources = {one.id: one for batch in ids for one in _RESOURCES.all(ids=batch)}
        members = defaultdict(list)
        for team_id, member_id in pairs:
            members[team_id].append(resources[member_id])
        for team_id, team in unread.items():
            set_committed_value(team, "members", members[team_id])
        level = {member for team in level for member in team.members} - seen
        seen = seen | level
