"""The organization as a tree: who covers each unfilled position, and how many report to each leader."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from sqlalchemy import select

from exchange.command.organization.models import Position
from exchange.command.organization.people import incident_ids
from exchange.command.organization.titles import SECTIONS, STAFF, PositionKind
from exchange.core.database import db
from exchange.incidents.models import Incident
from exchange.missions.t_card_board.models import Card

NARROWEST_SPAN, WIDEST_SPAN = 3, 7


@dataclass(frozen=True)
class ChartNode:
    """`acting` does the job: this position if it is filled, or else the nearest filled one above it."""

    position: Position
    depth: int
    acting: Position | None
    span: int

    @property
    def who(self) -> str:
        if self.position.holder:
            return self.position.holder
        return f"Falls to {self.acting.holder}" if self.acting else "Unfilled"

    @property
    def warning(self) -> str:
        if self.span > WIDEST_SPAN:
            return f"A span of {self.span} is over {WIDEST_SPAN}. Add or fill a level below."
        if 0 < self.span < NARROWEST_SPAN:
            return f"A span of {self.span} is under {NARROWEST_SPAN}. Consider combining."
        return ""


def chart_of(incident: Incident) -> list[ChartNode]:
    """Return every open position: commanders first, and then each position followed by those below it."""
    return _ChartTree(Position.of(incident, is_open=True), _resources_by_assignment(incident)).nodes()


class _ChartTree:
    """`resources` counts the units, strike teams and task forces at work under each position's name."""

    def __init__(self, positions: Sequence[Position], resources: Mapping[str, int]) -> None:
        self._commanders = [one for one in positions if one.kind is PositionKind.COMMANDER]
        self._below: dict[int | None, list[Position]] = defaultdict(list)
        self._resources = resources
        for position in sorted(set(positions) - set(self._commanders), key=_order):
            self._below[position.parent_id].append(position)

    def nodes(self) -> list[ChartNode]:
        head = next((one for one in self._commanders if one.person), None)
        span = self._span_below(None)
        top = [
            ChartNode(one, 0, one if one.person else None, span * (one is head)) for one in self._commanders
        ]
        return [*top, *self._walk(None, 1, head)]

    def _walk(self, parent_id: int | None, depth: int, above: Position | None) -> Iterator[ChartNode]:
        for position in self._below[parent_id]:
            acting = position if position.person else above
            yield ChartNode(position, depth, acting, self._span(position) if position.person else 0)
            yield from self._walk(position.id, depth + 1, acting)

    def _span(self, position: Position) -> int:
        return self._span_below(position.id) + self._resources.get(position.name.casefold(), 0)

    def _span_below(self, parent_id: int | None) -> int:
        """Count direct reports. Those under an unfilled position count towards the one above it."""
        line = (one for one in self._below[parent_id] if one.kind not in STAFF)
        return sum(1 if one.person else self._span(one) for one in line)


def _order(position: Position) -> tuple[int, int, int]:
    section = SECTIONS.index(position.name) if position.kind is PositionKind.SECTION else 0
    return list(PositionKind).index(position.kind), section, position.id


def _resources_by_assignment(incident: Incident) -> Counter[str]:
    at_work = select(Card.assignment, Card.formation_id, Card.id).where(
        Card.incident_id.in_(incident_ids(incident)), Card.duty.is_not(None), Card.assignment != ""
    )
    rows = db.session.execute(at_work)
    reports = {(name.casefold(), formation, None if formation else card) for name, formation, card in rows}
    return Counter(name for name, _, _ in reports)
