"""Transfers of command, and what becomes of a position when its holder leaves."""

from collections.abc import Sequence
from datetime import datetime

from sqlalchemy import bindparam, select
from sqlalchemy.orm import lazyload

from exchange.command import notices
from exchange.command.organization import people, positions
from exchange.command.organization.models import Position, Staffer, Transfer
from exchange.command.organization.titles import PositionKind
from exchange.core import events
from exchange.core.access import Actor
from exchange.core.database import add
from exchange.core.errors import Conflict
from exchange.core.hot_queries import HotQuery
from exchange.missions.arrivals.models import Arrival
from exchange.missions.models import Mission
from exchange.missions.steps import MissionStep
from exchange.missions.t_card_board.models import Card
from exchange.missions.timing import resolve_time

_HELD_FROM_MISSION, _HELD_FROM_ARRIVAL = (
    HotQuery(
        select(Position).options(lazyload("*")).join(Card).where(unit_id == bindparam("id")),
        Position.card_id,
        usually_empty=True,
    )
    for unit_id in (Card.mission_id, Card.arrival_id)
)


def transfer_command(
    position: Position,
    actor: Actor,
    *,
    person: str,
    situation: str,
    assignments: str = "",
    needs: str = "",
    at: datetime | None = None,
) -> Transfer:
    """Hand command to someone who is checked in, with a briefing, and tell everyone on the incident."""
    command = position.command
    command.lock_and_check(actor)
    if position.kind is not PositionKind.COMMANDER or not position.person:
        raise Conflict(f"Only a commander can transfer command. Fill the position of {position} instead.")
    incoming = people.find_person(command, person)
    if (held := positions.held_by(command, incoming)) and held.kind is PositionKind.COMMANDER:
        raise Conflict(f"{incoming.name} is already in command.", field="person")
    last = max((one.at for one in Transfer.of(command)), default=None)
    at = resolve_time(at, command.timezone, after=last, what="the last transfer")
    if held:
        positions.fill_position(held, actor)
    briefing = {"situation": situation, "assignments": assignments, "needs": needs}
    names = {"outgoing": position.holder, "incoming": incoming.name}
    transfer = add(Transfer(command=command, at=at, **names, **briefing))
    position.set_holder(incoming)
    summary = f"Command passed from {transfer.outgoing} to {transfer.incoming}"
    positions.record_change(position, "transfer", actor, summary, at=at, note=situation)
    notices.command_transferred(transfer)
    return transfer


def check_out_staff(staffer: Staffer, actor: Actor, *, at: datetime | None = None) -> Staffer:
    """Check out one of the command's own staff, whose position then falls to its supervisor."""
    staffer.command.lock_and_check(actor)
    if staffer.checked_out_at:
        raise Conflict(f"{staffer} has already checked out.")
    at = resolve_time(at, staffer.timezone, after=staffer.checked_in_at, what=f"{staffer} checked in")
    for position in Position.of(staffer.command, person=staffer.key):
        positions.fill_position(position, actor)
    staffer.checked_out_at = at
    events.record(staffer, "check_out", actor, f"Checked out {staffer}", at=at, also=[staffer.command])
    return staffer


def require_command_transferred(mission: Mission, _: Actor, __: events.Event) -> None:
    """Refuse to let a commander's unit go before a transfer. An owner's recall is never refused."""
    for position in _positions_held_from(mission):
        if position.kind is PositionKind.COMMANDER:
            raise Conflict(f"{position.holder} is in command of {position.command}. Transfer command first.")


def vacate_positions(leaving: Mission | Arrival, actor: Actor, _: events.Event) -> None:
    for position in _positions_held_from(leaving):
        _vacate(position, actor)


def vacate_positions_of_relieved_crew(mission: Mission, actor: Actor, _: events.Event) -> None:
    for position in _positions_held_from(mission):
        if not people.is_checked_in(position.command, position.person or ""):
            _vacate(position, actor)


def refuse_if_crew_holds_a_position(mission: Mission, _: Actor, event: events.Event) -> None:
    if event.detail["step"] == MissionStep.CHECK_IN and (held := _positions_held_from(mission)):
        raise Conflict(f"{held[0].holder} came with it, and is {held[0]}. Fill that position anew first.")


def _positions_held_from(unit: Mission | Arrival) -> Sequence[Position]:
    return (_HELD_FROM_MISSION if isinstance(unit, Mission) else _HELD_FROM_ARRIVAL).all(id=unit.id)


def _vacate(position: Position, actor: Actor) -> None:
    summary = f"{position.holder} has left, so {position} is unfilled"
    position.set_holder(None)
    positions.record_change(position, "vacate", actor, summary)
    urgent = position.kind is PositionKind.COMMANDER
    notices.notify_command(position.command, summary, path=position.command.path, urgent=urgent)
