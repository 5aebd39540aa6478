"""The people who are checked in, and so may hold a position: unit crews, and staff with no T-card."""

from datetime import datetime
from operator import attrgetter

from sqlalchemy import Subquery, Text, case, cast, exists, literal, select

from exchange.command.models import Command
from exchange.command.organization.models import Person, Position, Staffer
from exchange.command.organization.titles import PositionKind
from exchange.core import events
from exchange.core.access import Actor
from exchange.core.api import matching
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


def checked_in(command: Command, words: str = "", most: int | None = None) -> list[Person]:
    """Return the command's own staff and then the people of its units, each group sorted by name.

    `words` and `most` narrow only the people of the units, who may be thousands.
    """
    everyone, by_name = _people_of_units(command), attrgetter("name")
    found = select(everyone).where(matching(words, everyone.c.name, everyone.c.agency))
    of_units = (Person(*row) for row in db.session.execute(found.order_by("name", "key").limit(most)))
    return [*sorted(_own_staff(command), key=by_name), *sorted(of_units, key=by_name)]


def is_checked_in(command: Command, key: str) -> bool:
    return _person(command, key) is not None


def find_person(command: Command, key: str) -> Person:
    if person := _person(command, key):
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


def _own_staff(command: Command) -> list[Person]:
    return [
        Person(one.key, one.name, one.agency, one.contact) for one in Staffer.of(command, checked_out_at=None)
    ]


def _person(command: Command, key: str) -> Person | None:
    if own := next((one for one in _own_staff(command) if one.key == key), None):
        return own
    everyone = _people_of_units(command)
    row = db.session.execute(select(everyone).where(everyone.c.key == key)).first()
    return Person(*row) if row else None


def _people_of_units(command: Command) -> Subquery:
    """Select the people on the rosters of checked-in units. For a unit with no roster, select its leader."""
    here, entry = (Card.incident_id.in_(incident_ids(command)), Card.duty.is_not(None)), RosterEntry
    on_roster = (entry.mission_id == Card.mission_id, entry.serving(), entry.kind == EntryKind.PERSON)
    key = ("roster-" + cast(entry.id, Text)).label("key")
    rosters = select(key, entry.name, Card.agency, entry.contact, Card.id).where(*here, *on_roster)
    leader = case((Card.leader != "", Card.leader), (Card.kind == CardKind.PERSONNEL, Card.name), else_="")
    leaders = select("card-" + cast(Card.id, Text), leader, Card.agency, literal(""), Card.id)
    return rosters.union_all(leaders.where(*here, leader != "", ~exists().where(*on_roster))).subquery()
