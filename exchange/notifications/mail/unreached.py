"""Organizations that a notice has not reached. Whoever waits on them sees why, but never the notice."""

from collections import defaultdict
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Select, Text, and_, bindparam, exists, or_, select, true
from sqlalchemy.orm import joinedload

from exchange.accounts.emails import mail_is_on
from exchange.core import clock, events
from exchange.core.access import Actor
from exchange.core.database import Record, db
from exchange.core.events import Event, TimelinePlace
from exchange.core.id_lists import id_list
from exchange.core.prebuilt import at_run_time, prebuilt
from exchange.directory.models import Organization
from exchange.notifications.mail.models import DutyContact, EmailState, OutgoingEmail
from exchange.notifications.models import Notice, ReadMark

MATTERS_FOR = timedelta(days=2)
# An email this late has no worker to send it.
LATE_AFTER = timedelta(minutes=2)


class Unreached(NamedTuple):
    organization: Organization
    since: datetime
    reason: str
    contacts: list[DutyContact]


def about(subject: Record, actor: Actor) -> list[Unreached]:
    """Return who has not heard about an order or an offer, or about anything on its timeline."""
    return _unreached(_unheard(actor, True), {"key": events.key_of(subject), **actor.parameters})


def awaited_by(actor: Actor) -> list[Unreached]:
    return _unreached(_unheard(actor, False), actor.parameters) if mail_is_on() else []


@prebuilt
def _unheard(actor: Actor, of_one_subject: bool) -> Select[Notice, str, bool]:
    since = at_run_time(lambda: clock.now() - MATTERS_FOR)
    which = and_(actor.oversees(Notice.waiting_id), Notice.created_at > since)
    if of_one_subject:
        key = bindparam("key", type_=Text)
        related = select(Event.subject).join(Event.places).where(TimelinePlace.subject == key).correlate(None)
        # `IS true` has SQLite start from the subject's notices, and not from all that the actor waits on.
        which = and_(which.is_(true()), Notice.subject.in_(related.union(select(key))))
    failure = (
        select(OutgoingEmail.error)
        .where(OutgoingEmail.notice_id == Notice.id, OutgoingEmail.error != "")
        .limit(1)
    )
    rows = select(Notice, failure.scalar_subquery(), _has_email()).where(which, ~_was_heard(), _is_stuck())
    return rows.options(joinedload(Notice.organization)).order_by(Notice.id.desc())


def _unreached(unheard: Select[Notice, str, bool], parameters: dict[str, Any]) -> list[Unreached]:
    events.store_recorded()
    # Each organization's oldest notice comes last, and so is the one that is kept.
    if not (found := {row[0].organization: row for row in db.session.execute(unheard, parameters)}):
        return []
    contacts = _contacts_of([organization.id for organization in found])
    return [
        Unreached(organization, notice.created_at, error or _reason(has_email), contacts[organization.id])
        for organization, (notice, error, has_email) in found.items()
    ]


def _has_email(*conditions: Any) -> ColumnElement[bool]:
    return exists().where(OutgoingEmail.notice_id == Notice.id, *conditions)


def _is_stuck() -> ColumnElement[bool]:
    late = and_(
        ~OutgoingEmail.in_digest, OutgoingEmail.created_at < at_run_time(lambda: clock.now() - LATE_AFTER)
    )
    return or_(_has_email(or_(OutgoingEmail.error != "", late)), and_(Notice.urgent, ~_has_email()))


def _was_heard() -> ColumnElement[bool]:
    """An email was sent, or someone read the notice, or the organization has since acted on its subject."""
    acted = exists().where(
        TimelinePlace.subject == Notice.subject,
        Event.id == TimelinePlace.event_id,
        Event.organization_id == Notice.organization_id,
        Event.created_at >= Notice.created_at,
    )
    read = exists().where(ReadMark.notice_id == Notice.id)
    return or_(_has_email(OutgoingEmail.state == EmailState.SENT), read, acted)


def _reason(has_email: bool) -> str:
    if has_email:
        return "The email is still waiting to be sent."
    return "Nobody there is set up to get this by email." if mail_is_on() else "This exchange sends no email."


def _contacts_of(organization_ids: list[int]) -> dict[int, list[DutyContact]]:
    contacts = defaultdict(list)
    theirs = select(DutyContact).where(DutyContact.organization_id.in_(id_list(organization_ids)))
    with_phone = theirs.where(DutyContact.phone != "").order_by(DutyContact.id)
    for contact in db.session.scalars(with_phone):
        contacts[contact.organization_id].append(contact)
    return contacts
