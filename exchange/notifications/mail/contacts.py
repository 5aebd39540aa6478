"""Duty contacts, and each user's email preference."""

from sqlalchemy import delete, select

from exchange.accounts.authority import administered, require_authority
from exchange.core import events
from exchange.core.access import Actor
from exchange.core.database import add, db
from exchange.core.errors import Conflict
from exchange.notifications.mail.models import DutyContact, EmailState, OutgoingEmail, Pace, Preference

DIGEST_HOUR = 7


def add_contact(
    actor: Actor, *, name: str, email: str, phone: str = "", organization_id: int | None = None
) -> DutyContact:
    """Add a desk that gets every urgent notice."""
    organization = administered(actor, organization_id)
    if db.session.scalar(select(DutyContact.id).filter_by(organization_id=organization.id, email=email)):
        raise Conflict(f"{email} is already a duty contact of {organization}.", field="email")
    contact = add(DutyContact(organization=organization, name=name, email=email, phone=phone))
    events.record(contact, "add", actor, f"Added the duty contact {name} ({email})")
    return contact


def remove_contact(contact: DutyContact, actor: Actor) -> None:
    """Remove a duty contact."""
    require_authority(actor, contact.organization)
    events.record(contact, "remove", actor, f"Removed the duty contact {contact.name} ({contact.email})")
    desk = {"organization_id": contact.organization_id, "address": contact.email, "user_id": None}
    db.session.execute(delete(OutgoingEmail).filter_by(**desk).where(OutgoingEmail.state != EmailState.SENT))
    db.session.delete(contact)


def preference_of(user_id: int) -> Preference:
    """Return the user's preference, or else an unsaved default."""
    return db.session.scalar(select(Preference).filter_by(user_id=user_id)) or default_preference(user_id)


def default_preference(user_id: int) -> Preference:
    return Preference(user_id=user_id, pace=Pace.AT_ONCE, digest_hour=DIGEST_HOUR)


def set_preference(user_id: int, *, pace: Pace, digest_hour: int = DIGEST_HOUR) -> None:
    preference = add(preference_of(user_id))
    preference.pace, preference.digest_hour = pace, digest_hour
