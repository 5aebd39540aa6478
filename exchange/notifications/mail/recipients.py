"""Who is emailed a notice, and when. Letters are written with the notice, so none can go missing unseen."""

from collections.abc import Iterable, Iterator
from datetime import UTC, datetime, timedelta
from typing import Any

from sqlalchemy import delete, select
from sqlalchemy.orm import joinedload

from exchange.accounts import emails
from exchange.accounts.models import Membership, User
from exchange.core import clock, events
from exchange.core.access import Actor
from exchange.core.database import add, db
from exchange.core.outbox import enqueue
from exchange.core.roles import HOLDERS, Permission
from exchange.core.times import to_local
from exchange.notifications.mail.contacts import default_preference
from exchange.notifications.mail.models import DutyContact, EmailState, OutgoingEmail, Pace, Preference
from exchange.notifications.mail.sending import send_due_mail
from exchange.notifications.models import Notice


def address(notice: Notice) -> None:
    if not emails.mail_is_on():
        return
    written = {letter.address: letter for letter in (*_for_members(notice), *_for_duty_contacts(notice))}
    db.session.add_all(written.values())
    if any(not letter.in_digest for letter in written.values()):
        enqueue(send_due_mail)


def next_digest(preference: Preference, zone: str, now: datetime) -> datetime:
    local = to_local(now, zone)
    if preference.pace is Pace.HOURLY:
        return local.replace(minute=0, second=0, microsecond=0).astimezone(UTC) + timedelta(hours=1)
    today = local.replace(hour=preference.digest_hour, minute=0, second=0, microsecond=0)
    return (today if today.astimezone(UTC) > now else today + timedelta(days=1)).astimezone(UTC)


def queue_account_email(address: str, title: str, body: str, path: str) -> None:
    if emails.mail_is_on():
        add(OutgoingEmail(address=address, send_after=clock.now(), title=title, body=body, path=path))
        enqueue(send_due_mail)


def withhold_unsent(membership: Membership, actor: Actor, event: events.Event) -> None:
    """A digest may wait all day, and must not carry what its reader has since lost the right to."""
    lost = select(Notice.id).filter_by(organization_id=membership.organization_id)
    lost = lost.where(Notice.permission.not_in(_permissions(membership.roles)))
    unsent = delete(OutgoingEmail).where(
        OutgoingEmail.user_id == membership.user_id, OutgoingEmail.state != EmailState.SENT
    )
    db.session.execute(unsent.where(OutgoingEmail.notice_id.in_(lost)))


def _for_members(notice: Notice) -> Iterator[OutgoingEmail]:
    members = (
        select(Membership, Preference)
        .outerjoin(Preference, Preference.user_id == Membership.user_id)
        .where(Membership.organization_id == notice.organization_id)
        .options(joinedload(Membership.user).selectinload(User.memberships))
    )
    for membership, chosen in db.session.execute(members).all():
        preference = chosen or default_preference(membership.user_id)
        unwanted = preference.pace is Pace.NEVER or (
            preference.pace is Pace.URGENT_ONLY and not notice.urgent
        )
        if notice.permission in _permissions(membership.roles) and not unwanted:
            yield _for_member(notice, membership, preference)


def _for_member(notice: Notice, membership: Membership, preference: Preference) -> OutgoingEmail:
    letter = _letter(notice, membership.user.email, user_id=membership.user_id)
    if len(membership.user.memberships) > 1:
        letter.path = _acting_for(notice)
    if preference.pace in (Pace.HOURLY, Pace.DAILY) and not notice.urgent:
        letter.in_digest = True
        letter.send_after = next_digest(preference, membership.organization.timezone, clock.now())
    return letter


def _for_duty_contacts(notice: Notice) -> list[OutgoingEmail]:
    contacts = select(DutyContact.email).filter_by(organization_id=notice.organization_id)
    addresses = db.session.scalars(contacts) if notice.urgent else ()
    return [_letter(notice, email, path=_acting_for(notice)) for email in addresses]


def _letter(notice: Notice, address: str, **more: Any) -> OutgoingEmail:
    text = {"title": notice.title, "body": notice.body, "path": notice.path, **more}
    return OutgoingEmail(
        notice=notice, organization_id=notice.organization_id, address=address, send_after=clock.now(), **text
    )


def _acting_for(notice: Notice) -> str:
    """The notice's page, for a reader who may be acting for another of their organizations."""
    page, mark, place = notice.path.partition("#")
    return f"{page}{'&' if '?' in page else '?'}acting_for={notice.organization_id}{mark}{place}"


def _permissions(roles: Iterable[str]) -> list[str]:
    return [one.name for one in Permission if any(role in HOLDERS[one] for role in roles)]
