"""Keeps each mission's card in step with the mission."""

from datetime import datetime

from sqlalchemy import select

from exchange.core import events
from exchange.core.access import Actor
from exchange.core.database import db, lock
from exchange.core.errors import Conflict
from exchange.core.related import load_related
from exchange.incidents.models import Place
from exchange.missions.models import Mission, Mode
from exchange.missions.steps import MissionStep
from exchange.missions.t_card_board import card_status
from exchange.missions.t_card_board.card_kinds import kind_for
from exchange.missions.t_card_board.models import Card, Duty, StatusChange


def make_card(mission: Mission) -> Card:
    card = Card(
        incident_id=mission.incident_id,
        requester_id=mission.requester_id,
        agency_id=mission.provider_id,
        mission=mission,
        kind=kind_for(mission.resource.definition),
        name=mission.resource.name,
        title=mission.title,
        agency=mission.offer.provider.name,
        unnamed=0,
    )
    db.session.add(card)
    return card


def put_on_board(mission: Mission, at: datetime, place_id: int | None) -> None:
    card = _locked(Card.of(mission, with_history=True))
    if mission.mode is not Mode.SUPPLY and not card.history:
        card_status.add_to_history(card, StatusChange(duty=Duty.AVAILABLE, place_id=place_id, at=at))


def take_off_board(card: Card, at: datetime, note: str) -> None:
    """Take a card off the board, no earlier than its last change, even if the release is dated before."""
    if _locked(card).duty and card.since:
        card_status.add_to_history(card, StatusChange(at=max(at, card.since), note=note))


def fit_to_corrected_times(mission: Mission) -> None:
    if mission.checked_in_at and (card := Card.of(mission)).history:
        fit_history(card, mission.checked_in_at, mission.released_at)


def fit_history(card: Card, came_at: datetime, left_at: datetime | None) -> None:
    """Move a card's history so that it runs from check-in to release, with every change between them."""
    first, *rest = card.history
    first.at = came_at
    for change in rest:
        end = left_at or max(change.at, came_at)
        change.at = end if change.duty is None else min(max(change.at, first.at), end)
    card_status.refresh(card)


def undo_step(mission: Mission, step: MissionStep) -> None:
    """Remove the entry that a step added to a card's history, and keep the rest."""
    card = Card.of(mission)
    if step == MissionStep.DEPART:
        card.latitude = card.longitude = card.located_at = None
    if step in (MissionStep.CHECK_IN, MissionStep.RELEASE) and card.history:
        db.session.delete(card.history[-1])
        card_status.refresh(card)
    if card.duty and card.place and not card.place.is_open:
        card.history[-1].place = card.place = None


def require_place_empty(place: Place, _: Actor, __: events.Event) -> None:
    there = select(Card).where(Card.incident_id == place.incident_id, Card.place_id == place.id)
    if card := db.session.scalar(there.limit(1)):
        raise Conflict(f"{place} cannot close while {card} is there. Move its units first.")


def _locked(card: Card) -> Card:
    """Lock a card, since a change of its status does not wait for its mission's lock."""
    lock(card)
    load_related([card], "history")
    return card
