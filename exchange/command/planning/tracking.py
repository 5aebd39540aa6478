"""Reading an incident's units from its missions, T-cards and orders, in a few queries.

They select plain columns, since making thousands of records would take many times as long.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime
from functools import cache
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Select, case, func, or_, select
from sqlalchemy.orm import aliased, joinedload

from exchange.command.planning.allocation import AssignableUnit
from exchange.core import clock
from exchange.core.database import db
from exchange.inventory.models import Resource
from exchange.missions.arrivals.models import Arrival
from exchange.missions.models import SERVING, Mission, MissionState, Mode
from exchange.missions.t_card_board.models import Card, Duty
from exchange.orders.models import Fill, FillState, Line, LineState, Offer, Order, OrderState, line_title
from exchange.orders.vocabulary import Priority
from exchange.typing.catalogue import Typed
from exchange.typing.models import Definition

_ON_A_CARD = ("title", "name", "agency", "people", "assignment")


class OrderedLine(NamedTuple):
    """A line, with its order's state and what is committed to it. `fills` leaves out those cancelled."""

    id: int
    number: str
    title: str
    typed: Typed | None
    is_supply: bool
    fills: Sequence[Fill]
    committed: int
    quantity: int
    priority: Priority
    needed_by: datetime
    until: datetime
    state: LineState
    order_state: OrderState
    opened_at: datetime | None

    @property
    def gap(self) -> int:
        return 0 if self.state is LineState.CANCELLED else max(0, self.quantity - self.committed)

    @property
    def is_sought(self) -> bool:
        is_live = self.order_state in (OrderState.DRAFT, OrderState.OPEN)
        return is_live and self.state is LineState.OPEN and self.gap > 0


class OnScene(NamedTuple):
    """Some of the units of one kind that one agency has checked in."""

    agency: str
    title: str
    quantity: int
    people: int


def lines_of(incident_ids: Sequence[int], *conditions: ColumnElement[bool]) -> list[OrderedLine]:
    here, fills = Order.incident_id.in_(incident_ids), defaultdict(list)
    supplied = select(Fill).join(Fill.line).join(Line.order).where(here, Fill.state != FillState.CANCELLED)
    for fill in db.session.scalars(supplied.order_by(Fill.id)):
        fills[fill.line_id].append(fill)
    named = (Order.number + "." + Line.code, Line.definition_id, Line.type, Line.capability)
    plain = (Line.quantity, Line.priority, Line.needed_by, Line.until, Line.state, Order.state)
    rows: Any = select(Line.id, *named, Line.committed_in_sql(), *plain, Order.opened_at).join(Line.order)

    @cache
    def kind_of(definition_id: int | None, level: int | None, words: str) -> tuple[str, Typed | None, bool]:
        if definition_id is None:
            return words, None, False
        definition = db.session.get_one(Definition, definition_id)
        return (
            line_title(definition.name, level, definition.unit),
            Typed(definition.code, level),
            bool(definition.unit),
        )

    found = db.session.execute(rows.where(here, *conditions).order_by(Line.id)).all()
    return [OrderedLine(one, number, *kind_of(*row[:3]), fills[one], *row[3:]) for one, number, *row in found]


def lines_not_met_by_offers(incident_ids: Sequence[int]) -> list[OrderedLine]:
    """Return the lines that are short, or that a vendor or a donor fills."""
    return lines_of(incident_ids, or_(Line.gap_in_sql() > 0, Line.fills.any()))


def units_of(incident_ids: Sequence[int], lines: Sequence[OrderedLine]) -> list[AssignableUnit]:
    """Return every unit that is serving or still sought. `lines` are those not met by offers."""
    return [*_on_missions(incident_ids), *_on_no_mission(incident_ids, lines)]


def count_on_scene(incident_ids: Sequence[int], lines: Sequence[OrderedLine]) -> list[OnScene]:
    """Count the units that are checked in, leaving out supplies. `lines` are those not met by offers."""
    sums: Any = select(Card.agency, Card.title, func.sum(Mission.quantity), func.sum(Card.people))
    here = _serving(sums, incident_ids, [MissionState.CHECKED_IN]).where(Mission.mode != Mode.SUPPLY)
    others = (one for one in _on_no_mission(incident_ids, lines) if one.is_here)
    return [
        *(OnScene(*row) for row in db.session.execute(here.group_by(Card.agency, Card.title))),
        *(OnScene(one.agency, one.title, one.quantity, one.people) for one in others),
    ]


def _serving(columns: Select[Any], incident_ids: Sequence[int], states: Sequence[MissionState]) -> Any:
    rows = columns.select_from(Mission).join(Card, Card.mission_id == Mission.id)
    return rows.where(Mission.incident_id.in_(incident_ids), Mission.state.in_(states))


def _on_missions(incident_ids: Sequence[int]) -> Iterator[AssignableUnit]:
    """Yield each mission's unit. An overdue one has no `ready_at`, since nobody knows when it will come."""
    is_here, is_out = Mission.state == MissionState.CHECKED_IN, Card.duty == Duty.OUT_OF_SERVICE
    due = func.coalesce(Mission.eta, Offer.arrives_at, Mission.needed_by)
    ready_at = case((is_out, Card.back_at), (is_here, Mission.checked_in_at), (due > clock.now(), due))
    fields: dict[str, Any] = {
        **{name: getattr(Card, name) for name in _ON_A_CARD},
        **{name: getattr(Mission, name) for name in ("quantity", "until", "contact", "needed_by")},
        "card_id": Card.id,
        "mission_id": Mission.id,
        "leader": case((Card.since.is_(None), ""), else_=Card.leader),  # withheld until the unit has arrived
        "ready_at": ready_at,
        "ordered_at": Order.opened_at,
        "is_here": is_here,
        "is_supply": Mission.mode == Mode.SUPPLY,
    }
    own = aliased(Definition)
    kinds = (Definition.code, Line.type, own.code, Resource.type)
    rows = _serving(select(*fields.values(), *kinds), incident_ids, SERVING)
    rows = rows.join(Mission.offer).join(Offer.line).join(Line.order).outerjoin(Line.definition)
    rows = rows.join(Mission.resource).outerjoin(own, Resource.definition)
    for row in db.session.execute(rows.order_by(Mission.id)).all():
        yield AssignableUnit(**dict(zip(fields, row, strict=False)), serves_as=_serves_as(*row[-4:]))


@cache
def _serves_as(ordered: str | None, as_type: int | None, own: str | None, own_type: int | None) -> Any:
    kinds = (Typed(code, level) for code, level in ((ordered, as_type), (own, own_type)) if code)
    return tuple(dict.fromkeys(kinds))


def _on_no_mission(incident_ids: Sequence[int], lines: Sequence[OrderedLine]) -> list[AssignableUnit]:
    return [*_unrequested(incident_ids), *(unit for line in lines for unit in _supplied_or_sought(line))]


def _unrequested(incident_ids: Sequence[int]) -> Iterator[AssignableUnit]:
    accepted = select(Card).where(Card.incident_id.in_(incident_ids), Card.duty.is_not(None))
    accepted = accepted.where(Card.mission_id.is_(None)).order_by(Card.id)
    for card in db.session.scalars(accepted.options(joinedload(Card.arrival).joinedload(Arrival.resource))):
        assert card.arrival is not None
        resource = card.arrival.resource
        yield AssignableUnit(
            **{name: getattr(card, name) for name in _ON_A_CARD},
            serves_as=(Typed(resource.definition.code, resource.type),)
            if resource and resource.definition
            else (),
            card_id=card.id,
            leader=card.leader if card.since else "",
            contact=card.arrival.contact,
            ready_at=card.back_at if card.duty is Duty.OUT_OF_SERVICE else card.arrival.arrived_at,
            quantity=1,
            until=None,
            is_here=True,
        )


def _supplied_or_sought(line: OrderedLine) -> Iterator[AssignableUnit]:
    """Yield what vendors and donors supply for a line, and then what is still sought."""
    ordered: dict[str, Any] = {
        "name": line.number,
        "title": line.title,
        "serves_as": (line.typed,) if line.typed else (),
        "ordered_at": line.opened_at,
        "needed_by": line.needed_by,
        "until": line.until,
    }
    for fill in line.fills:
        is_here = fill.state is FillState.DELIVERED
        ready_at = fill.created_at if is_here else fill.arrives_at or line.needed_by
        supplier: dict[str, Any] = {"agency": fill.supplier, "contact": fill.contact, "is_here": is_here}
        yield AssignableUnit(**ordered | supplier, quantity=fill.quantity, ready_at=ready_at)
    if line.is_sought:
        yield AssignableUnit(**ordered, quantity=line.gap, ready_at=None, is_found=False)
