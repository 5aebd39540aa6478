"""Asking a peer's owners for a named resource or for offers, and sending changes to what is needed."""

from functools import cache
from typing import TypeAlias

from sqlalchemy import bindparam, select

from exchange.core import events
from exchange.core import fields as f
from exchange.core.access import Actor
from exchange.core.database import db
from exchange.core.errors import Conflict, NotFound
from exchange.core.hot_queries import HotQuery
from exchange.core.id_lists import id_list
from exchange.directory.models import Agreement, Organization
from exchange.incidents.models import Incident
from exchange.interop.edxl.messages import MessageKind as Kind
from exchange.interop.peers import links, notices, publishing, remote_organizations
from exchange.interop.peers.fields import key, name, text
from exchange.interop.peers.messages import needs
from exchange.interop.peers.models import Peer, PeerLink, PeerState, has_peers
from exchange.interop.peers.protocol import Facts, MessageType, Received
from exchange.interop.peers.sending import peer_to_send_to, send
from exchange.inventory.models import Resource
from exchange.orders import offers, orders
from exchange.orders.models import Fill, Line, Offer, Order
from exchange.orders.routing import calls
from exchange.orders.routing.models import Call
from exchange.orders.vocabulary import Tier

AboutLines: TypeAlias = Incident | Order | Line | Offer | Fill


class PeerRequest(needs.PeerNeed):
    offer = key()
    resource = key()
    quantity = f.Count(required=True)


class PeerCall(needs.PeerNeed):
    owners = f.Many(name(), most=5000, load_default=list)
    note = text()


def send_request(offer: Offer, actor: Actor, _: events.Event) -> None:
    if peer := peer_to_send_to(offer, actor):
        named = {"offer": links.key_for(peer, offer), "resource": links.key_for(peer, offer.resource)}
        facts = _latest_need(peer, offer.line) | named | {"quantity": offer.quantity}
        send(peer, "request", facts, actor, about=offer)


def send_call(line: Line, actor: Actor, _: events.Event) -> None:
    called = select(Organization).join(Call, Call.owner_id == Organization.id)
    owners = db.session.scalars(called.where(Call.line_id == line.id)).all()
    for peer in _peers_for(line):
        if codes := [remote_organizations.original_code(one) for one in owners if one.peer_id == peer.id]:
            send(peer, "call", _latest_need(peer, line) | {"owners": codes}, actor, about=line)


def send_escalation(line: Line, actor: Actor, event: events.Event) -> None:
    """Send a call to each peer whose agreement covers the tier to which the line was escalated."""
    for peer in _peers_for(line):
        if Tier.under(peer.agreement.scope).distance <= line.tier.distance:
            send(peer, "call", _latest_need(peer, line) | {"note": event.note}, actor, about=line)


def send_changed_lines(subject: AboutLines, actor: Actor, _: events.Event) -> None:
    """Send an update for each of these lines that differs from what a peer was last sent."""
    if not has_peers():
        return
    whole = subject.line if isinstance(subject, Offer | Fill) else subject
    for link in _sent_lines_of(type(whole)).all(id=whole.id):
        line, before = db.session.get_one(Line, link.record_id), link.digest
        need = _latest_need(link.peer, line)
        if link.digest != before:
            send(link.peer, "update", need, actor, about=line)


def apply_request(received: Received, facts: Facts) -> None:
    """Ask the owner for the resource. The requester's exchange decides how long to wait for an answer."""
    if received.is_own:
        resource = received.look_up(Resource, facts["resource"])
    else:
        resource = publishing.listed_resource(received.peer, facts["resource"])
    line = _save_need(received, facts)
    if received.is_replayed and (resource is None or needs.is_replayed_too_late(received, line)):
        return  # an offer that answered it is replayed without it
    if resource is None:
        raise NotFound("Its owner no longer shares it with this exchange.")
    needs.check_same_agreement(received.peer, line, resource.owner)
    asked = {"line_id": line.id, "resource_id": resource.id, "quantity": facts["quantity"]}
    request = offers.ask(received.acting_for(line.order.requester), **asked, again=True)
    if not received.is_own:
        request.expires_at = line.until
    links.create_link(received.peer, request, facts["offer"])


def apply_call(received: Received, facts: Facts) -> None:
    """Ask owners for offers, even those who do not share with the peer. It learns only what they offer."""
    line = _save_need(received, facts)
    if received.is_own or needs.is_replayed_too_late(received, line):
        return
    orders.lock_open_line(line)
    order, named = line.order, set(facts["owners"])
    if named:
        partners = select(Organization).where(Organization.id.in_(id_list(calls.tiers_of_partners(line))))
        owners = [one for one in db.session.scalars(partners) if one.code in named and not one.peer_id]
    else:
        owners = [one for one in calls.likely_owners(line, Tier.INTERSTATE) if not one.peer_id]
        notices.notify_coordinators_of_call(line, received.peer, facts["note"])
    calls.call_for_offers(line, [owner.id for owner in owners])
    summary = f"Asked this exchange for offers on {line}"
    actor = received.acting_for(order.requester)
    events.record(line, "receive", actor, summary, note=facts["note"], also=[order])


def apply_update(received: Received, facts: Facts) -> None:
    if links.look_up(received.peer, Line, facts["line"]["key"]):
        _save_need(received, facts)


def refuse_between_two_peers(offer: Offer, _: Actor, __: events.Event) -> None:
    if offer.requester.peer_id and offer.provider.peer_id:
        raise Conflict("An exchange does not pass one peer's resources on to another.")


def require_same_agreement(offer: Offer, actor: Actor, _: events.Event) -> None:
    if peer := peer_to_send_to(offer, actor):
        needs.check_same_agreement(peer, offer.line, offer.provider)


def _save_need(received: Received, facts: Facts) -> Line:
    if not received.is_own:
        return needs.save(received, facts)
    line = needs.restore_own(received, facts)
    _latest_need(received.peer, line)
    return line


def _latest_need(peer: Peer, line: Line) -> Facts:
    """Describe a line for a message, and save the digest. Only a line of our own has a digest."""
    need = needs.describe(peer, line)
    links.ensure_link(peer, line).digest = links.digest_of(need)
    return need


def _peers_for(line: Line) -> list[Peer]:
    usable = select(Agreement.id).where(Agreement.in_force(), Agreement.covering(line.requester_id))
    paired = select(Peer).where(Peer.state == PeerState.PAIRED, Peer.agreement_id.in_(usable))
    peers = [] if line.order.requester.peer_id else db.session.scalars(paired.order_by(Peer.id)).all()
    return [one for one in peers if line.order.incident.declared or not one.agreement.needs_declaration]


@cache
def _sent_lines_of(model: type[Incident | Order | Line]) -> HotQuery:
    """Select the links of an incident's lines, an order's or one line, that a peer has been sent."""
    which = {Incident: Order.incident_id, Order: Order.id, Line: Line.id}[model] == bindparam("id")
    sent = select(PeerLink).filter_by(kind=Line.__tablename__).where(PeerLink.digest != "")
    lines = select(Line.id).join(Line.order).where(which)
    return HotQuery(sent.where(PeerLink.record_id.in_(lines)), PeerLink.digest, Line)


MESSAGE_TYPES = [
    MessageType("request", "Request", PeerRequest, apply_request, Kind.REQUEST),
    MessageType("call", "Call for offers", PeerCall, apply_call, Kind.REQUEST),
    MessageType("update", "Change to a request", needs.PeerNeed, apply_update, Kind.REQUEST),
]
