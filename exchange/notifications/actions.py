"""The forms, buttons and API routes that change duty contacts and retry emails."""

from flask import url_for

from exchange.accounts.schemas import own_organization
from exchange.core.guards import actor
from exchange.core.roles import Permission
from exchange.notifications import schemas
from exchange.notifications.mail import contacts, sending
from exchange.notifications.mail.models import DutyContact, OutgoingEmail
from exchange.ui.actions import Action, Actions, Subject

actions = Actions(
    "notifications",
    __name__,
    "Notices, duty contacts and mail",
    Action(
        verb=contacts.add_contact,
        path="/duty-contacts",
        permission=Permission.ADMINISTER,
        input=schemas.DutyContactInput,
        reply=schemas.DutyContactSchema,
        status=201,
        page="/notifications/duty-contacts/new",
        title="Add a duty contact",
        label="Add",
        initial=lambda _: own_organization(actor()),
        success=lambda contact: f"Added {contact.name}.",
        back="notifications.list_contacts",
    ),
    Action(
        verb=contacts.remove_contact,
        on=Subject(DutyContact, lambda _: url_for("notifications.list_contacts")),
        method="DELETE",
        path="/duty-contacts/<int:contact_id>",
        permission=Permission.ADMINISTER,
        page="/notifications/duty-contacts/<int:contact_id>/remove",
        success="Removed.",
    ),
    Action(
        verb=sending.retry_email,
        on=Subject(OutgoingEmail, lambda _: url_for("notifications.list_emails")),
        path="/emails/<int:email_id>/retry",
        permission=Permission.ADMINISTER,
        reply=schemas.EmailSchema,
        page="/notifications/emails/<int:email_id>/retry",
        success="It is being tried again.",
    ),
)
