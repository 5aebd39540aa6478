"""A unit as the forms describe it, loaded with all that they print."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from sqlalchemy import Select, select
from sqlalchemy.orm import joinedload, selectinload

from exchange.core.access import Actor, visible
from exchange.core.database import db
from exchange.core.id_lists import id_list
from exchange.core.words import label_for
from exchange.inventory.models import Resource
from exchange.missions.models import Mission
from exchange.missions.rosters.models import EntryKind, RosterEntry
from exchange.missions.t_card_board.models import Card
from exchange.orders.models import Line, Offer

UNITS_IN_A_BATCH = 200


@dataclass(frozen=True)
class PrintedUnit:
    card: Card
    roster: Sequence[RosterEntry]

    @property
    def mission(self) -> Mission | None:
        return self.card.mission

    @property
    def resource(self) -> Resource | None:
        return self.card.subject.resource

    @property
    def label(self) -> str:
        return f"{self.card} ({self.card.subject.number})"

    @property
    def state_code(self) -> str:
        return self.resource.owner.state_code if self.resource else ""

    @property
    def agency_code(self) -> str:
        return self.resource.owner.code if self.resource else ""

    @property
    def typing(self) -> tuple[str, str, str]:
        """Category, kind and type."""
        if self.resource is None or self.resource.definition is None:
            return "", "", ""
        definition = self.resource.definition
        return definition.category, label_for(definition.kind), str(self.resource.type or "")

    @property
    def request_number(self) -> str:
        return self.mission.offer.line.number if self.mission else "Not ordered"

    @property
    def contact(self) -> str:
        leader = next((one.contact for one in self.roster if one.is_leader and one.is_serving), "")
        return self.card.subject.contact or leader

    @property
    def departure_point(self) -> str:
        return self.mission.departure_point or self.mission.resource.home_location if self.mission else ""

    @property
    def assignment(self) -> str:
        """The current assignment, or else the last one."""
        return next((one.assignment for one in reversed(self.card.history) if one.assignment), "")

    def named(self, kind: EntryKind) -> list[RosterEntry]:
        return [one for one in self.roster if one.kind is kind and one.arrived is not False]


def load_units(cards: Select[Card], reader: Actor) -> Iterator[PrintedUnit]:
    """Yield the units by card ID, a batch at a time, so that a long list leaves the server no larger.

    Take what is needed from each unit as it comes: its records are let go when the next batch is loaded.
    """
    ids = db.session.scalars(cards.with_only_columns(Card.id)).all()
    batch: list[PrintedUnit] = []
    for start in range(0, len(ids), UNITS_IN_A_BATCH):
        for unit in batch:
            db.session.expire(unit.card)  # a card and its history refer to each other, so would linger
        some = Card.id.in_(ids[start : start + UNITS_IN_A_BATCH])
        batch = _load_batch(select(Card).where(some).order_by(Card.id), reader)
        yield from batch


def _load_batch(cards: Select[Card], reader: Actor) -> list[PrintedUnit]:
    mission = selectinload(Card.mission)
    related = (
        *map(selectinload, (Card.history, Card.formation, Card.arrival)),
        mission.joinedload(Mission.resource),
        mission.joinedload(Mission.offer).options(joinedload(Offer.line).joinedload(Line.order)),
    )
    found = db.session.scalars(cards.options(*related)).all()
    rosters = defaultdict(list)
    theirs = RosterEntry.mission_id.in_(id_list(card.mission_id for card in found if card.mission_id))
    for entry in db.session.scalars(visible(RosterEntry, reader).where(theirs).order_by(RosterEntry.id)):
        rosters[entry.mission_id].append(entry)
    return [PrintedUnit(card, rosters[card.mission_id or 0]) for card in found]
