"""Placing, approving, amending and copying orders, and locking one for a step."""

from collections.abc import Sequence
from datetime import timedelta
from typing import Any

from sqlalchemy import ColumnElement, bindparam, select

from exchange.core import clock, events
from exchange.core.access import Actor, fetch, visible
from exchange.core.database import add, begin_edit, db, lock
from exchange.core.errors import Conflict, Invalid, NotFound
from exchange.core.hot_queries import HotQuery
from exchange.core.lifecycle import Lifecycle, Move
from exchange.core.related import load_related
from exchange.core.roles import Permission
from exchange.core.words import capitalized, listed, spoken
from exchange.incidents.models import Incident, IncidentState
from exchange.orders import line_details, notices
from exchange.orders.events import ORDER_APPROVED
from exchange.orders.models import Fill, Line, LineState, Offer, Order
from exchange.orders.models import OrderState as State
from exchange.orders.vocabulary import Priority

# The fields of an order besides its lines and its priority.
ORDER_DETAILS = (
    "note",
    "reporting_place",
    "reporting_position",
    "contact",
    "safety_concerns",
    "funding_code",
)
LEAST_NOTICE_ON_COPY = timedelta(hours=1)

_EVENTS_FOR_PARTNERS = ("line.add", "line.amend", "line.cancel")
_REQUESTER = ["requester_id"]
ACTIVE_STATES = [State.OPEN, State.FILLED]

ORDER_LIFECYCLE = Lifecycle[Order](
    Move("approve", [State.DRAFT], State.OPEN, Permission.SIGN, _REQUESTER, "Approve", "Approved"),
    Move("fill", [State.OPEN], State.FILLED, Permission.SIGN, [], "Fill", "Filled"),
    Move("reopen", [State.FILLED], State.OPEN, Permission.SIGN, [], "Reopen", "Reopened"),
    Move("close", ACTIVE_STATES, State.CLOSED, Permission.ORDER, _REQUESTER, "Close", "Closed"),
    Move(
        "cancel",
        [State.DRAFT, *ACTIVE_STATES],
        State.CANCELLED,
        Permission.ORDER,
        _REQUESTER,
        "Cancel",
        "Cancelled",
    ),
    also=lambda order: [order.incident],
)
_IS_SHORT = HotQuery(
    select(select(Line.id).where(Line.order_id == bindparam("order_id"), Line.gap_in_sql() > 0).exists()),
    Line.state,
    Line.quantity,
    Offer.state,
    Offer.quantity,
    Fill.state,
    Fill.quantity,
)
_AROUND_A_LINE = ("order.incident.requester", "definition", "fills")
_AROUND_AN_OFFER = (
    *(f"line.{path}" for path in _AROUND_A_LINE),
    *("resource.owner", "resource.definition", "agreement", "hold.parts"),
)


def place_order(
    actor: Actor,
    *,
    incident_id: int,
    lines: Sequence[dict[str, Any]] = (),
    priority: Priority = Priority.ROUTINE,
    code: str | None = None,
    draft: bool = False,
    **details: str,
) -> Order:
    """Draft an order. It opens at once if it has lines and the actor may also approve it."""
    incident = fetch(Incident, incident_id, actor, field="incident_id")
    actor.require(Permission.ORDER, incident.requester_id)
    lock(incident)
    if incident.state is IncidentState.CLOSED:
        raise Conflict(f"{incident} is closed. Reopen it to order more.", field="incident_id")
    if not lines and not details.get("note"):
        raise Invalid("Give at least one line, or a note that says what is wrong.", field="lines")
    if code and db.session.scalar(select(Order.id).filter_by(code=code)):
        raise Conflict(f"There is already an order {code}.", field="code")
    placed = {"requester_id": incident.requester_id, "requested_by": actor.name, "priority": priority}
    db.session.add(order := Order(incident=incident, code=code, lines=[], **placed, **details))
    _add_lines(order, actor, lines)
    add(order)
    opens = bool(lines) and not draft and actor.may(Permission.SIGN, order.requester_id)
    awaits_approval = not (opens or draft)
    events.record(order, "draft", actor, f"Drafted {order}", detail={"awaits_approval": awaits_approval})
    if awaits_approval and lines:
        notices.order_awaits_approval(order)
    return approve_order(order, actor) if opens else order


def approve_order(order: Order, actor: Actor) -> Order:
    """Open a draft."""
    lock(order.incident)
    ORDER_LIFECYCLE.check(order, ORDER_APPROVED, actor)
    if order.missing:
        raise Conflict(f"{order.number} cannot open until it says {listed(order.missing)}. Add a line.")
    for line in order.lines:
        if line.state is LineState.OPEN and line.until <= clock.now() and not actor.is_system:
            raise Conflict(f"The time for {line} has passed. Amend it, then approve the order.")
    order.opened_at, order.approved_by, order.incident.shared = clock.now(), actor.name, True
    ORDER_LIFECYCLE.move(order, ORDER_APPROVED, actor)
    notices.order_approved(order, actor)
    return order


def amend_order(
    order: Order,
    actor: Actor,
    *,
    version: int | None = None,
    priority: Priority | None = None,
    **details: str,
) -> Order:
    """Change the details that are given.

    A new priority also applies to the lines that had the order's old one.
    """
    begin_amending(order, actor, version)
    changed = [name for name, value in details.items() if value != getattr(order, name)]
    for name in changed:
        setattr(order, name, details[name])
    if priority not in (None, order.priority):
        for line in order.lines:
            line.priority = priority if line.priority is order.priority else line.priority
        order.priority = priority
        changed.append("priority")
    if changed:
        note = f"Changed the {listed(map(spoken, changed))}."
        events.record(order, "amend", actor, f"Amended {order}", note=note, detail={"changed": changed})
        notices.order_amended(order, changed, note)
    return order


def copy_order(order: Order, actor: Actor, *, incident_id: int | None = None) -> Order:
    """Make a draft like this order, with its times shifted so that it keeps the same lead time."""
    actor.require(Permission.ORDER, order.requester_id)
    lines = [line_details.details_of(line) for line in order.lines if line.state is not LineState.CANCELLED]
    lines = lines or [*map(line_details.details_of, order.lines)]
    first = min((line["needed_by"] for line in lines), default=order.created_at)
    start = clock.now() + max(first - order.created_at, LEAST_NOTICE_ON_COPY)
    shift = start.replace(second=0, microsecond=0) - first
    return place_order(
        actor,
        incident_id=incident_id or order.incident_id,
        lines=[one | {"needed_by": one["needed_by"] + shift, "until": one["until"] + shift} for one in lines],
        priority=order.priority,
        draft=True,
        **{name: getattr(order, name) for name in ORDER_DETAILS},
    )


def update_filled_state(order: Order, actor: Actor) -> None:
    """Mark an open order as filled once no line has a gap, or reopen a filled one when a line does."""
    lock(order)
    is_short = _IS_SHORT.one(order_id=order.id)
    if order.state is (State.FILLED if is_short else State.OPEN):
        ORDER_LIFECYCLE.follow(order, "reopen" if is_short else "fill", actor)


def lock_order(order: Order) -> None:
    """Lock an order. Every step on it, its lines or its offers starts here, so that they run one at a time.

    Locks are taken in this order: incident, order, offer, resources, keep-back levels.
    """
    lock(order, reread_all=True)


def lock_order_of(subject: Line | Offer) -> None:
    """Lock the order of a line or an offer, and load together the records that a step on it reads."""
    paths = _AROUND_A_LINE if isinstance(subject, Line) else _AROUND_AN_OFFER
    load_related([subject], *paths)
    lock_order(subject.order if isinstance(subject, Line) else subject.line.order)
    if isinstance(subject, Offer):
        lock(subject)
    load_related([subject], *paths)  # again only if the locks had to reread them


def lock_open_line(line: Line, quantity: int = 1) -> None:
    """Lock the line's order, and refuse unless the line is open and still needs this many."""
    lock_order_of(line)
    if line.order.state is not State.OPEN:
        raise Conflict(f"{capitalized(str(line.order))} is {line.order.state}, so it takes no offers.")
    if line.state is not LineState.OPEN:
        raise Conflict(f"{capitalized(str(line))} is marked {spoken(line.state)}, so it takes no offers.")
    if line.until <= clock.now():
        raise Conflict(f"The time for {line} has passed.")
    if not line.gap:
        raise Conflict(f"{capitalized(str(line))} is already filled.")
    if quantity > line.gap:
        raise Conflict(
            f"Request {line.number} needs only {line.gap:,} more, not {quantity:,}.", field="quantity"
        )


def may_amend(order: Order, actor: Actor) -> bool:
    return order.state in (State.DRAFT, *ACTIVE_STATES) and actor.may(Permission.ORDER, order.requester_id)


def begin_amending(order: Order, actor: Actor, version: int | None = None) -> None:
    actor.require(Permission.ORDER, order.requester_id)
    lock_order(order)
    if not may_amend(order, actor):
        raise Conflict(
            f"{capitalized(str(order))} is {order.state}, so it cannot be amended. Copy it instead."
        )
    begin_edit(order, version)


def timeline_for(order: Order, actor: Actor) -> list[events.Event]:
    return events.timeline(order, only=events_seen_by(order, actor))


def events_seen_by(order: Order, actor: Actor) -> ColumnElement[bool] | None:
    """Narrow an order's timeline for a partner, who sees only the order's events and its own offers'."""
    if order.requester_id in actor.overseen:
        return None
    event, offers = events.Event, visible(Offer, actor).join(Offer.line).where(Line.order_id == order.id)
    of_theirs = (event.subject_table == Offer.__tablename__) & event.subject_id.in_(
        offers.with_only_columns(Offer.id)
    )
    return of_theirs | (event.subject == events.key_of(order)) | event.kind.in_(_EVENTS_FOR_PARTNERS)


def _add_lines(order: Order, actor: Actor, lines: Sequence[dict[str, Any]]) -> None:
    errors = {}
    for index, details in enumerate(lines):
        try:
            line_details.new_line(order, actor, **details)
        except (Invalid, NotFound) as refusal:
            errors[f"lines.{index}.{next(iter(refusal.fields))}"] = refusal.message
    if errors:
        raise Invalid.in_each(errors)
