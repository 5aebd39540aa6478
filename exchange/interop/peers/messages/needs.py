"""Describing a line to a peer, with its order and its incident, and saving copies of a peer's lines."""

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
from exchange.interop.peers.fields import key, name, optional, organizations, text
from exchange.interop.peers.models import Peer
from exchange.interop.peers.protocol import Facts, Received, pick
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
    declaration = text()


class PeerOrder(f.Schema):
    key = key()
    number = name()
    is_open = f.Flag(required=True)
    priority = f.Choice(Priority, required=True)
    requested_by = text()
    approved_by = text()
    note = text()
    reporting_place = text()
    reporting_position = text()
    contact = text()
    safety_concerns = text()


class PeerLine(f.Schema):
    key = key()
    code = name()
    title = name()
    capability = text()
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


def describe(peer: Peer, line: Line) -> Facts:
    """Describe a line. Its quantity is what is wanted of this peer: what nobody else has committed."""
    order, incident = line.order, line.order.incident
    theirs = [one for one in line.offers if one.provider.peer_id == peer.id]
    committed = sum(one.quantity for one in theirs if one.state is OfferState.ACCEPTED)
    wanted = {
        "definition": line.definition and line.definition.code,
        "quantity": committed + (line.gap if line.state is LineState.OPEN else 0),
    }
    return {
        "organizations": remote_organizations.describe([order.requester]),
        "requester": order.requester.code,
        "incident": _describe_record(peer, incident, *_INCIDENT),
        "order": _describe_record(peer, order, "number", *_ORDER) | {"is_open": order.state in _LIVE},
        "line": _describe_record(peer, line, "code", "title", "capability", "type", "minimums", *_LINE)
        | wanted,
    }


def save(received: Received, facts: Facts) -> Line:
    """Create or update our copy of a peer's line. Its order is left locked."""
    remote_organizations.save(received.peer, facts["organizations"])
    requester = remote_organizations.remote_organization(received.peer, facts["requester"])
    order = _save_order(received, _save_incident(received, requester, facts["incident"]), facts["order"])
    actor = received.acting_for(order.requester)
    line = _save_line(received.peer, order, actor, facts["line"])
    _close_or_recount(order, actor, facts["order"])
    return line


def restore_own(received: Received, facts: Facts) -> Line:
    """Restore a line of our own, with its order and its incident, from what the peer was sent of them."""
    requester = db.session.scalar(select(Organization).filter_by(code=facts["requester"]))
    if requester is None:
        raise NotFound(f"The organization {facts['requester']} is not on this exchange.")
    order = _save_order(received, _save_incident(received, requester, facts["incident"]), facts["order"])
    actor = received.acting_for(order.requester)
    if order.state is OrderState.DRAFT:
        order.state, order.opened_at, order.incident.shared = OrderState.OPEN, received.as_of, True
    if line := received.look_up(Line, facts["line"]["key"]):
        # The peer was told only of its own part of the quantity.
        _update(line, pick(facts["line"], *_LINE))
        line.quantity = max(line.quantity, facts["line"]["quantity"])
    else:
        line = _save_line(received.peer, order, actor, facts["line"])
    _close_or_recount(order, actor, facts["order"])
    return line


def is_replayed_too_late(received: Received, line: Line) -> bool:
    """Return whether a step that was once in time is being replayed after its line has ended."""
    return received.is_replayed and line.until <= clock.now()


def check_same_agreement(peer: Peer, line: Line, provider: Organization) -> None:
    """Refuse a loan unless both exchanges put it under the same kind of agreement, so that both sign."""
    if peer.their_scope is not peer.agreement.scope:
        raise Conflict(peer.disagreement or f"{peer} has not yet approved the pairing.")
    agreement = agreement_between(line.order.requester, provider, declared=line.order.incident.declared)
    if agreement is not peer.agreement:
        raise Conflict(f"Loans with {peer} go under {peer.agreement}, but {agreement} would apply.")


def _close_or_recount(order: Order, actor: Actor, facts: Facts) -> None:
    if not facts["is_open"] and order.state in _LIVE:
        closing.close_order(order, actor)
    orders.update_filled_state(order, actor)


def _describe_record(peer: Peer, record: Record, *names: str) -> Facts:
    return {"key": links.key_for(peer, record), **{one: getattr(record, one) for one in names}}


def _save_incident(received: Received, requester: Organization, facts: Facts) -> Incident:
    values = pick(facts, *_INCIDENT)
    if incident := received.look_up(Incident, facts["key"]):
        actor = received.acting_for(incident.requester)
        received.check_exercise(incident)
        if _update(incident, values):
            events.record(incident, "edit", actor, f"Edited {incident}")
        return incident
    incident = add(Incident(requester=requester, exercise=received.is_exercise, shared=True, **values))
    links.create_link(received.peer, incident, facts["key"])
    events.record(incident, "open", received.acting_for(requester), f"Opened {incident}")
    return incident


def _save_order(received: Received, incident: Incident, facts: Facts) -> Order:
    """Create or update an order. A copy's number is the peer's code and then the requester's own number."""
    values, actor = pick(facts, *_ORDER), received.acting_for(incident.requester)
    if order := received.look_up(Order, facts["key"]):
        _check_belongs(order.incident is incident, order)
        orders.lock_order(order)
        if changed := _update(order, values):
            events.record(order, "amend", actor, f"Amended {order}", detail={"changed": changed})
            notices.order_amended(order, changed)
        return order
    opened = {"state": OrderState.OPEN, "opened_at": clock.now(), "requester_id": incident.requester_id}
    code = None if received.is_own else links.code_for(received.peer, Order, facts["number"])
    order = add(Order(incident=incident, code=code, **opened, **values))
    links.create_link(received.peer, order, facts["key"])
    summary = f"Sent {order} from {received.peer}"
    if received.is_own:
        summary = f"Recovered {order} from {received.peer}, which knows it as {facts['number']}"
    events.record(order, "receive", actor, summary, also=[incident])
    return order


def _save_line(peer: Peer, order: Order, actor: Actor, facts: Facts) -> Line:
    line = links.look_up(peer, Line, facts["key"])
    quantity = max(facts["quantity"], line.committed if line else 0, 1)
    values = line_details.validated_columns(
        order, actor, quantity=quantity, **_need_fields(facts), **pick(facts, *_LINE)
    )
    values["state"] = LineState.OPEN if facts["quantity"] else LineState.CANCELLED
    values["reason"] = "" if facts["quantity"] else "No more are wanted from this exchange."
    if line is None:
        order.lines.append(line := Line(code=facts["code"], **values))
        links.create_link(peer, add(line), facts["key"])
    _check_belongs(line.order is order, line)
    if _update(line, values):
        events.record(line, "amend", actor, f"Amended {line}", note=line.reason, also=[order])
    return line


def _need_fields(facts: Facts) -> Facts:
    """Return what a line asks for. A definition that only the peer has becomes a need in words."""
    if facts["definition"] in current_catalogue().entries:
        return pick(facts, "definition", "type", "minimums", "capability")
    return {"capability": facts["title"]}


def _update(record: Record, values: Facts) -> list[str]:
    changed = [one for one, value in values.items() if getattr(record, one) != value]
    for one in changed:
        setattr(record, one, values[one])
    return changed


def _check_belongs(belongs: bool, record: Record) -> None:
    if not belongs:
        raise Conflict(f"That {record.noun} is part of something else.")
