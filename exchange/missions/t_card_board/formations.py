"""Forming and dissolving strike teams and task forces."""

from collections.abc import Sequence
from datetime import datetime

from sqlalchemy import select

from exchange.core import events
from exchange.core.access import Actor
from exchange.core.database import add, db, lock
from exchange.core.errors import Conflict, Invalid
from exchange.core.roles import Permission
from exchange.core.words import listed
from exchange.incidents.models import Incident
from exchange.missions.t_card_board.card_status import cards_on
from exchange.missions.t_card_board.models import Card, Formation, FormationKind
from exchange.missions.timing import resolve_time


def create_formation(
    incident: Incident,
    actor: Actor,
    *,
    card_ids: Sequence[int],
    kind: FormationKind,
    name: str,
    leader: str,
    at: datetime | None = None,
) -> Formation:
    """Put two or more units under one leader."""
    lock(incident)
    cards, at = cards_on(incident, actor, card_ids), resolve_time(at, incident.timezone)
    _check_members(cards, kind)
    if name.casefold() in {one.name.casefold() for one in formations_of(incident)}:
        raise Conflict(f"{incident} already has one called {name}.", field="name")
    formation = add(Formation(incident_id=incident.id, kind=kind, name=name, leader=leader))
    events.record(formation, "form", actor, f"Formed {name}, led by {leader}", at=at)
    for card in cards:
        card.formation = formation
        events.record(card.subject, "join_formation", actor, f"Joined {name}, led by {leader}", at=at)
    return formation


def dissolve(formation: Formation, actor: Actor, *, at: datetime | None = None) -> Formation:
    """Make its units single resources again. Each keeps its status."""
    actor.require(Permission.TRACK, formation.incident.requester_id)
    lock(formation)
    if formation.dissolved_at:
        raise Conflict(f"{formation} is already dissolved.")
    formation.dissolved_at = at = resolve_time(at, formation.timezone)
    for card in list(formation.cards):
        card.formation = None
        events.record(card.subject, "leave_formation", actor, f"Left {formation}, now dissolved", at=at)
    events.record(formation, "dissolve", actor, f"Dissolved {formation}", at=at)
    return formation


def formations_of(incident: Incident) -> list[Formation]:
    standing = select(Formation).filter_by(incident_id=incident.id, dissolved_at=None)
    return list(db.session.scalars(standing.order_by(Formation.name)))


def _check_members(cards: Sequence[Card], kind: FormationKind) -> None:
    if len(cards) < 2:
        raise Invalid("Choose at least two units.", field="card_ids")
    for card in cards:
        if card.duty is None:
            raise Conflict(f"{card} is not checked in.", field="card_ids")
        if card.formation:
            raise Conflict(f"{card} is already in {card.formation}.", field="card_ids")
    titles = sorted({card.title for card in cards})
    if kind is FormationKind.STRIKE_TEAM and len(titles) > 1:
        message = f"A strike team is of one kind and type, and these are {listed(titles)}. Form a task force."
        raise Invalid(message, field="kind")
