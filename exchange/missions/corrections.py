"""Correcting the time of a step. The first event stays, and a new one says what changed and why."""

from datetime import datetime

from exchange.core import events
from exchange.core.access import Actor
from exchange.core.database import lock
from exchange.core.errors import Conflict
from exchange.core.roles import Permission
from exchange.core.times import show_time
from exchange.missions import overlaps
from exchange.missions.changes import pending
from exchange.missions.events import TIME_CORRECTED
from exchange.missions.models import Mission
from exchange.missions.notices import notify_other_side
from exchange.missions.rosters import swaps
from exchange.missions.steps import COLUMNS, MissionStep, label_of, recorder_of, times_of
from exchange.missions.t_card_board import cards
from exchange.missions.timing import check_year, resolve_correction

StepOfMission = tuple[Mission, MissionStep]


def correctable(mission: Mission, actor: Actor) -> dict[str, str]:
    """Return the recorded steps that this actor may correct, each with its name and time."""
    return {
        step: f"{label_of(mission, step)}, {show_time(at, mission.timezone)}"
        for step, at in times_of(mission).items()
        if actor.may(Permission.TRACK, recorder_of(mission, step))
    }


def correct(mission: Mission, actor: Actor, *, step: MissionStep, at: datetime, reason: str) -> Mission:
    """Correct the time of a step that your side recorded."""
    for one in filter(None, (mission.previous, mission, mission.following)):
        lock(one)
    if step not in times_of(mission):
        label = label_of(mission, step)
        raise Conflict(f"“{label}” has not been recorded, so there is nothing to correct.", field="step")
    actor.require(Permission.TRACK, recorder_of(mission, step))
    moving = _moving_with(mission, step)
    at = resolve_correction(at, mission.timezone, *_neighbours(moving))
    if step is MissionStep.DEPART:
        check_year(at, mission.created_at, mission.timezone)
    before = times_of(mission)[step]
    for one, one_step in moving:
        setattr(one, COLUMNS[one_step], at)
        _move_estimate(one, one_step, before, at)
    mission.recalled_at = mission.recalled_at and mission.released_at
    for one, one_step in dict(moving).items():
        _record(one, actor, one_step, before, reason)
    return mission


def _moving_with(mission: Mission, step: MissionStep) -> list[StepOfMission]:
    """Return the steps to move. A reassignment also moves the release and departure that it recorded."""
    if step is not MissionStep.REASSIGN or not (following := mission.following):
        return [(mission, step)]
    steps = [(mission, MissionStep.RELEASE), (mission, step), (following, MissionStep.DEPART)]
    moving = [(one, its) for one, its in steps if times_of(one).get(its) == mission.reassigned_at]
    return moving[1:] if mission.left_at and moving[0] == steps[0] else moving


def _neighbours(moving: list[StepOfMission]) -> tuple[datetime | None, datetime | None]:
    """Return the times of the steps before and after these, which may lie in an adjoining mission."""
    mission, step = moving[0]
    if step is MissionStep.CANCEL:
        return mission.created_at, None
    trip = filter(None, (mission.previous, mission, mission.following))
    times = {(one, its): at for one in trip for its, at in times_of(one).items()}
    first, last = (list(times).index(moment) for moment in (moving[0], moving[-1]))
    line = [None, *times.values(), None]
    return line[first], line[last + 2]


def _move_estimate(mission: Mission, step: MissionStep, before: datetime, at: datetime) -> None:
    """Move an arrival time that was derived from a step. One that was given stays if still possible."""

    def moved(estimate: datetime | None) -> datetime | None:
        follows = estimate and (estimate == before + mission.journey or estimate < at)
        return at + mission.journey if follows else estimate

    if step is MissionStep.DEPART:
        mission.eta = moved(mission.eta)
    elif step is (MissionStep.HEAD_HOME if mission.left_at else MissionStep.RELEASE):
        mission.home_eta = moved(mission.home_eta)


def _record(mission: Mission, actor: Actor, step: MissionStep, before: datetime, reason: str) -> None:
    at, zone = times_of(mission)[step], mission.timezone
    cards.fit_to_corrected_times(mission)
    overlaps.refuse_overlapping_missions(mission)
    pending.match_reassignment_time(mission)
    swaps.refuse_if_outside_trip(mission, step, at)
    summary = f"Corrected “{label_of(mission, step)}” from {show_time(before, zone)} to {show_time(at, zone)}"
    detail = {"step": step, "from": before.isoformat(), "to": at.isoformat()}
    events.record(mission, TIME_CORRECTED, actor, summary, note=reason, detail=detail)
    notify_other_side(mission, actor, f"A time was corrected for {mission.resource}", f"{summary}. {reason}")
