"""Sending a notice to an organization's people."""

from sqlalchemy import select
from sqlalchemy.exc import IntegrityError

from exchange.core import clock, events
from exchange.core.database import Record, add, db
from exchange.core.roles import Permission
from exchange.directory.models import Organization
from exchange.notifications.mail import recipients
from exchange.notifications.models import Notice


def notify(
    organization_id: int,
    permission: Permission,
    title: str,
    *,
    about: Record,
    path: str,
    body: str = "",
    urgent: bool = False,
    once: str | None = None,
) -> None:
    """Tell those in an organization who hold a permission, if the current transaction commits.

    `path` is the page on which to act. An `urgent` notice also reaches the duty contact and never waits for a
    digest. An organization gets only one notice with the same `once`, so a timed job may repeat itself.
    """
    if db.session.get_one(Organization, organization_id).peer_id:
        return  # its own exchange notifies it
    requester_id = getattr(about, "requester_id", None)
    notice = Notice(
        organization_id=organization_id,
        permission=permission.name,
        subject=events.key_of(about),
        title=title,
        body=body,
        path=path,
        urgent=urgent,
        once=once,
        created_at=clock.now(),
        waiting_id=None if requester_id == organization_id else requester_id,
    )
    if not once:
        db.session.add(notice)
    elif not _add_once(notice):
        return
    recipients.queue_emails(notice)


def is_unsent(organization: Organization, once: str) -> bool:
    """Return whether `notify` would send anything, so that a timed job can ask before it takes a lock."""
    sent = select(Notice.id).filter_by(organization_id=organization.id, once=once)
    return not organization.peer_id and db.session.scalar(sent) is None


def _add_once(notice: Notice) -> bool:
    duplicate = select(Notice.id).filter_by(organization_id=notice.organization_id, once=notice.once)
    if db.session.scalar(duplicate):
        return False
    try:
        with db.session.begin_nested():
            add(notice)
    except IntegrityError:
        if not db.session.scalar(duplicate):  # a duplicate committed meanwhile is not an error
            raise
        return False
    return True
