"""Offers, and how they and requests end. If two steps cross in transit, the one that ends it wins."""

from datetime import timedelta
from functools import partial
from typing import Any

from marshmallow import ValidationError, fields
from sqlalchemy import select

from exchange.core import clock, events
from exchange.core import fields as f
from exchange.core.access import SYSTEM, Actor
from exchange.core.database import add, db, reread
from exchange.core.errors import Conflict, Forbidden, Refusal
from exchange.directory.models import Organization
from exchange.interop.edxl.messages import MessageKind as Kind
from exchange.interop.peers import links, remote_organizations, remote_resources
from exchange.interop.peers.fields import PeerOfferStep, key, optional, organizations, text
from exchange.interop.peers.messages import listings, needs, rates
from exchange.interop.peers.protocol import Facts, MessageType, Received
from exchange.interop.peers.sending import peer_to_send_to, send_about
from exchange.inventory import holds
from exchange.inventory.models import Resource
from exchange.missions import commitment, movement
from exchange.missions.changes import recalls
from exchange.missions.models import HOMEWARD, Mission, MissionState
from exchange.orders import events as order_events
from exchange.orders import fit, notices, offers, orders, recall_and_reassign
from exchange.orders.emac import signing
from exchange.orders.models import PENDING_STATES, Line, Offer, OfferState
from exchange.reimbursement.models import Quote
from exchange.reimbursement.pricing.kinds import Category

# The event that each ending is recorded as, when the provider sends it and when the requester does.
_ENDINGS = {
    "decline": (order_events.DECLINED_BY_OWNER, order_events.DECLINED_BY_REQUESTER),
    "withdraw": (order_events.WITHDRAWN_BY_OWNER, order_events.WITHDRAWN_BY_REQUESTER),
    "expire": (order_events.OFFER_EXPIRED, order_events.OFFER_EXPIRED),
}
# How long an offer stays open after a restart, so that a delayed acceptance can still arrive.
GRACE_PERIOD = timedelta(minutes=15)
_TERMS = ("quantity", "arrives_at", "hours_to_arrive", "miles", "expires_at", "difference", "deviations")


class PeerTrim(PeerOfferStep):
    quantity = f.Count(required=True)


class PeerEstimateItem(f.Schema):
    kind = text()
    category = f.Choice(Category, required=True)
    description = text()
    quantity = f.Exact(8, load_default=None)
    unit = text()
    rate = f.Exact(8, least="-999999999", load_default=None)
    amount = f.Amount(least="-999999999", load_default=None)
    source = text()


def _check_items(items: list[Any]) -> None:
    if errors := PeerEstimateItem(many=True).validate(items):
        raise ValidationError(errors)


class PeerOffer(PeerOfferStep):
    line = key()
    organizations = organizations()
    resource = fields.Nested(listings.PeerListing, required=True)
    quantity = f.Count(required=True)
    arrives_at = f.Moment(required=True)
    hours_to_arrive = optional(f.Measure, 0, 100_000)
    miles = optional(f.Measure, 0, 100_000)
    expires_at = f.Moment(required=True)
    held_from = optional(f.Moment)
    held_until = optional(f.Moment)
    difference = text()
    deviations = f.Many(text(), load_default=list)
    estimate = f.Amount(load_default=None)
    estimate_items = f.Many(fields.Dict(), load_default=list, validate=_check_items)
    rates = rates.field()


def refuse_offering_a_peers_resource(offer: Offer, actor: Actor, _: events.Event) -> None:
    if offer.provider.peer_id and peer_to_send_to(offer, actor):
        raise Conflict(f"{offer.provider} is on another exchange, and must offer it there.")


def send_offer(offer: Offer, actor: Actor, _: events.Event) -> None:
    """Send an offer with its resource's description, whether or not that resource is listed."""
    if peer := peer_to_send_to(offer, actor):
        send_about(
            offer,
            "offer",
            actor,
            line=links.key_for(peer, offer.line),
            organizations=remote_organizations.describe([offer.provider]),
            resource=listings.listings_of([offer.resource])[0],
            rates=rates.card_of(offer),
            held_from=offer.hold and offer.hold.starts_at,
            held_until=offer.hold and offer.hold.ends_at,
            **{name: getattr(offer, name) for name in (*_TERMS, "estimate", "estimate_items")},
        )


def send_ending(offer: Offer, actor: Actor, event: events.Event) -> None:
    name = {OfferState.DECLINED: "decline", OfferState.EXPIRED: "expire"}.get(offer.state, "withdraw")
    send_about(offer, name, actor, note=event.note)


def send_trim(offer: Offer, actor: Actor, _: events.Event) -> None:
    send_about(offer, "trim", actor, quantity=offer.quantity)


def send_acceptance(offer: Offer, actor: Actor, _: events.Event) -> None:
    send_about(offer, "accept", actor)


def apply_offer(received: Received, facts: Facts) -> None:
    """Record a peer's offer. Nothing is held here, because the unit is held on its owner's exchange."""
    peer, line = received.peer, received.find(Line, facts["line"])
    if received.is_own:
        _replay_offer(received, line, facts)
        return
    if line.order.requester.peer_id:
        raise Forbidden("That line is the sender's own.")
    received.check_exercise(line.order.incident)
    if not needs.is_replayed_too_late(received, line):
        orders.lock_open_line(line)
    remote_organizations.save(peer, facts["organizations"])
    resource = _offered_resource(received, facts["resource"])
    needs.check_same_agreement(peer, line, resource.owner)
    offer = links.look_up(peer, Offer, facts["offer"]) or _add_offer(received, line, resource, facts)
    if (offer.line_id, offer.resource_id) != (line.id, resource.id):
        raise Conflict("That request was for another line or another resource.")
    _record_offer(received, offer, facts)
    offers.withdraw_surplus(line, SYSTEM)


def apply_acceptance(received: Received, facts: Facts) -> None:
    """Accept the offer. If it ended first, do nothing, since the requester is already being told."""
    offer = received.offer(facts["offer"])
    actor = received.acting_for(offer.requester)
    if offer.state is not OfferState.OFFERED:
        return
    offer.deviations, offer.arrives_at = offer.cautions, offer.expected_at
    offer.line.quantity = max(offer.line.quantity, offer.line.committed + offer.quantity)
    offers.OFFER_LIFECYCLE.check(offer, order_events.OFFER_ACCEPTED, actor)
    offers.record_acceptance(offer, actor)
    try:
        if not received.is_replayed:
            fit.check_still_lendable(offer)
    except Refusal as refusal:
        commitment.cancel(commitment.mission_of(offer), SYSTEM, reason=refusal.message)


def apply_trim(received: Received, facts: Facts) -> None:
    offer = received.offer(facts["offer"])
    actor = received.acting_for(offer.requester)
    if offer.state in PENDING_STATES and facts["quantity"] < offer.quantity:
        offers.trim(offer, facts["quantity"], actor)


def apply_ending(step: str, received: Received, facts: Facts) -> None:
    """End an offer or a request that the peer declined, withdrew or let expire."""
    by_provider, by_requester = _ENDINGS[step]
    if links.look_up(received.peer, Offer, facts["offer"]) is None:
        return  # the message that made it was refused
    offer = received.offer(facts["offer"])
    actor = received.acting_for(offer.requester, offer.provider)
    is_providers = actor.organization_id == offer.provider_id
    move = by_provider if is_providers else by_requester
    if offer.state in PENDING_STATES:
        is_possible = offer.state in offers.OFFER_LIFECYCLE.moves[move.action].sources
        offers.end(offer, move if is_possible else order_events.WITHDRAWN_BY_REQUESTER, actor, facts["note"])
    elif offer.state is OfferState.ACCEPTED and is_providers:
        reason = f"The offer ended before the acceptance reached its owner. {facts['note']}"
        end_mission_without_hold(commitment.mission_of(offer), actor, reason)


def end_mission_without_hold(mission: Mission, actor: Actor, reason: str) -> None:
    """End a mission for which its owner's exchange holds nothing, even if the unit has checked in."""
    if mission.state is MissionState.COMMITTED:
        commitment.cancel(mission, actor, reason=reason)
        return
    reason = f"{reason.strip()} If the unit is with you, ask its owner to offer it again."
    if mission.released_at is None:
        recalls.recall(mission, actor, at=movement.last_step_time(mission), reason=reason)
    elif mission.offer.state is OfferState.ACCEPTED:
        mission.recalled_at = mission.released_at
        recall_and_reassign.reopen_line(mission.offer, actor, reason)
    if mission.state in HOMEWARD:
        movement.arrive_home(mission, actor, at=movement.last_step_time(mission), note=reason)


def own_resource(listing: Facts) -> Resource | None:
    """Return the resource that a listing of ours described. A re-entered one is found by its code."""
    named = select(Resource).join(Resource.owner).where(Organization.code == listing["owner"])
    entered = named.where(Resource.code == listing["code"])
    return links.own_record(Resource, listing["key"]) or db.session.scalar(entered)


def _replay_offer(received: Received, line: Line, facts: Facts) -> None:
    """Replay an offer of ours. Its owner consented before, so only another hold can prevent it."""
    listing = facts["resource"]
    if (resource := own_resource(listing)) is None:
        raise Conflict(
            f"{listing['name']} was offered for request {line.number}, but is not in the inventory. "
            f"Its owner, {listing['owner']}, must add it again with the ID {listing['code']}."
        )
    orders.lock_order(line.order)
    offer = received.look_up(Offer, facts["offer"]) or _add_offer(received, line, resource, facts)
    if offer.state is OfferState.OFFERED:
        return  # its owner has answered the request a second time
    if facts["held_from"]:
        held = (facts["quantity"], facts["held_from"], facts["held_until"])
        try:
            offer.hold = holds.place(resource, *held, override_keep_back=True)
        except Conflict as conflict:
            offered = f"{resource.owner} offered {resource} for request {line.number}."
            raise Conflict(f"{offered} {conflict.message}") from None
    _record_offer(received, offer, facts)


def _offered_resource(received: Received, listing: Facts) -> Resource:
    """Return our copy of the resource. An unlisted one is saved for this offer, and is never proposed."""
    known = links.look_up(received.peer, Resource, listing["key"])
    if known and known.mutual_aid:
        return known
    remote_resources.save(received.peer, [listing], is_shared=False)
    resource = received.find(Resource, listing["key"])
    reread(resource)
    return resource


def _add_offer(received: Received, line: Line, resource: Resource, facts: Facts) -> Offer:
    parties = {"requester_id": line.requester_id, "provider_id": resource.owner_id}
    offer = add(Offer(line=line, resource=resource, quantity=facts["quantity"], **parties))
    links.create_link(received.peer, offer, facts["offer"])
    return offer


def _record_offer(received: Received, offer: Offer, facts: Facts) -> None:
    actor = received.acting_for(offer.provider)
    for name in _TERMS:
        setattr(offer, name, facts[name])
    if received.is_replayed:
        offer.expires_at = max(facts["expires_at"], clock.now() + GRACE_PERIOD)
    offer.agreement = received.peer.agreement
    offers.OFFER_LIFECYCLE.move(offer, order_events.OFFER_MADE, actor, note=offer.difference)
    notices.offer_made(offer, actor, offer.difference)
    offer.estimate, offer.estimate_items = facts["estimate"], facts["estimate_items"]
    quoted = db.session.get_one(Quote, offer.id).card if received.is_own else None
    db.session.merge(Quote(offer_id=offer.id, card=facts["rates"]))
    if quoted:
        rates.add_pay(offer, quoted)
    signing.draw_up(offer, actor)


MESSAGE_TYPES = [
    MessageType("offer", "Offer", PeerOffer, apply_offer, Kind.RESPONSE),
    MessageType("accept", "Acceptance", PeerOfferStep, apply_acceptance, Kind.COMMIT),
    MessageType("trim", "Fewer needed", PeerTrim, apply_trim, Kind.REQUEST),
    MessageType("decline", "Declined", PeerOfferStep, partial(apply_ending, "decline"), Kind.RESPONSE),
    MessageType("withdraw", "Withdrawn", PeerOfferStep, partial(apply_ending, "withdraw"), Kind.RESPONSE),
    MessageType("expire", "Expired", PeerOfferStep, partial(apply_ending, "expire"), Kind.RESPONSE),
]
