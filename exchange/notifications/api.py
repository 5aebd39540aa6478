"""API routes that read notices, duty contacts and emails."""

from typing import Any

from exchange.core.access import visible
from exchange.core.api import ApiBlueprint, Paging, Plus, equal_to, list_of, page_of
from exchange.core.guards import actor, find, requires
from exchange.core.roles import Permission
from exchange.notifications import inbox, schemas
from exchange.notifications.mail import unreached
from exchange.notifications.mail.models import DutyContact, OutgoingEmail
from exchange.notifications.models import Notice

api = ApiBlueprint("notifications", __name__, "Notices, duty contacts and mail")


@api.get("/notices")
@requires(Permission.VIEW)
@api.query(schemas.NoticeQuery)
@api.response(200, list_of(schemas.NoticeSchema))
def list_notices(query: dict[str, Any]) -> dict[str, Any]:
    """List the notices for the caller's roles."""
    notices = visible(Notice, actor())
    page = page_of(notices.where(inbox.is_unread(actor())) if query["unread"] else notices, query)
    unread = inbox.unread_among(page["items"], actor())
    return {**page, "items": [Plus(notice, unread=notice.id in unread) for notice in page["items"]]}


@api.post("/notices/<int:notice_id>/read")
@requires(Permission.VIEW)
@api.response(200, schemas.NoticeSchema)
def mark_read(notice_id: int) -> Plus:
    """Mark a notice as read, for this token alone."""
    notice = find(Notice, notice_id)
    inbox.mark_read(actor(), Notice.id == notice.id)
    return Plus(notice, unread=False)


@api.get("/undelivered-mail")
@requires(Permission.ORDER)
@api.response(200, list_of(schemas.UnreachedSchema))
def list_unreached() -> dict[str, Any]:
    """List the organizations that the caller waits on, and that email has not reached."""
    return {"items": unreached.awaited_by(actor()), "next": None}


@api.get("/duty-contacts")
@requires(Permission.ADMINISTER)
@api.query(Paging)
@api.response(200, list_of(schemas.DutyContactSchema))
def list_contacts(query: dict[str, Any]) -> dict[str, Any]:
    """List duty contacts."""
    return page_of(visible(DutyContact, actor()), query)


@api.get("/emails")
@requires(Permission.ADMINISTER)
@api.query(schemas.EmailQuery)
@api.response(200, list_of(schemas.EmailSchema))
def list_emails(query: dict[str, Any]) -> dict[str, Any]:
    """List the last month's emails, without their text."""
    return page_of(visible(OutgoingEmail, actor()).where(*equal_to(query, OutgoingEmail.state)), query)
