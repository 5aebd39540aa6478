"""Who is emailed a notice, and when. Emails are stored with the notice, so that none is silently lost."""

from collections.abc import Iterable, Iterator
from datetime import UTC, datetime, timedelta
from typing import Any

from sqlalchemy import delete, select
from sqlalchemy.orm import joinedload

from exchange.accounts.emails import mail_is_on
from exchange.accounts.models import Membership, User
from exchange.core import clock, events
from exchange.core.access import Actor
from exchange.core.database import add, db
from exchange.core.outbox import enqueue_once
from exchange.core.roles import HOLDERS, Permission
from exchange.core.times import to_local
from exchange.notifications.mail.contacts import default_preference
from exchange.notifications.mail.models import DutyContact, EmailState, OutgoingEmail, Pace, Preference
from exchange.notifications.mail.sending import send_due_mail
from exchange.notifications.models import Notice


def queue_emails(notice: Notice) -> None:
    if not mail_is_on():
        return
    written = {email.address: email for email in (*_for_members(notice), *_for_duty_contacts(notice))}
    db.session.add_all(written.values())
    if any(not email.in_digest for email in written.values()):
        enqueue_once(send_due_mail)


def next_digest(preference: Preference, zone: str, now: datetime) -> datetime:
    local = to_local(now, zone)
    if preference.pace is Pace.HOURLY:
        return local.replace(minute=0, second=0, microsecond=0).astimezone(UTC) + timedelta(hours=1)
    today = local.replace(hour=preference.digest_hour, minute=0, second=0, microsecond=0)
    return (today if today.astimezone(UTC) > now else today + timedelta(days=1)).astimezone(UTC)


def queue_account_email(address: str, title: str, body: str, path: str) -> None:
    if mail_is_on():
        add(OutgoingEmail(address=address, send_after=clock.now(), title=title, body=body, path=path))
        enqueue_once(send_due_mail)


def delete_unsent_emails(membership: Membership, actor: Actor, event: events.Event) -> None:
    """Delete unsent emails that the member may no longer read, since a digest can wait all day."""
    lost = select(Notice.id).filter_by(organization_id=membership.organization_id)
    lost = lost.where(Notice.permission.not_in(_permissions(membership.roles)))
    unsent = delete(OutgoingEmail).where(OutgoingEmail.state != EmailState.SENT)
    db.session.execute(unsent.filter_by(user_id=membership.user_id).where(OutgoingEmail.notice_id.in_(lost)))


def _for_members(notice: Notice) -> Iterator[OutgoingEmail]:
    members = (
        select(Membership, Preference)
        .outerjoin(Preference, Preference.user_id == Membership.user_id)
        .where(Membership.organization_id == notice.organization_id)
        .options(joinedload(Membership.user).selectinload(User.memberships))
    )
    for membership, chosen in db.session.execute(members).all():
        preference = chosen or default_preference(membership.user_id)
        wanted = notice.urgent if preference.pace is Pace.URGENT_ONLY else preference.pace is not Pace.NEVER
        if notice.permission in _permissions(membership.roles) and wanted:
            yield _for_member(notice, membership, preference)


def _for_member(notice: Notice, membership: Membership, preference: Preference) -> OutgoingEmail:
    email = _email(notice, membership.user.email, user_id=membership.user_id)
    if len(membership.user.memberships) > 1:
        email.path = _acting_for(notice)
    if preference.pace in (Pace.HOURLY, Pace.DAILY) and not notice.urgent:
        email.in_digest = True
        email.send_after = next_digest(preference, membership.organization.timezone, clock.now())
    return email


def _for_duty_contacts(notice: Notice) -> list[OutgoingEmail]:
    contacts = select(DutyContact.email).filter_by(organization_id=notice.organization_id)
    addresses = db.session.scalars(contacts) if notice.urgent else ()
    return [_email(notice, address, path=_acting_for(notice)) for address in addresses]


def _email(notice: Notice, address: str, **more: Any) -> OutgoingEmail:
    content = {"title": notice.title, "body": notice.body, "path": notice.path, **more}
    recipient = {"organization_id": notice.organization_id, "address": address}
    return OutgoingEmail(notice=notice, send_after=clock.now(), **recipient, **content)


def _acting_for(notice: Notice) -> str:
    """Return the notice's path, with a parameter that switches the reader to the notice's organization."""
    page, mark, place = notice.path.partition("#")
    return f"{page}{'&' if '?' in page else '?'}acting_for={notice.organization_id}{mark}{place}"


def _permissions(roles: Iterable[str]) -> list[str]:
    return [one.name for one in Permission if any(role in HOLDERS[one] for role in roles)]
