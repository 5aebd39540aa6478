"""Ending a mission early, once it has left home."""

from datetime import datetime

from exchange.core.access import Actor
from exchange.core.database import lock
from exchange.missions import movement
from exchange.missions.events import MISSION_RECALLED, MISSION_TURNED_BACK
from exchange.missions.models import Mission
from exchange.missions.notices import notify_other_side
from exchange.orders import recall_and_reassign


def recall(mission: Mission, actor: Actor, *, reason: str, at: datetime | None = None) -> Mission:
    """Take a unit back, as its owner. No sign-off can keep it, and its line is short again."""
    lock(mission.offer.line.order)
    movement.release_or_recall(mission, MISSION_RECALLED, actor, at, reason)
    mission.recalled_at = mission.released_at
    recall_and_reassign.reopen_line(mission.offer, actor, reason)
    title = f"{mission.provider} has recalled {mission.resource}"
    notify_other_side(mission, actor, title, reason, urgent=True)
    return mission


def turn_back(mission: Mission, actor: Actor, *, reason: str, at: datetime | None = None) -> Mission:
    """Send home, as the requester, a unit that is on its way and no longer needed."""
    movement.release_or_recall(mission, MISSION_TURNED_BACK, actor, at, reason)
    notify_other_side(mission, actor, f"Turn back {mission.resource}: it is not needed", reason, urgent=True)
    return mission
