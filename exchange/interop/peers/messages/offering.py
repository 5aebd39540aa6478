"""An owner's offer. Only its own exchange holds the unit."""

from datetime import timedelta
from typing import Any

from marshmallow import ValidationError, fields
from sqlalchemy import select

from exchange.core import clock, events
from exchange.core import fields as f
from exchange.core.access import SYSTEM, Actor
from exchange.core.database import add, db
from exchange.core.errors import Conflict, Forbidden
from exchange.directory.models import Organization
from exchange.interop.edxl.messages import MessageKind
from exchange.interop.peers import links, listed, remote_organizations
from exchange.interop.peers.fields import key, optional, organizations, words
from exchange.interop.peers.messages import listings, needs, rates
from exchange.interop.peers.messages.offers import PeerOfferStep
from exchange.interop.peers.protocol import Facts, MessageType, Received
from exchange.interop.peers.sending import peer_to_send_to, send_about
from exchange.inventory import holds
from exchange.inventory.models import Resource
from exchange.orders import notices, offers, orders
from exchange.orders.emac import signing
from exchange.orders.events import OFFER_MADE
from exchange.orders.models import Line, Offer, OfferState
from exchange.reimbursement.models import Quote
from exchange.reimbursement.pricing.kinds import Category

# How long an offer outlasts a restart, for an acceptance that could not be delivered meanwhile.
REPRIEVE = timedelta(minutes=15)

_TERMS = ("quantity", "arrives_at", "hours_to_arrive", "miles", "expires_at", "difference", "deviations")


class PeerEstimateItem(f.Schema):
    kind = words()
    category = f.Choice(Category, required=True)
    description = words()
    quantity = f.Exact(8, load_default=None)
    unit = words()
    rate = f.Exact(8, least="-999999999", load_default=None)
    amount = f.Amount(least="-999999999", load_default=None)
    source = words()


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
    difference = words()
    deviations = f.Many(words(), load_default=list)
    estimate = f.Amount(load_default=None)
    estimate_items = f.Many(fields.Dict(), load_default=list, validate=_check_items)
    rates = rates.field()


def refuse_offer_for_a_peer(offer: Offer, actor: Actor, _: events.Event) -> None:
    if offer.provider.peer_id and peer_to_send_to(offer, actor):
        raise Conflict(f"{offer.provider} is on another exchange, and must offer it there.")


def send_offer(offer: Offer, actor: Actor, _: events.Event) -> None:
    """Its owner chose to offer it, so it is described whether or not it is listed."""
    if peer := peer_to_send_to(offer, actor):
        send_about(
            offer,
            "offer",
            actor,
            line=links.key_for(peer, offer.line),
            organizations=remote_organizations.described([offer.provider]),
            resource=listings.listings_of([offer.resource])[0],
            rates=rates.card_of(offer),
            held_from=offer.hold and offer.hold.starts_at,
            held_until=offer.hold and offer.hold.ends_at,
            **{name: getattr(offer, name) for name in (*_TERMS, "estimate", "estimate_items")},
        )


def be_offered(received: Received, facts: Facts) -> None:
    """Nothing is held here: the unit is held on its owner's exchange."""
    peer, line = received.peer, received.find(Line, facts["line"])
    if received.is_own:
        _offer_again(received, line, facts)
        return
    if line.order.requester.peer_id:
        raise Forbidden("That line is the sender's own.")
    received.check_fits(line.order.incident)
    if not needs.is_bygone(received, line):
        orders.lock_open_line(line)
    remote_organizations.keep(peer, facts["organizations"])
    resource = _offered_resource(received, facts["resource"])
    needs.check_agreed(peer, line, resource.owner)
    offer = links.look_up(peer, Offer, facts["offer"]) or _unasked_offer(received, line, resource, facts)
    if (offer.line_id, offer.resource_id) != (line.id, resource.id):
        raise Conflict("That request was for another line or another resource.")
    _put_forward(received, offer, facts)
    offers.withdraw_surplus(line, SYSTEM)


def own_resource(listing: Facts) -> Resource | None:
    """What a listing of ours described. One that was lost and has been entered again is known by its ID."""
    named = select(Resource).join(Resource.owner).where(Organization.code == listing["owner"])
    entered = named.where(Resource.code == listing["code"])
    return links.own_record(Resource, listing["key"]) or db.session.scalar(entered)


def _offer_again(received: Received, line: Line, facts: Facts) -> None:
    """The owner consented once, so only another promise of the unit can stand in the way."""
    listing = facts["resource"]
    if (resource := own_resource(listing)) is None:
        raise Conflict(
            f"{listing['name']} was offered for request {line.number}, but is not in the inventory. "
            f"Its owner, {listing['owner']}, must add it again with the ID {listing['code']}."
        )
    orders.lock_order(line.order)
    offer = received.look_up(Offer, facts["offer"]) or _unasked_offer(received, line, resource, facts)
    if offer.state is OfferState.OFFERED:
        return  # its owner has answered the request a second time
    if facts["held_from"]:
        held = (facts["quantity"], facts["held_from"], facts["held_until"])
        try:
            offer.hold = holds.place(resource, *held, override_keep_back=True)
        except Conflict as conflict:
            offered = f"{resource.owner} offered {resource} for request {line.number}."
            raise Conflict(f"{offered} {conflict.message}") from None
    _put_forward(received, offer, facts)


def _offered_resource(received: Received, listing: Facts) -> Resource:
    """One that is not listed is kept for this offer, and is not proposed for other lines."""
    known = links.look_up(received.peer, Resource, listing["key"])
    if known and known.mutual_aid:
        return known
    listed.keep(received.peer, [listing], is_shared=False)
    resource = received.find(Resource, listing["key"])
    db.session.expire(resource)
    return resource


def _unasked_offer(received: Received, line: Line, resource: Resource, facts: Facts) -> Offer:
    parties = {"requester_id": line.requester_id, "provider_id": resource.owner_id}
    offer = add(Offer(line=line, resource=resource, quantity=facts["quantity"], **parties))
    links.tie(received.peer, offer, facts["offer"])
    return offer


def _put_forward(received: Received, offer: Offer, facts: Facts) -> None:
    actor = received.acting_for(offer.provider)
    for name in _TERMS:
        setattr(offer, name, facts[name])
    if received.is_replayed:
        offer.expires_at = max(facts["expires_at"], clock.now() + REPRIEVE)
    offer.agreement = received.peer.agreement
    offers.OFFER_LIFECYCLE.move(offer, OFFER_MADE, actor, note=offer.difference)
    notices.offer_made(offer, actor, offer.difference)
    offer.estimate, offer.estimate_items = facts["estimate"], facts["estimate_items"]
    quoted = db.session.get_one(Quote, offer.id).card if received.is_own else None
    db.session.merge(Quote(offer_id=offer.id, card=facts["rates"]))
    if quoted:
        rates.add_pay(offer, quoted)
    signing.draw_up(offer, actor)


MESSAGE_TYPES = [MessageType("offer", "Offer", PeerOffer, be_offered, MessageKind.RESPONSE)]
