"""Refuses past times that would put a unit in two places at once. Holds do the same for the future."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import timedelta

from sqlalchemy import bindparam, func, or_, select

from exchange.core.errors import Conflict
from exchange.core.hot_queries import HotQuery
from exchange.core.times import show_time
from exchange.inventory.hold_models import Hold
from exchange.inventory.windows import FOREVER, Taken, most_taken
from exchange.missions.models import Mission
from exchange.missions.steps import times_of

_ROUNDING = timedelta(minutes=1)  # a form's times have no seconds
_ENDED_AT = func.coalesce(Mission.home_at, Mission.reassigned_at)
_OTHER_TRIPS = HotQuery(
    select(Mission, Hold)
    .join(Hold, Mission.hold_id == func.coalesce(Hold.parent_id, Hold.id))
    .where(Hold.resource_id.in_(bindparam("resource_ids")), ~Hold.relieved)
    .where(Mission.id != bindparam("mission_id"), Mission.departed_at.is_not(None))
    .where(or_(_ENDED_AT.is_(None), bindparam("since") < _ENDED_AT))
    .order_by(Mission.departed_at),
    Mission.departed_at,
    Mission.home_at,
    Mission.reassigned_at,
    Hold.relieved,
    usually_empty=True,
)


def refuse_overlapping_missions(mission: Mission) -> None:
    """Refuse times that would put a unit, or one of its crew, on two missions at once.

    Only the recorded part of the trip counts, so that an earlier trip can still be entered later.
    """
    if not mission.hold or mission.hold.consumes or not mission.departed_at:
        return
    parts = [part for part in (mission.hold, *mission.hold.parts) if not part.relieved]
    others = defaultdict(list)
    for other, part in _other_trips(mission, parts):
        others[part.resource_id].append(_time_away(other, part))
    for part in parts:
        start = _time_away(mission, part).start + _ROUNDING
        end = max(max(times_of(mission).values()) - _ROUNDING, start + timedelta.resolution)
        overlapping = [span for span in others[part.resource_id] if most_taken([span], start, end)]
        if overlapping and most_taken(overlapping, start, end) + part.quantity > part.resource.quantity:
            raise Conflict(_refusal(mission, part, overlapping[0]), field="at")


def _other_trips(mission: Mission, parts: list[Hold]) -> Iterable[tuple[Mission, Hold]]:
    which = {"mission_id": mission.id, "resource_ids": [part.resource_id for part in parts]}
    return _OTHER_TRIPS.rows(ignoring=mission, since=mission.departed_at, **which)


def _time_away(mission: Mission, part: Hold) -> Taken:
    """Return the span for which one held resource was away, which is shorter if it joined later."""
    assert mission.hold is not None
    assert mission.departed_at is not None
    joined_at = part.starts_at if part.starts_at > mission.hold.starts_at else mission.departed_at
    return Taken(max(mission.departed_at, joined_at), mission.ended_at or FOREVER, part.quantity)


def _refusal(mission: Mission, part: Hold, other: Taken) -> str:
    """Word the refusal without naming the other mission, which this one's requester may not see."""
    until = "" if other.end == FOREVER else f" until {show_time(other.end, mission.timezone)}"
    since = show_time(other.start, mission.timezone)
    return (
        f"{part.resource} was away on another mission from {since}{until}, so it cannot have been on this "
        "one too. Check this time, or have its owner correct the one that is wrong."
    )
