"""Who is checked in, and so may hold a position."""

from datetime import datetime

from sqlalchemy import select

from exchange.command.models import Command
from exchange.command.organization.models import Person, Position, Staffer
from exchange.core import events
from exchange.core.access import Actor
from exchange.core.database import add, db
from exchange.core.errors import Conflict, NotFound
from exchange.incidents.models import Incident
from exchange.missions.rosters.models import EntryKind, RosterEntry
from exchange.missions.t_card_board.card_kinds import CardKind
from exchange.missions.t_card_board.models import Card
from exchange.missions.timing import resolve_time


def check_in_staff(
    command: Command,
    actor: Actor,
    *,
    name: str,
    agency: str = "",
    contact: str = "",
    at: datetime | None = None,
) -> Staffer:
    """Check in someone who came with no order, such as the jurisdiction's own chief."""
    command.take_turn(actor)
    agency = agency or (command.incident.requester.name if actor.is_system else actor.organization_name)
    for other in Staffer.of(command, checked_out_at=None):
        if (other.name.casefold(), other.agency.casefold()) == (name.casefold(), agency.casefold()):
            raise Conflict(f"{other} of {other.agency} is already checked in.", field="name")
    at = resolve_time(at, command.timezone)
    staffer = add(Staffer(command=command, name=name, agency=agency, contact=contact, checked_in_at=at))
    events.record(staffer, "check_in", actor, f"Checked in {staffer}", at=at, also=[command])
    return staffer


def checked_in(command: Command) -> list[Person]:
    """The command's own staff, then the people of the units on the incident, each by name."""
    staff = Staffer.of(command, checked_out_at=None)
    own = [Person(one.key, one.name, one.agency, one.contact) for one in staff]
    return [one for group in (own, _with_units(command)) for one in sorted(group, key=lambda one: one.name)]


def person_called(command: Command, key: str) -> Person:
    if person := next((one for one in checked_in(command) if one.key == key), None):
        return person
    raise NotFound(f"That person is not checked in at {command}.", field="person")


def incident_ids(incident: Command | Incident) -> list[int]:
    """The incident, and those that are its branches if it is a complex."""
    within = select(Position.incident_id).filter_by(command_id=incident.id)
    return [incident.id, *filter(None, db.session.scalars(within))]


def _with_units(command: Command) -> list[Person]:
    """A unit with no roster is known by its leader."""
    here = (Card.incident_id.in_(incident_ids(command)), Card.duty.is_not(None))
    entry = RosterEntry
    rosters = select(entry.id, entry.name, Card.agency, entry.contact, Card.id).where(*here, entry.serving())
    rosters = rosters.join(Card, Card.mission_id == entry.mission_id).where(entry.kind == EntryKind.PERSON)
    people = [Person(f"roster-{row[0]}", *row[1:]) for row in db.session.execute(rosters)]
    listed = {person.card_id for person in people}
    for card in db.session.execute(
        select(Card.id, Card.kind, Card.name, Card.leader, Card.agency).where(*here)
    ):
        name = card.leader or (card.name if card.kind is CardKind.PERSONNEL else "")
        if name and card.id not in listed:
            people.append(Person(f"card-{card.id}", name, card.agency, card_id=card.id))
    return people
