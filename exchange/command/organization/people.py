"""The people who are checked in, and so may hold a position: unit crews, and staff with no T-card."""

from datetime import datetime
from operator import attrgetter

from sqlalchemy import select

from exchange.command.models import Command
from exchange.command.organization.models import Person, Position, Staffer
from exchange.command.organization.titles import PositionKind
from exchange.core import events
from exchange.core.access import Actor
from exchange.core.database import add, db
from exchange.core.errors import Conflict, NotFound
from exchange.core.words import listed
from exchange.incidents.models import Incident, IncidentState
from exchange.missions.accountability.staff import StaffMember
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
    command.lock_and_check(actor)
    agency = agency or (command.incident.requester.name if actor.is_system else actor.organization_name)
    for other in Staffer.of(command, checked_out_at=None):
        if (other.name.casefold(), other.agency.casefold()) == (name.casefold(), agency.casefold()):
            raise Conflict(f"{other} of {other.agency} is already checked in.", field="name")
    at = resolve_time(at, command.timezone)
    staffer = add(Staffer(command=command, name=name, agency=agency, contact=contact, checked_in_at=at))
    events.record(staffer, "check_in", actor, f"Checked in {staffer}", at=at, also=[command])
    return staffer


def checked_in(command: Command) -> list[Person]:
    """Return the command's own staff and then the people of its units, each group sorted by name."""
    staff = Staffer.of(command, checked_out_at=None)
    own = [Person(one.key, one.name, one.agency, one.contact) for one in staff]
    by_name = attrgetter("name")
    return [*sorted(own, key=by_name), *sorted(_people_of_units(command), key=by_name)]


def find_person(command: Command, key: str) -> Person:
    if person := next((one for one in checked_in(command) if one.key == key), None):
        return person
    raise NotFound(f"That person is not checked in at {command}.", field="person")


def incident_ids(incident: Command | Incident) -> list[int]:
    """Return the incident's ID and, if it is a complex, those of the incidents that are its branches."""
    within = select(Position.incident_id).filter_by(command_id=incident.id)
    return [incident.id, *filter(None, db.session.scalars(within))]


def list_staff(incident: Incident) -> list[StaffMember]:
    """List the staff for accountability. Commanders never check out, so closing the incident ends a stay."""
    if not (staff := Staffer.of(incident)):
        return []
    titles = {position.person: position.title for position in Position.of(incident)}
    return [
        StaffMember(
            one.name,
            one.agency,
            one.contact,
            position=titles.get(one.key, ""),
            checked_in_at=one.checked_in_at,
            recorded_at=one.created_at,
            is_here=incident.state is IncidentState.OPEN and not one.checked_out_at,
        )
        for one in staff
    ]


def require_staff_checked_out(incident: Incident, _: Actor, __: events.Event) -> None:
    in_command = {position.person for position in Position.of(incident, kind=PositionKind.COMMANDER)}
    if here := [one.name for one in Staffer.of(incident, checked_out_at=None) if one.key not in in_command]:
        raise Conflict(f"{incident} cannot close until its staff have checked out: {listed(here)}.")


def _people_of_units(command: Command) -> list[Person]:
    """Return the people on the rosters of checked-in units. For a unit with no roster, return its leader."""
    here = (Card.incident_id.in_(incident_ids(command)), Card.duty.is_not(None))
    entry = RosterEntry
    rosters = select(entry.id, entry.name, Card.agency, entry.contact, Card.id).where(*here, entry.serving())
    rosters = rosters.join(Card, Card.mission_id == entry.mission_id).where(entry.kind == EntryKind.PERSON)
    people = [Person(f"roster-{row[0]}", *row[1:]) for row in db.session.execute(rosters)]
    with_roster = {person.card_id for person in people}
    cards = select(Card.id, Card.kind, Card.name, Card.leader, Card.agency).where(*here)
    for card in db.session.execute(cards):
        name = card.leader or (card.name if card.kind is CardKind.PERSONNEL else "")
        if name and card.id not in with_roster:
            people.append(Person(f"card-{card.id}", name, card.agency, card_id=card.id))
    return people
