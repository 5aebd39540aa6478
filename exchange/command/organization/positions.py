"""Adding, moving, filling and closing positions."""

from typing import Any

from sqlalchemy import update

from exchange.command.models import Command
from exchange.command.organization import people
from exchange.command.organization.models import Person, Position
from exchange.command.organization.titles import (
    HOME_SECTIONS,
    OPERATIONS,
    SECTIONS,
    SUPERVISORS,
    PositionKind,
    full_name,
)
from exchange.command.planning.models import Period
from exchange.core import clock, events
from exchange.core.access import Actor
from exchange.core.database import add, db
from exchange.core.errors import Conflict, Invalid, NotFound
from exchange.core.words import listed, spoken


def add_position(
    command: Command, actor: Actor, *, kind: PositionKind, name: str = "", parent_id: int | None = None
) -> Position:
    """Add a position. By default a tactical one goes under Operations, and any other under command."""
    command.lock_and_check(actor)
    position = Position(command_id=command.id, kind=kind)
    _place(position, command, name, parent_id)
    record_change(add(position), "add", actor, f"Added the position of {position}")
    return position


def move_position(
    position: Position, actor: Actor, *, name: str = "", parent_id: int | None = None
) -> Position:
    """Rename a position, or give it another supervisor."""
    _lock_and_check(position, actor)
    before = position.title
    _place(position, position.command, name, parent_id)
    for below in Position.of(position.command, is_open=True):
        if position in below.chain:
            _check_section(below.kind, below.chain[-1])
    summary = f"Moved {position}" if before == position.title else f"Renamed {before} to {position}"
    record_change(position, "move", actor, summary)
    return position


def fill_position(position: Position, actor: Actor, *, person: str | None = None) -> Position:
    """Give a position to someone who is checked in. With nobody, it falls to its supervisor."""
    _lock_and_check(position, actor)
    if position.kind is PositionKind.COMMANDER and position.person:
        raise Conflict(f"{position.holder} is in command. Record a transfer of command, with its briefing.")
    chosen = people.find_person(position.command, person) if person else None
    if chosen and (held := held_by(position.command, chosen)) not in (None, position):
        message = f"{chosen.name} is already {held}, and can have only one supervisor. Vacate that first."
        raise Conflict(message, field="person")
    position.set_holder(chosen)
    summary = f"Made {chosen.name} {position}" if chosen else f"Left {position} unfilled"
    record_change(position, "fill", actor, summary)
    return position


def close_position(position: Position, actor: Actor) -> Position:
    """Take a position off the chart. Approved plans keep it."""
    _lock_and_check(position, actor)
    if position.kind is PositionKind.COMMANDER or position.name == OPERATIONS:
        raise Conflict(f"Every incident has an {position}, so the position cannot be closed.")
    if below := Position.of(position.command, parent_id=position.id, is_open=True):
        raise Conflict(f"{below[0]} reports to {position}. Move or close that first.")
    position.set_holder(None)
    position.is_open, position.incident = False, None
    record_change(position, "close", actor, f"Closed the position of {position}")
    return position


def record_change(position: Position, action: str, actor: Actor, summary: str, **facts: Any) -> None:
    """Record a change to the chart, which amends the plan of every period that has not ended."""
    events.record(position, action, actor, summary, also=[position.command], **facts)
    unfinished = (Period.command_id == position.command_id, Period.ends_at > clock.now())
    db.session.execute(update(Period).where(*unfinished).values(is_amended=True))


def held_by(command: Command, person: Person) -> Position | None:
    return next(iter(Position.of(command, person=person.key)), None)


def _lock_and_check(position: Position, actor: Actor) -> None:
    position.command.lock_and_check(actor)
    if not position.is_open:
        raise Conflict(f"The position of {position} has been closed.")


def _place(position: Position, command: Command, name: str, parent_id: int | None) -> None:
    kind, others = position.kind, [one for one in Position.of(command, is_open=True) if one is not position]
    if kind is PositionKind.COMMANDER:
        raise Invalid("Commanders come with the members of a unified command.", field="kind")
    name = _checked_name(kind, name)
    if position.name == OPERATIONS and name != OPERATIONS:
        raise Conflict(f"Every incident has an {OPERATIONS}.", field="name")
    parent = _supervisor(kind, parent_id, others)
    for other in others:
        is_helper = kind in (PositionKind.DEPUTY, PositionKind.ASSISTANT)
        shares_names = not is_helper or (other.kind, other.parent) == (kind, parent)
        if shares_names and other.name.casefold() == name.casefold():
            raise Conflict(f"There is already the position of {other}. Give another name.", field="name")
    position.name, position.parent = name, parent


def _checked_name(kind: PositionKind, name: str) -> str:
    if not name and kind not in (PositionKind.DEPUTY, PositionKind.ASSISTANT):
        raise Invalid("Give it a name, such as A for a division or Rescue for a group.", field="name")
    if kind is PositionKind.SECTION and full_name(kind, name) not in SECTIONS:
        raise Invalid(f"A section is the {listed(SECTIONS, 'or')}.", field="name")
    return full_name(kind, name)


def _supervisor(kind: PositionKind, parent_id: int | None, others: list[Position]) -> Position | None:
    """Return the position to report to. None means command, which a unified command's members share."""
    if parent_id is None and kind in (*HOME_SECTIONS, PositionKind.BRANCH):
        return next(one for one in others if one.name == OPERATIONS)
    parent = next((one for one in others if one.id == parent_id), None)
    if parent_id and parent is None:
        raise NotFound("There is no such position on this chart.", field="parent_id")
    if (parent.kind if parent else PositionKind.COMMANDER) not in SUPERVISORS[kind]:
        allowed = listed(map(spoken, SUPERVISORS[kind]), "or")
        raise Invalid(f"This {spoken(kind)} must come under: {allowed}.", field="parent_id")
    if parent is None or parent.kind is PositionKind.COMMANDER:
        return None
    _check_section(kind, parent.chain[-1])
    return parent


def _check_section(kind: PositionKind, section: Position) -> None:
    if kind in HOME_SECTIONS and section.name not in HOME_SECTIONS[kind]:
        sections = listed(HOME_SECTIONS[kind], "or")
        raise Invalid(f"A {spoken(kind)} belongs in the {sections}.", field="parent_id")
