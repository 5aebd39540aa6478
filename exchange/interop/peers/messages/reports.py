"""What is reported of a mission between its steps: travel, position, crew, supplies and damage."""

from exchange.core import events
from exchange.core import fields as f
from exchange.core.access import SYSTEM, Actor
from exchange.core.database import add
from exchange.core.errors import Conflict
from exchange.core.words import count_of
from exchange.interop.edxl.messages import MessageKind
from exchange.interop.peers import links, remote_organizations
from exchange.interop.peers.fields import key, name, optional, words
from exchange.interop.peers.messages.movements import PeerMovement, mission_in
from exchange.interop.peers.messages.offers import PeerOfferStep
from exchange.interop.peers.protocol import Facts, MessageType, Received
from exchange.interop.peers.sending import peer_to_send_to, send_about
from exchange.missions.crew.reports import report_position
from exchange.missions.demobilization.check_out import report_damage
from exchange.missions.demobilization.models import Damage
from exchange.missions.events import ROSTER_NAMED, TRAVEL_PLANNED
from exchange.missions.models import AWAY, Mission
from exchange.missions.rosters import rosters
from exchange.missions.rosters.models import EntryKind, RosterEntry
from exchange.missions.supplies.models import Fate
from exchange.missions.supplies.supplies import use_supplies
from exchange.missions.t_card_board.models import Card

_TRAVEL = ("departs_at", "departure_point", "travel_method", "contact", "eta", "home_eta")
_ENTRY = ("kind", "name", "position", "identifier", "contact", "is_leader", "starts_at", "ends_at")


class PeerTravel(PeerOfferStep):
    departs_at = optional(f.Moment)
    departure_point = words()
    travel_method = words()
    contact = words()
    eta = optional(f.Moment)
    home_eta = optional(f.Moment)
    summary = name()


class PeerWhereabouts(PeerMovement):
    latitude = optional(f.Measure, -90, 90)
    longitude = optional(f.Measure, -180, 180)


class PeerRosterEntry(f.Schema):
    key = key()
    kind = f.Choice(EntryKind, required=True)
    name = name()
    position = words()
    identifier = words()
    contact = words()
    is_leader = f.Flag(load_default=False)
    starts_at = optional(f.Moment)
    ends_at = optional(f.Moment)


class PeerRoster(PeerOfferStep):
    entries = f.Many(PeerRosterEntry, most=5000, required=True)


class PeerUse(PeerMovement):
    fate = f.Choice(Fate, required=True)
    quantity = f.Count(required=True)


class PeerDamage(PeerMovement):
    item = name()
    estimate = f.Amount(load_default=None)


def send_travel(mission: Mission, actor: Actor, event: events.Event) -> None:
    travel = {one: getattr(mission, one) for one in _TRAVEL}
    send_about(mission.offer, "travel", actor, summary=event.summary, **travel)


def take_travel(received: Received, facts: Facts) -> None:
    mission = mission_in(received, facts)
    actor = received.acting_for(mission.provider)
    for one in _TRAVEL:
        setattr(mission, one, facts[one])
    events.record(mission, TRAVEL_PLANNED, actor, facts["summary"])


def send_position(mission: Mission, actor: Actor, event: events.Event) -> None:
    if peer_to_send_to(mission.offer, actor):
        card = Card.of(mission)
        is_new = card.located_at == event.occurred_at
        point = {"latitude": card.latitude, "longitude": card.longitude} if is_new else {}
        if point or event.note:
            send_about(mission.offer, "position", actor, at=event.occurred_at, note=event.note, **point)


def take_position(received: Received, facts: Facts) -> None:
    mission = mission_in(received, facts)
    actor = received.acting_for(mission.provider, mission.requester)
    if mission.state in AWAY:
        report_position(mission, actor, **_only(facts, "latitude", "longitude", "note", "at"))


def send_roster(mission: Mission, actor: Actor, _: events.Event) -> None:
    """Names are the provider's own business until the unit has left home."""
    peer = remote_organizations.peer_of(mission.requester)
    if peer and (entries := RosterEntry.of(mission)):
        named = [{"key": links.key_for(peer, one)} | {n: getattr(one, n) for n in _ENTRY} for one in entries]
        send_about(
            mission.offer, "roster", SYSTEM if remote_organizations.is_remote(actor) else actor, entries=named
        )


def take_roster(received: Received, facts: Facts) -> None:
    mission = mission_in(received, facts)
    actor = received.acting_for(mission.provider)
    for said in facts["entries"]:
        if (entry := received.look_up(RosterEntry, said["key"])) is None:
            entry = _namesake(received, mission, said) or add(
                RosterEntry(mission=mission, **_only(said, *_ENTRY))
            )
            links.tie(received.peer, entry, said["key"])
        if entry.mission is not mission:
            raise Conflict("That roster entry is on another mission.")
        for one in _ENTRY:
            setattr(entry, one, said[one])
    people = count_of(rosters.recount(mission).people, "person", "people")
    events.record(mission, ROSTER_NAMED, actor, f"Named the roster: {people}")


def send_use(mission: Mission, actor: Actor, event: events.Event) -> None:
    used = {"fate": Fate(event.detail["fate"]), "quantity": event.detail["quantity"]}
    send_about(mission.offer, "use", actor, at=event.occurred_at, note=event.note, **used)


def take_use(received: Received, facts: Facts) -> None:
    mission = mission_in(received, facts)
    actor = received.acting_for(mission.requester)
    use_supplies(mission, actor, **_only(facts, "fate", "quantity", "at", "note"))


def send_damage(mission: Mission, actor: Actor, _: events.Event) -> None:
    if peer_to_send_to(mission.offer, actor):
        damage = Damage.of(mission)[-1]
        said = {"item": damage.item, "note": damage.description, "estimate": damage.estimate}
        send_about(mission.offer, "damage", actor, at=damage.at, **said)


def take_damage(received: Received, facts: Facts) -> None:
    mission = mission_in(received, facts)
    actor = received.acting_for(mission.requester, mission.provider)
    report_damage(mission, actor, description=facts["note"], **_only(facts, "item", "estimate", "at"))


def _namesake(received: Received, mission: Mission, said: Facts) -> RosterEntry | None:
    """A mission that is committed again after a restore begins with its team's members, under new keys."""
    entries = RosterEntry.of(mission) if received.is_own else []
    named = ("kind", "name", "identifier", "position")
    return next((one for one in entries if all(getattr(one, name) == said[name] for name in named)), None)


def _only(facts: Facts, *names: str) -> Facts:
    return {one: facts[one] for one in names}


MESSAGE_TYPES = [
    MessageType("travel", "Travel plan", PeerTravel, take_travel, MessageKind.STATUS),
    MessageType("position", "Position", PeerWhereabouts, take_position, MessageKind.STATUS),
    MessageType("roster", "Roster", PeerRoster, take_roster),
    MessageType("use", "Supplies used", PeerUse, take_use, MessageKind.STATUS),
    MessageType("damage", "Damage", PeerDamage, take_damage),
]
