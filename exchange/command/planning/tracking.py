"""Reading an incident's units from its missions, T-cards and orders, in a few queries."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import Any

from sqlalchemy import select
from sqlalchemy.orm import contains_eager, joinedload, selectinload

from exchange.command.planning.allocation import AssignableUnit
from exchange.core import clock
from exchange.core.database import db
from exchange.inventory.models import Resource
from exchange.missions.arrivals.models import Arrival
from exchange.missions.models import SERVING, Mission, MissionState, Mode
from exchange.missions.t_card_board.models import Card, Duty
from exchange.orders.models import FillState, Line, LineState, Offer, Order, OrderState
from exchange.typing.catalogue import Typed


def lines_of(incident_ids: Sequence[int]) -> list[Line]:
    lines = select(Line).join(Line.order).where(Order.incident_id.in_(incident_ids)).order_by(Line.id)
    return list(db.session.scalars(lines.options(contains_eager(Line.order), selectinload(Line.offers))))


def units_of(incident_ids: Sequence[int], lines: Sequence[Line]) -> list[AssignableUnit]:
    """Return every unit that is serving or still sought. `lines` must be those of the same incidents."""
    by_id = {line.id: line for line in lines}
    serving = (
        select(Mission, Card, Offer.line_id, Offer.arrives_at)
        .join(Card, Card.mission_id == Mission.id)
        .join(Offer, Offer.id == Mission.offer_id)
        .where(Mission.incident_id.in_(incident_ids), Mission.state.in_(SERVING))
        .options(joinedload(Mission.resource).joinedload(Resource.definition))
        .order_by(Mission.id)
    )
    rows = db.session.execute(serving)
    return [
        *(_on_mission(mission, card, by_id[line_id], due) for mission, card, line_id, due in rows),
        *_unrequested(incident_ids),
        *(unit for line in lines for unit in _supplied_or_sought(line)),
    ]


def is_sought(line: Line) -> bool:
    is_live = line.order.state in (OrderState.DRAFT, OrderState.OPEN)
    return is_live and line.state is LineState.OPEN and line.gap > 0


def _on_mission(mission: Mission, card: Card, line: Line, due: datetime | None) -> AssignableUnit:
    """Describe a mission's unit. An overdue one has no `ready_at`, because nobody knows when it will come."""
    is_here, eta = mission.state is MissionState.CHECKED_IN, mission.eta or due or mission.needed_by
    return AssignableUnit(
        **_from_card(card, mission.checked_in_at if is_here else eta if eta > clock.now() else None),
        serves_as=tuple(dict.fromkeys(filter(None, (line.typed, _typed(mission.resource))))),
        quantity=mission.quantity,
        until=mission.until,
        contact=mission.contact,
        mission_id=mission.id,
        ordered_at=line.order.opened_at,
        needed_by=mission.needed_by,
        is_here=is_here,
        is_supply=mission.mode is Mode.SUPPLY,
    )


def _unrequested(incident_ids: Sequence[int]) -> Iterator[AssignableUnit]:
    accepted = select(Card).where(Card.incident_id.in_(incident_ids), Card.duty.is_not(None))
    accepted = accepted.where(Card.mission_id.is_(None)).order_by(Card.id)
    for card in db.session.scalars(accepted.options(joinedload(Card.arrival).joinedload(Arrival.resource))):
        assert card.arrival is not None
        typed = _typed(card.arrival.resource) if card.arrival.resource else None
        known: dict[str, Any] = {"serves_as": (typed,) if typed else (), "contact": card.arrival.contact}
        yield AssignableUnit(
            **_from_card(card, card.arrival.arrived_at) | known, quantity=1, until=None, is_here=True
        )


def _supplied_or_sought(line: Line) -> Iterator[AssignableUnit]:
    """Yield what vendors and donors supply for a line, and then what is still sought."""
    ordered: dict[str, Any] = {
        "name": line.number,
        "title": line.title,
        "serves_as": (line.typed,) if line.typed else (),
        "ordered_at": line.order.opened_at,
        "needed_by": line.needed_by,
        "until": line.until,
    }
    for fill in (fill for fill in line.fills if fill.state is not FillState.CANCELLED):
        is_here = fill.state is FillState.DELIVERED
        ready_at = fill.created_at if is_here else fill.arrives_at or line.needed_by
        supplier: dict[str, Any] = {"agency": fill.supplier, "contact": fill.contact, "is_here": is_here}
        yield AssignableUnit(**ordered | supplier, quantity=fill.quantity, ready_at=ready_at)
    if is_sought(line):
        yield AssignableUnit(**ordered, quantity=line.gap, ready_at=None, is_found=False)


def _from_card(card: Card, arrives_at: datetime | None) -> dict[str, Any]:
    """Return what a T-card says of a unit. The leader's name is withheld until the unit has arrived."""
    return {
        **{name: getattr(card, name) for name in ("title", "name", "agency", "people", "assignment")},
        "card_id": card.id,
        "leader": card.leader if card.since else "",
        "ready_at": card.back_at if card.duty is Duty.OUT_OF_SERVICE else arrives_at,
    }


def _typed(resource: Resource) -> Typed | None:
    return Typed(resource.definition.code, resource.type) if resource.definition else None
