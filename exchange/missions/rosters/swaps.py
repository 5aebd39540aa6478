"""Correcting the time of a crew swap, or striking it out. The timeline keeps both entries."""

from datetime import datetime

from exchange.core import events
from exchange.core.access import Actor
from exchange.core.database import lock, reread
from exchange.core.errors import Conflict, Invalid
from exchange.core.times import show_time
from exchange.core.workflow import EventKind
from exchange.missions import undo_blockers
from exchange.missions.events import CREW_SWAP_CORRECTED, CREW_SWAP_STRUCK_OUT
from exchange.missions.lifecycle import lock_as_provider
from exchange.missions.models import UNFINISHED, Mission, MissionState
from exchange.missions.notices import notify_other_side
from exchange.missions.rosters import rosters
from exchange.missions.rosters.models import Swap
from exchange.missions.steps import MissionStep
from exchange.missions.t_card_board.models import Card
from exchange.missions.timing import resolve_time


def correct_swap(swap: Swap, actor: Actor, *, at: datetime, reason: str) -> Swap:
    """Correct, as the provider, the time of a crew swap."""
    mission, zone = _lock_mission_of(swap, actor), swap.timezone
    at = resolve_time(at, zone, after=mission.departed_at, what="its departure")
    for entry in swap.left:
        at = resolve_time(at, zone, after=entry.starts_at, what=f"{entry} joined")
    ends = {f"{entry} left": entry.ends_at for entry in swap.joined} | {"the mission ended": mission.ended_at}
    for what, end in ends.items():
        if end and at > end:
            raise Invalid(f"That is after {what}, at {show_time(end, zone)}.", field="at")
    summary = f"Corrected the crew swap from {show_time(swap.at, zone)} to {show_time(at, zone)}"
    swap.at = at
    for entry in swap.joined:
        entry.starts_at = at
    for entry in swap.left:
        entry.ends_at = at
    _record_correction(mission, actor, CREW_SWAP_CORRECTED, summary, reason)
    return swap


def strike_swap(swap: Swap, actor: Actor, *, reason: str) -> Mission:
    """Strike out, as the provider, the last crew swap. The roster is again as it was before."""
    mission = _lock_mission_of(swap, actor)
    if mission.state is MissionState.REASSIGNED:
        raise Conflict(f"That crew has gone on to {mission.following}. Swap it back there.")
    if swap is not Swap.of(mission)[-1]:
        raise Conflict("Another crew swap came after it. Strike that out first.")
    summary = f"Struck out the crew swap entered for {show_time(swap.at, swap.timezone)}: {swap}"
    for entry in swap.joined:
        rosters.remove_entry(mission, entry)
    for entry in swap.left:
        if mission.state in UNFINISHED:
            rosters.restore_hold(mission, entry)
        entry.ends_at = None
    for entry in rosters.serving_on(mission):
        entry.is_leader = entry.name == swap.former_leader
    Card.of(mission).unnamed += swap.counted
    reread(swap, "joined")
    swap.strike()
    rosters.recount(mission)
    undo_blockers.refuse_if_shared_with_peer(mission)
    _record_correction(mission, actor, CREW_SWAP_STRUCK_OUT, summary, reason)
    return mission


def refuse_if_outside_trip(mission: Mission, step: MissionStep, at: datetime) -> None:
    """Refuse a corrected time that would leave a crew swap before the departure or after the return."""
    ends_trip = step in (MissionStep.RETURN, MissionStep.REASSIGN)
    for swap in Swap.of(mission):
        if (step == MissionStep.DEPART and swap.at < at) or (ends_trip and swap.at > at):
            which = f"The crew swap at {show_time(swap.at, mission.timezone)}"
            raise Invalid(f"{which} would fall outside {mission}. Correct that first.", field="at")


def _lock_mission_of(swap: Swap, actor: Actor) -> Mission:
    mission = swap.mission
    lock_as_provider(mission, actor)
    lock(mission, reread_all=True)
    if swap not in Swap.of(mission):
        raise Conflict("That has already been struck out.")
    return mission


def _record_correction(
    mission: Mission, actor: Actor, action: EventKind[Mission], summary: str, reason: str
) -> None:
    events.record(mission, action, actor, summary, note=reason)
    title = f"The roster of {mission.resource} was corrected"
    notify_other_side(mission, actor, title, f"{summary}. {reason}")
