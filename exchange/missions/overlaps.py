"""Holds keep a unit from being in two places from now on. This does so for times that are entered late."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import timedelta

from sqlalchemy import func, or_, select

from exchange.core.database import db
from exchange.core.errors import Conflict
from exchange.core.times import show_time
from exchange.inventory.hold_models import Hold
from exchange.inventory.windows import FOREVER, Taken, most_taken
from exchange.missions.models import Mission
from exchange.missions.steps import times_of

_ROUNDING = timedelta(minutes=1)  # a form's times have no seconds


def refuse_two_places(mission: Mission) -> None:
    """Only the recorded part of a trip counts, so last week's papers can be entered after this week's."""
    if not mission.hold or mission.hold.consumes or not mission.departed_at:
        return
    parts = [part for part in (mission.hold, *mission.hold.parts) if not part.relieved]
    others = defaultdict(list)
    for other, part in _other_trips(mission, parts):
        others[part.resource_id].append((other, _away(other, part)))
    for part in parts:
        start = _away(mission, part).start + _ROUNDING
        end = max(max(times_of(mission).values()) - _ROUNDING, start + timedelta.resolution)
        rivals = [(one, span) for one, span in others[part.resource_id] if most_taken([span], start, end)]
        if (
            rivals
            and most_taken((span for _, span in rivals), start, end) + part.quantity > part.resource.quantity
        ):
            raise Conflict(_why(mission, part, rivals[0][1]), field="at")


def _other_trips(mission: Mission, parts: list[Hold]) -> Iterable[tuple[Mission, Hold]]:
    ended_at = func.coalesce(Mission.home_at, Mission.reassigned_at)
    trips = (
        select(Mission, Hold)
        .join(Hold, Mission.hold_id == func.coalesce(Hold.parent_id, Hold.id))
        .where(Hold.resource_id.in_([part.resource_id for part in parts]), ~Hold.relieved)
        .where(Mission.id != mission.id, Mission.departed_at.is_not(None))
        .where(or_(ended_at.is_(None), ended_at > mission.departed_at))
    )
    return [(one, part) for one, part in db.session.execute(trips.order_by(Mission.departed_at))]


def _away(mission: Mission, part: Hold) -> Taken:
    """Someone who joined a mission later is away only from then."""
    assert mission.hold is not None
    assert mission.departed_at is not None
    joined_at = part.starts_at if part.starts_at > mission.hold.starts_at else mission.departed_at
    return Taken(max(mission.departed_at, joined_at), mission.ended_at or FOREVER, part.quantity)


def _why(mission: Mission, part: Hold, rival: Taken) -> str:
    """The other mission is not named, since this one's requester may not see it."""
    until = "" if rival.end == FOREVER else f" until {show_time(rival.end, mission.timezone)}"
    since = show_time(rival.start, mission.timezone)
    return (
        f"{part.resource} was away on another mission from {since}{until}, so it cannot have been on this "
        "one too. Check this time, or have its owner correct the one that is wrong."
    )
