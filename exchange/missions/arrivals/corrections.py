"""Putting right when an unrequested arrival came, was accepted or left."""

from datetime import datetime
from enum import StrEnum

from exchange.core import events
from exchange.core.access import Actor
from exchange.core.database import lock
from exchange.core.errors import Conflict
from exchange.core.roles import Permission
from exchange.core.times import show_time
from exchange.core.words import label_for
from exchange.missions.arrivals.arrivals import card_of
from exchange.missions.arrivals.models import Arrival
from exchange.missions.t_card_board.cards import fit_history
from exchange.missions.timing import resolve_correction


class ArrivalStep(StrEnum):
    """`LEAVE` stands for checking out and for being turned away."""

    ARRIVE = "arrive"
    ACCEPT = "accept"
    LEAVE = "leave"


_COLUMNS = dict(zip(ArrivalStep, ("arrived_at", "accepted_at", "left_at"), strict=True))


def correctable(arrival: Arrival) -> dict[ArrivalStep, str]:
    times = _times_of(arrival).items()
    return {step: f"{label_for(step)}, {show_time(at, arrival.timezone)}" for step, at in times}


def correct_arrival(
    arrival: Arrival, actor: Actor, *, step: ArrivalStep, at: datetime, reason: str
) -> Arrival:
    """Correct when an unrequested arrival came, was accepted or left."""
    actor.require(Permission.TRACK, arrival.requester_id)
    lock(arrival)
    times, label, zone = _times_of(arrival), label_for(step), arrival.timezone
    if arrival.mission_id:
        raise Conflict(f"{arrival} now has a mission. Correct its times there.")
    if step not in times:
        raise Conflict(f"“{label}” has not been recorded, so there is nothing to correct.", field="step")
    line, place = [None, *times.values(), None], list(times).index(step)
    at = resolve_correction(at, zone, line[place], line[place + 2])
    setattr(arrival, _COLUMNS[step], at)
    if arrival.accepted_at and (card := card_of(arrival)):
        fit_history(card, arrival.accepted_at, arrival.left_at)
    summary = f"Corrected “{label}” from {show_time(times[step], zone)} to {show_time(at, zone)}"
    events.record(arrival, "correct", actor, summary, note=reason)
    return arrival


def _times_of(arrival: Arrival) -> dict[ArrivalStep, datetime]:
    return {step: at for step, column in _COLUMNS.items() if (at := getattr(arrival, column))}
