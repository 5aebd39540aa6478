"""Reports between a mission's steps: travel, position, crew, supplies, damage, status and remarks."""

from sqlalchemy import select

from exchange.core import events
from exchange.core import fields as f
from exchange.core.access import SYSTEM, Actor
from exchange.core.database import add, db
from exchange.core.errors import Conflict
from exchange.core.words import count_of
from exchange.interop.edxl.messages import MessageKind as Kind
from exchange.interop.peers import links, remote_organizations
from exchange.interop.peers.fields import PeerMovement, PeerOfferStep, key, name, optional, text
from exchange.interop.peers.models import PeerLink
from exchange.interop.peers.protocol import Facts, MessageType, Received, pick
from exchange.interop.peers.sending import peer_to_send_to, send_about
from exchange.missions.crew.reports import report_position
from exchange.missions.demobilization.check_out import report_damage
from exchange.missions.demobilization.models import Damage
from exchange.missions.events import ROSTER_NAMED, TRAVEL_PLANNED
from exchange.missions.models import AWAY, Mission
from exchange.missions.notices import notify_other_side
from exchange.missions.rosters import rosters
from exchange.missions.rosters.models import EntryKind, RosterEntry
from exchange.missions.supplies.models import Fate
from exchange.missions.supplies.supplies import use_supplies
from exchange.missions.t_card_board import card_status
from exchange.missions.t_card_board.models import Card, Duty, Outage, StatusChange

_TRAVEL = ("departs_at", "departure_point", "travel_method", "contact", "eta", "home_eta")
_ENTRY = ("kind", "name", "position", "identifier", "contact", "is_leader", "starts_at", "ends_at")
_STATUS = ("duty", "outage", "back_at", "assignment")


class PeerTravel(PeerOfferStep):
    departs_at = optional(f.Moment)
    departure_point = text()
    travel_method = text()
    contact = text()
    eta = optional(f.Moment)
    home_eta = optional(f.Moment)
    summary = name()


class PeerPositionReport(PeerMovement):
    latitude = optional(f.Measure, -90, 90)
    longitude = optional(f.Measure, -180, 180)


class PeerRosterEntry(f.Schema):
    key = key()
    kind = f.Choice(EntryKind, required=True)
    name = name()
    position = text()
    identifier = text()
    contact = text()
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


class PeerStatus(PeerMovement):
    change = key()
    duty = f.Choice(Duty, required=True)
    outage = optional(f.Choice, Outage)
    back_at = optional(f.Moment)
    assignment = text()


class PeerStrikeOut(PeerOfferStep):
    change = key()


class PeerRemark(PeerOfferStep):
    summary = name()


def send_travel(mission: Mission, actor: Actor, event: events.Event) -> None:
    travel = {one: getattr(mission, one) for one in _TRAVEL}
    send_about(mission.offer, "travel", actor, summary=event.summary, **travel)


def apply_travel(received: Received, facts: Facts) -> None:
    mission = received.mission(facts["offer"])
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


def apply_position(received: Received, facts: Facts) -> None:
    mission = received.mission(facts["offer"])
    actor = received.acting_for(mission.provider, mission.requester)
    if mission.state in AWAY:
        report_position(mission, actor, **pick(facts, "latitude", "longitude", "note", "at"))


def send_roster(mission: Mission, actor: Actor, _: events.Event) -> None:
    """Send the roster. Names stay on the provider's exchange until the unit has left home."""
    peer = remote_organizations.peer_of(mission.requester)
    if peer and (entries := RosterEntry.of(mission)):
        named = [{"key": links.key_for(peer, one)} | {n: getattr(one, n) for n in _ENTRY} for one in entries]
        author = SYSTEM if remote_organizations.is_remote(actor) else actor
        send_about(mission.offer, "roster", author, entries=named)


def apply_roster(received: Received, facts: Facts) -> None:
    mission = received.mission(facts["offer"])
    actor = received.acting_for(mission.provider)
    for values in facts["entries"]:
        if (entry := received.look_up(RosterEntry, values["key"])) is None:
            match = _matching_entry(received, mission, values)
            entry = match or add(RosterEntry(mission=mission, **pick(values, *_ENTRY)))
            links.create_link(received.peer, entry, values["key"])
        if entry.mission is not mission:
            raise Conflict("That roster entry is on another mission.")
        for one in _ENTRY:
            setattr(entry, one, values[one])
    people = count_of(rosters.recount(mission).people, "person", "people")
    events.record(mission, ROSTER_NAMED, actor, f"Named the roster: {people}")


def send_use(mission: Mission, actor: Actor, event: events.Event) -> None:
    used = {"fate": Fate(event.detail["fate"]), "quantity": event.detail["quantity"]}
    send_about(mission.offer, "use", actor, at=event.occurred_at, note=event.note, **used)


def apply_use(received: Received, facts: Facts) -> None:
    mission = received.mission(facts["offer"])
    actor = received.acting_for(mission.requester)
    use_supplies(mission, actor, **pick(facts, "fate", "quantity", "at", "note"))


def send_damage(mission: Mission, actor: Actor, _: events.Event) -> None:
    if peer_to_send_to(mission.offer, actor):
        damage = Damage.of(mission)[-1]
        values = {"item": damage.item, "note": damage.description, "estimate": damage.estimate}
        send_about(mission.offer, "damage", actor, at=damage.at, **values)


def apply_damage(received: Received, facts: Facts) -> None:
    mission = received.mission(facts["offer"])
    actor = received.acting_for(mission.requester, mission.provider)
    report_damage(mission, actor, description=facts["note"], **pick(facts, "item", "estimate", "at"))


def send_status(mission: Mission, actor: Actor, event: events.Event) -> None:
    if peer := peer_to_send_to(mission.offer, actor):
        change = max(Card.of(mission).history, key=lambda one: one.id)
        values = {one: getattr(change, one) for one in (*_STATUS, "at")}
        values |= {"change": links.key_for(peer, change), "note": event.note}
        send_about(mission.offer, "duty", actor, **values)


def send_strike_out(mission: Mission, actor: Actor, event: events.Event) -> None:
    """Send the striking out of a status. Its row is already deleted, so it is found by its link."""
    if (peer := remote_organizations.peer_of(mission.requester, mission.provider)) is None:
        return
    is_there = select(StatusChange.id).where(StatusChange.id == PeerLink.record_id).exists()
    left = select(PeerLink).filter_by(peer_id=peer.id, kind=StatusChange.__tablename__).where(~is_there)
    for link in db.session.scalars(left).all():
        send_about(mission.offer, "strike_duty", actor, change=link.key, note=event.note)
        db.session.delete(link)


def apply_status(received: Received, facts: Facts) -> None:
    mission = received.mission(facts["offer"])
    actor = received.acting_for(mission.requester, mission.provider)
    if not mission.released_at or facts["at"] < mission.released_at:
        change = card_status.change_status(Card.of(mission), actor, **pick(facts, *_STATUS, "at", "note"))
        links.create_link(received.peer, change, facts["change"])


def apply_strike_out(received: Received, facts: Facts) -> None:
    """Strike out a status. One that came after a recall was never entered here, and is skipped."""
    mission = received.mission(facts["offer"])
    actor = received.acting_for(mission.requester)
    change = links.look_up(received.peer, StatusChange, facts["change"])
    if change and change.card.mission is mission:
        card_status.strike_out(change, actor, reason=facts["note"])


def send_remark(mission: Mission, actor: Actor, event: events.Event) -> None:
    """Send what the other side of a mission should read, though it changes none of its records."""
    send_about(mission.offer, "remark", actor, summary=event.summary, note=event.note)


def apply_remark(received: Received, facts: Facts) -> None:
    mission = received.mission(facts["offer"])
    actor = received.acting_for(mission.requester, mission.provider)
    events.record(mission, "remark", actor, facts["summary"], note=facts["note"])
    notify_other_side(mission, actor, f"{mission.resource}: {facts['summary']}", facts["note"])


def _matching_entry(received: Received, mission: Mission, values: Facts) -> RosterEntry | None:
    """Find the same roster entry under a new key, as a mission that is replayed after a restore has."""
    entries = RosterEntry.of(mission) if received.is_own else []
    named = ("kind", "name", "identifier", "position")
    return next((one for one in entries if all(getattr(one, name) == values[name] for name in named)), None)


MESSAGE_TYPES = [
    MessageType("travel", "Travel plan", PeerTravel, apply_travel, Kind.STATUS),
    MessageType("position", "Position", PeerPositionReport, apply_position, Kind.STATUS),
    MessageType("roster", "Roster", PeerRoster, apply_roster),
    MessageType("use", "Supplies used", PeerUse, apply_use, Kind.STATUS),
    MessageType("damage", "Damage", PeerDamage, apply_damage),
    MessageType("duty", "Status on the incident", PeerStatus, apply_status, Kind.STATUS),
    MessageType("strike_duty", "Status struck out", PeerStrikeOut, apply_strike_out, Kind.STATUS),
    MessageType("remark", "Remark", PeerRemark, apply_remark),
]
