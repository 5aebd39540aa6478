"""The board's racks of cards. Its cost follows the size of a page, not of the incident."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from sqlalchemy import Select, func, select, union_all
from sqlalchemy.orm import selectinload

from exchange.core.access import Actor
from exchange.core.api import matching
from exchange.core.database import db
from exchange.core.id_lists import id_list
from exchange.incidents.models import Incident, Place
from exchange.missions.t_card_board.models import Card, Duty, Formation

RACKS_SHOWN, CARDS_IN_A_RACK, CARDS_IN_ONE_RACK = 12, 12, 120


class Grouping(StrEnum):
    PLACE = "place"
    ASSIGNMENT = "assignment"
    FORMATION = "formation"


_KEYS: dict[Grouping, Any] = {
    Grouping.PLACE: Card.place_id,
    Grouping.ASSIGNMENT: Card.assignment,
    Grouping.FORMATION: Card.formation_id,
}
_NAMED_BY: dict[Grouping, type[Place | Formation]] = {Grouping.PLACE: Place, Grouping.FORMATION: Formation}
_THE_REST = {
    Grouping.PLACE: "No place given",
    Grouping.ASSIGNMENT: "Not assigned",
    Grouping.FORMATION: "Single resources",
}


@dataclass
class Rack:
    """The cards under one header card."""

    key: Any
    title: str
    units: int
    people: int
    cards: Sequence[Card] = ()

    @property
    def address(self) -> str:
        """The value that names this rack in the page's address."""
        return f"_{self.key or ''}"


def on_board(incident: Incident, actor: Actor, words: str = "") -> Select[Card]:
    """Select the cards of the units now on an incident: all of them, or a provider's own."""
    rows = select(Card).where(Card.incident_id == incident.id, Card.duty.is_not(None))
    if not actor.is_system and incident.requester_id not in actor.overseen:
        rows = rows.where(Card.visible_to(actor))
    return rows.where(matching(words, Card.name, Card.agency, Card.title, Card.leader, Card.assignment))


class Board:
    """A page of racks, or with `only` a page of one rack's cards. `duty` narrows only the cards."""

    def __init__(
        self, rows: Select[Card], by: Grouping, duty: Duty | None = None, only: str = "", page: int = 1
    ) -> None:
        self.by, self.only = by, only
        self.units: Counter[Duty | None] = Counter()
        self.people = 0
        racks = [rack for rack in self._racks(rows, duty) if only in ("", rack.address)]
        things, size = (sum(r.units for r in racks), CARDS_IN_ONE_RACK) if only else (len(racks), RACKS_SHOWN)
        self.pages = max(1, -(-things // size))
        self.page = min(max(1, page), self.pages)
        skipped = (self.page - 1) * size
        self.racks = racks if only else racks[skipped : skipped + size]
        rows = rows.where(Card.duty == duty) if duty else rows
        if self.racks:
            self._fill(rows, *((skipped, size) if only else (0, CARDS_IN_A_RACK)))

    def _racks(self, rows: Select[Card], wanted: Duty | None) -> list[Rack]:
        key = _KEYS[self.by]
        totals = rows.with_only_columns(key, Card.duty, func.count(), func.sum(Card.people))
        racks: dict[Any, Rack] = {}
        for value, duty, units, people in db.session.execute(totals.group_by(key, Card.duty)):
            self.units[duty] += units
            self.people += people
            if wanted in (None, duty):
                rack = racks.setdefault(value, Rack(value, value or _THE_REST[self.by], 0, 0))
                rack.units, rack.people = rack.units + units, rack.people + people
        if model := _NAMED_BY.get(self.by):
            names = select(model.id, model.name).where(model.id.in_(id_list(racks)))
            for value, name in db.session.execute(names):
                racks[value].title = name
        return sorted(racks.values(), key=lambda rack: (not rack.key, rack.title.casefold()))

    def _fill(self, rows: Select[Card], skipped: int, size: int) -> None:
        """Load all racks' cards in one query, each part of which reads only its first cards from an index."""
        key, ids = _KEYS[self.by], rows.with_only_columns(Card.id).order_by(Card.duty, Card.id)
        firsts = [
            select(ids.where(key == one.key).offset(skipped).limit(size).subquery()) for one in self.racks
        ]
        shown = select(Card).where(Card.id.in_(union_all(*firsts))).order_by(Card.duty, Card.id)
        racked = defaultdict(list)
        for card in db.session.scalars(shown.options(selectinload(Card.place), selectinload(Card.formation))):
            racked[getattr(card, key.key)].append(card)
        for rack in self.racks:
            rack.cards = racked[rack.key]
