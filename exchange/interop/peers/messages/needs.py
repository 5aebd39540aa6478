"""A line as a peer is told of it, with its order and its incident, and the copies kept of a peer's."""

from marshmallow import fields
from sqlalchemy import select

from exchange.core import clock, events
from exchange.core import fields as f
from exchange.core.access import Actor
from exchange.core.database import Record, add, db
from exchange.core.errors import Conflict, NotFound
from exchange.directory.agreements import agreement_between
from exchange.directory.models import Organization
from exchange.incidents.models import Incident
from exchange.interop.peers import links, remote_organizations
from exchange.interop.peers.fields import key, name, optional, organizations, words
from exchange.interop.peers.models import Peer
from exchange.interop.peers.protocol import Facts, Received
from exchange.orders import closing, line_details, notices, orders
from exchange.orders.models import Line, LineState, OfferState, Order, OrderState
from exchange.orders.vocabulary import Priority
from exchange.typing.definitions import current_catalogue
from exchange.typing.schemas import Capabilities

_INCIDENT = ("name", "state_code", "latitude", "longitude", "timezone", "declared", "declaration")
_ORDER = ("priority", "requested_by", "approved_by", *sorted({*orders.ORDER_DETAILS} - {"funding_code"}))
_LINE = ("priority", "needed_by", "until", "substitutes")
_LIVE = (OrderState.OPEN, OrderState.FILLED)


class PeerIncident(f.Schema):
    key = key()
    name = name()
    state_code = f.StateCode(required=True)
    latitude = optional(f.Measure, -90, 90)
    longitude = optional(f.Measure, -180, 180)
    timezone = f.TimeZone(required=True)
    declared = f.Flag(required=True)
    declaration = words()


class PeerOrder(f.Schema):
    key = key()
    number = name()
    is_open = f.Flag(required=True)
    priority = f.Choice(Priority, required=True)
    requested_by = words()
    approved_by = words()
    note = words()
    reporting_place = words()
    reporting_position = words()
    contact = words()
    safety_concerns = words()


class PeerLine(f.Schema):
    key = key()
    code = name()
    title = name()
    capability = words()
    definition = optional(f.Text)
    type = optional(f.Count, 1, 99)
    minimums = Capabilities(load_default=dict)
    quantity = f.Count(0, required=True)
    priority = f.Choice(Priority, required=True)
    needed_by = f.Moment(required=True)
    until = f.Moment(required=True)
    substitutes = f.Flag(required=True)


class PeerNeed(f.Schema):
    organizations = organizations()
    requester = name()
    incident = fields.Nested(PeerIncident, required=True)
    order = fields.Nested(PeerOrder, required=True)
    line = fields.Nested(PeerLine, required=True)


def need_of(peer: Peer, line: Line) -> Facts:
    """Its quantity is what is wanted of this peer: what nobody else has committed."""
    order, incident = line.order, line.order.incident
    theirs = [one for one in line.offers if one.provider.peer_id == peer.id]
    committed = sum(one.quantity for one in theirs if one.state is OfferState.ACCEPTED)
    wanted = {
        "definition": line.definition and line.definition.code,
        "quantity": committed + (line.gap if line.state is LineState.OPEN else 0),
    }
    return {
        "organizations": remote_organizations.described([order.requester]),
        "requester": order.requester.code,
        "incident": _said(peer, incident, *_INCIDENT),
        "order": _said(peer, order, "number", *_ORDER) | {"is_open": order.state in _LIVE},
        "line": _said(peer, line, "code", "title", "capability", "type", "minimums", *_LINE) | wanted,
    }


def keep(received: Received, facts: Facts) -> Line:
    """Make or update our copy of a peer's line. Its order is left locked."""
    remote_organizations.keep(received.peer, facts["organizations"])
    requester = remote_organizations.remote_organization(received.peer, facts["requester"])
    order = _keep_order(received, _keep_incident(received, requester, facts["incident"]), facts["order"])
    actor = received.acting_for(order.requester)
    line = _keep_line(received.peer, order, actor, facts["line"])
    _close_or_recount(order, actor, facts["order"])
    return line


def keep_own(received: Received, facts: Facts) -> Line:
    """Bring back a line of our own, with its order and its incident, as far as the peer was told of them."""
    requester = db.session.scalar(select(Organization).filter_by(code=facts["requester"]))
    if requester is None:
        raise NotFound(f"The organization {facts['requester']} is not on this exchange.")
    order = _keep_order(received, _keep_incident(received, requester, facts["incident"]), facts["order"])
    actor = received.acting_for(order.requester)
    if order.state is OrderState.DRAFT:
        order.state, order.opened_at, order.incident.shared = OrderState.OPEN, received.as_of, True
    if line := received.look_up(Line, facts["line"]["key"]):
        # The peer was told only of its own part of the quantity.
        _change(line, {one: facts["line"][one] for one in _LINE})
        line.quantity = max(line.quantity, facts["line"]["quantity"])
    else:
        line = _keep_line(received.peer, order, actor, facts["line"])
    _close_or_recount(order, actor, facts["order"])
    return line


def is_bygone(received: Received, line: Line) -> bool:
    """Whether a step is being taken again after its line's time, which it was in time for once."""
    return received.is_replayed and line.until <= clock.now()


def check_agreed(peer: Peer, line: Line, provider: Organization) -> None:
    """Both exchanges must take a loan to be under the same kind of agreement, or only one would sign."""
    if peer.their_scope is not peer.agreement.scope:
        raise Conflict(peer.disagreement or f"{peer} has not yet approved the pairing.")
    agreement = agreement_between(line.order.requester, provider, declared=line.order.incident.declared)
    if agreement is not peer.agreement:
        raise Conflict(f"Loans with {peer} go under {peer.agreement}, but {agreement} would apply.")


def _close_or_recount(order: Order, actor: Actor, facts: Facts) -> None:
    if not facts["is_open"] and order.state in _LIVE:
        closing.close_order(order, actor)
    orders.update_filled_state(order, actor)


def _said(peer: Peer, record: Record, *names: str) -> Facts:
    return {"key": links.key_for(peer, record), **{one: getattr(record, one) for one in names}}


def _keep_incident(received: Received, requester: Organization, facts: Facts) -> Incident:
    said = {one: facts[one] for one in _INCIDENT}
    if incident := received.look_up(Incident, facts["key"]):
        actor = received.acting_for(incident.requester)
        received.check_fits(incident)
        if _change(incident, said):
            events.record(incident, "edit", actor, f"Edited {incident}")
        return incident
    incident = add(Incident(requester=requester, exercise=received.is_exercise, shared=True, **said))
    links.tie(received.peer, incident, facts["key"])
    events.record(incident, "open", received.acting_for(requester), f"Opened {incident}")
    return incident


def _keep_order(received: Received, incident: Incident, facts: Facts) -> Order:
    """Its number here is the one that its requester quotes, after the peer's code."""
    said, actor = {one: facts[one] for one in _ORDER}, received.acting_for(incident.requester)
    if order := received.look_up(Order, facts["key"]):
        _check_belongs(order.incident is incident, order)
        orders.lock_order(order)
        if changed := _change(order, said):
            events.record(order, "amend", actor, f"Amended {order}", detail={"changed": changed})
            notices.order_amended(order, changed)
        return order
    opened = {"state": OrderState.OPEN, "opened_at": clock.now(), "requester_id": incident.requester_id}
    code = None if received.is_own else links.code_for(received.peer, Order, facts["number"])
    order = add(Order(incident=incident, code=code, **opened, **said))
    links.tie(received.peer, order, facts["key"])
    summary = f"Sent {order} from {received.peer}"
    if received.is_own:
        summary = f"Recovered {order} from {received.peer}, which knows it as {facts['number']}"
    events.record(order, "receive", actor, summary, also=[incident])
    return order


def _keep_line(peer: Peer, order: Order, actor: Actor, facts: Facts) -> Line:
    line = links.look_up(peer, Line, facts["key"])
    quantity = max(facts["quantity"], line.committed if line else 0, 1)
    said = line_details.validated_columns(
        order, actor, quantity=quantity, **_what(facts), **{one: facts[one] for one in _LINE}
    )
    said["state"] = LineState.OPEN if facts["quantity"] else LineState.CANCELLED
    said["reason"] = "" if facts["quantity"] else "No more are wanted from this exchange."
    if line is None:
        order.lines.append(line := Line(code=facts["code"], **said))
        links.tie(peer, add(line), facts["key"])
    _check_belongs(line.order is order, line)
    if _change(line, said):
        events.record(line, "amend", actor, f"Amended {line}", note=line.reason, also=[order])
    return line


def _what(facts: Facts) -> Facts:
    """A definition that only the requester's exchange has becomes a need in words."""
    if facts["definition"] in current_catalogue().entries:
        return {one: facts[one] for one in ("definition", "type", "minimums", "capability")}
    return {"capability": facts["title"]}


def _change(record: Record, said: Facts) -> list[str]:
    changed = [one for one, value in said.items() if getattr(record, one) != value]
    for one in changed:
        setattr(record, one, said[one])
    return changed


def _check_belongs(belongs: bool, record: Record) -> None:
    if not belongs:
        raise Conflict(f"That {record.noun} is part of something else.")
