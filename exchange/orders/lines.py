"""Adding, amending and cancelling the lines of an order."""

from datetime import datetime
from typing import Any

from exchange.core import events
from exchange.core.access import Actor
from exchange.core.errors import Conflict, Forbidden
from exchange.core.lifecycle import Lifecycle, Move
from exchange.core.roles import Permission
from exchange.core.times import show_time
from exchange.core.words import label_for, listed
from exchange.orders import closing, line_details, notices, offers, orders
from exchange.orders.events import LINE_CANCELLED
from exchange.orders.models import Line, Order, OrderState
from exchange.orders.models import LineState as State

_REQUESTER = ["requester_id"]
_UNABLE = State.UNABLE_TO_FILL

LINE_LIFECYCLE = Lifecycle[Line](
    Move("give_up", [State.OPEN], _UNABLE, Permission.ROUTE, _REQUESTER, "Unable to fill", "Could not fill"),
    Move("reopen", [_UNABLE], State.OPEN, Permission.ORDER, _REQUESTER, "Try again", "Reopened"),
    Move(
        "cancel", [State.OPEN, _UNABLE], State.CANCELLED, Permission.ORDER, _REQUESTER, "Cancel", "Cancelled"
    ),
    also=lambda line: [line.order],
)

# An owner agreed to lend on these terms, so it is asked again if any of them changes.
_NEEDING_CONSENT = {"definition", "type", "minimums", "substitutes", "needed_by", "until"}
_FIELD_LABELS = {"minimums": "capability minimums", "preferred_source_ids": "preferred sources"}


def add_line(order: Order, actor: Actor, **details: Any) -> Line:
    """Add a line. Once the order is approved, this takes an authorizer."""
    orders.begin_amending(order, actor)
    _require_authorizer(order, actor)
    line = line_details.new_line(order, actor, **details)
    events.record(line, "add", actor, f"Added {line}: {line.quantity:,} × {line.title}", also=[order])
    orders.update_filled_state(order, actor)
    return line


def amend_line(line: Line, actor: Actor, *, version: int | None = None, **details: Any) -> Line:
    """Change the details that are given. `version` is the order's.

    Missions that were already agreed keep their times.
    """
    orders.begin_amending(line.order, actor, version)
    if line.state is State.CANCELLED:
        raise Conflict(f"Request {line.number} is cancelled. Add a new line instead.")
    wanted = line_details.validated_columns(line.order, actor, **line_details.details_of(line) | details)
    changes = {name: new for name, new in wanted.items() if _differs(getattr(line, name), new)}
    if not changes:
        return line
    _check_changes(line, changes, actor)
    note = _describe(line, changes)
    for name, value in changes.items():
        setattr(line, name, value)
    events.record(line, "amend", actor, f"Amended {line}", note=note, also=[line.order])
    offers.withdraw_surplus(line, actor)
    if changes.keys() & _NEEDING_CONSENT:
        offers.ask_again(line, actor)
    orders.update_filled_state(line.order, actor)
    return line


def cancel_line(line: Line, actor: Actor, *, reason: str) -> Line:
    """Cancel a line, and call off what has not yet left home.

    Cancelling the last line of an approved order also cancels the order.
    """
    order = line.order
    orders.begin_amending(order, actor)
    LINE_LIFECYCLE.move(line, LINE_CANCELLED, actor, note=reason)
    _stop_asking(line, actor, reason)
    if order.opened_at and all(one.state is State.CANCELLED for one in order.lines):
        closing.cancel_order(order, actor, reason=reason)
    orders.update_filled_state(order, actor)
    return line


def mark_unable_to_fill(line: Line, actor: Actor, *, reason: str) -> Line:
    """Stop looking for the rest of a line."""
    actor.require(Permission.ROUTE, line.requester_id)
    orders.lock_open_line(line)
    if line.offered:
        raise Conflict(f"Offers wait on {line}. They must be accepted or declined first.")
    LINE_LIFECYCLE.move(line, "give_up", actor, note=reason)
    notices.line_cannot_be_filled(line, reason)
    _stop_asking(line, actor, reason)
    return line


def try_again(line: Line, actor: Actor) -> Line:
    """Look again for a line that could not be filled."""
    orders.begin_amending(line.order, actor)
    LINE_LIFECYCLE.move(line, "reopen", actor)
    line.reason = ""
    return line


def _stop_asking(line: Line, actor: Actor, reason: str) -> None:
    line.reason, line.broadcast_at = reason, None
    offers.retract_pending(line, actor, reason)


def _require_authorizer(order: Order, actor: Actor) -> None:
    if order.state is not OrderState.DRAFT and not actor.may(Permission.SIGN, order.requester_id):
        raise Forbidden(
            f"That asks for more than was approved, so an authorizer of {order.requester} must do it."
        )


def _check_changes(line: Line, changes: dict[str, Any], actor: Actor) -> None:
    for name in changes.keys() & {"needed_by", "until"}:
        line_details.check_not_past(changes[name], name, actor)
    quantity, until = changes.get("quantity", line.quantity), changes.get("until", line.until)
    if quantity < line.committed:
        message = f"{line.committed:,} are already committed. Cancel or release some before asking for fewer."
        raise Conflict(message, field="quantity")
    retyped = line.definition is not None and bool(changes.keys() & {"definition", "type"})
    if retyped and line.committed:
        raise Conflict("Units are committed to this line. Add a line for something else.", field="definition")
    if quantity > line.quantity or until > line.until or retyped:
        _require_authorizer(line.order, actor)


def _differs(old: Any, new: Any) -> bool:
    """Return whether a value changed. A time that a form sent back without its seconds has not."""
    return new not in (old, old.replace(second=0, microsecond=0)) if isinstance(old, datetime) else old != new


def _describe(line: Line, changes: dict[str, Any]) -> str:
    def shown(value: Any) -> str:
        return show_time(value, line.order.incident.timezone) if isinstance(value, datetime) else str(value)

    spelled = [name for name in changes if name in ("quantity", "minimum", "priority", "needed_by", "until")]
    sentences = [
        f"{label_for(one)}: {shown(getattr(line, one))} to {shown(changes[one])}." for one in spelled
    ]
    if rest := [_FIELD_LABELS.get(name, label_for(name).lower()) for name in changes if name not in spelled]:
        sentences.append(f"Changed the {listed(rest)}.")
    return " ".join(sentences)
