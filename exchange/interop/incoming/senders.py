"""Identifying a message's sender. A message has only the authority of the user or token that submits it."""

from sqlalchemy import func, or_, select

from exchange.core import events
from exchange.core.access import Actor, fetch, visible
from exchange.core.database import add, db, lock
from exchange.core.errors import Conflict, Forbidden
from exchange.core.id_lists import id_list
from exchange.core.roles import Permission
from exchange.directory.models import Organization
from exchange.interop.edxl.messages import Message
from exchange.interop.models import Sender
from exchange.sheets.problems import quoted


def sender_of(message: Message, actor: Actor, organization_id: int | None) -> Organization:
    """Return the organization that the envelope names, or else the one that the caller names or acts for."""
    stated = fetch(Organization, organization_id or actor.own_id, actor, field="organization_id")
    actor.require(Permission.ORDER, stated.id)
    if message.envelope is None:
        return stated
    address, among = message.envelope.sender.lower(), [stated.id] if organization_id else actor.overseen
    listed = select(Sender.organization_id).filter_by(address=address)
    named = or_(func.lower(Organization.code) == address.partition("@")[0], Organization.id.in_(listed))
    found = db.session.scalars(select(Organization).where(named, Organization.id.in_(id_list(among)))).all()
    if len(found) == 1 or stated in found:
        return stated if stated in found else found[0]
    raise Forbidden(
        f"The envelope's sender, {quoted(message.envelope.sender)}, is not known for {stated}. "
        f"Send as {stated.code}@ and your domain, or have an administrator add it under Other systems."
    )


def add_sender(actor: Actor, *, address: str) -> Sender:
    """Add a sender ID."""
    actor.require(Permission.ADMINISTER, actor.own_id)
    organization = fetch(Organization, actor.own_id, actor)
    lock(organization)
    if db.session.scalar(visible(Sender, actor).filter_by(address=address.lower())):
        raise Conflict(f"{address} is already a known sender.", field="address")
    sender = add(Sender(organization_id=organization.id, address=address.lower()))
    events.record(sender, "add", actor, f"Added the message sender {sender}")
    return sender


def remove_sender(sender: Sender, actor: Actor) -> Sender:
    """Remove a sender ID."""
    actor.require(Permission.ADMINISTER, sender.organization_id)
    events.record(sender, "remove", actor, f"Removed the message sender {sender}")
    db.session.delete(sender)
    return sender
