"""Pages for duty contacts, the mail log and a user's own wishes, and the panels that tell of unsent mail."""

from typing import Any

from flask import render_template, url_for

from exchange.accounts.emails import mail_is_on
from exchange.accounts.models import User
from exchange.accounts.signing_in.steps import own_session
from exchange.core.access import Actor, visible
from exchange.core.database import Record
from exchange.core.guards import actor, find, requires
from exchange.core.roles import Permission
from exchange.notifications import schemas
from exchange.notifications.mail import contacts, sending, unreached
from exchange.notifications.mail.models import PACE_WORDS, DutyContact, EmailState, OutgoingEmail
from exchange.ui.controls import Picked
from exchange.ui.forms import Form, current_values, form_page
from exchange.ui.pages import FORM_METHODS, Page, done, page_blueprint
from exchange.ui.tables import Column, Filter, Table, table_page

pages = page_blueprint("mail", __name__)


@pages.route("/account/email", methods=FORM_METHODS)
@requires(Permission.VIEW)
def edit_preference() -> Page:
    def save(data: dict[str, Any]) -> Page:
        contacts.set_preference(user_id, **data)
        return done("Saved.", back)

    user_id, schema, back = own_session().user_id, schemas.PreferenceInput(), url_for("joining.account")
    form = Form(schema, initial=current_values(schema, contacts.preference_of(user_id)))
    lead = "Every notice is in your inbox, whatever you choose."
    return form_page(form, save, title="What you are emailed", lead=lead, submit="Save", back=back)


@pages.get("/notifications")
@requires(Permission.ADMINISTER)
def list_contacts() -> Page:
    table = Table(
        visible(DutyContact, actor()),
        [
            Column("Name", lambda one: one.name, link=lambda one: url_for(".contact", contact_id=one.id)),
            Column("Organization", lambda one: one.organization.name, minor=True),
            Column("Email", lambda one: one.email, sort=DutyContact.email, minor=True),
            Column("Phone", lambda one: one.phone),
        ],
        search=[DutyContact.name, DutyContact.email],
    )
    return _tab(
        table,
        "Duty contacts",
        lead="A request for a resource reaches these at once, at any hour.",
        empty="Add a desk that is always staffed, such as your 911 center.",
        actions={"Add a duty contact": url_for(".add_contact")},
    )


@pages.route("/notifications/duty-contacts/new", methods=FORM_METHODS)
@requires(Permission.ADMINISTER)
def add_contact() -> Page:
    def save(data: dict[str, Any]) -> Page:
        return done(f"Added {contacts.add_contact(actor(), **data).name}.", back)

    own, back = Picked(actor().own_id, actor().organization_name), url_for(".list_contacts")
    form = Form(schemas.DutyContactInput(), initial={"organization_id": own})
    return form_page(form, save, title="Add a duty contact", submit="Add", back=back)


@pages.get("/notifications/duty-contacts/<int:contact_id>")
@requires(Permission.ADMINISTER)
def contact(contact_id: int) -> Page:
    return render_template("notifications/contact.html", contact=find(DutyContact, contact_id))


@pages.post("/notifications/duty-contacts/<int:contact_id>/remove")
@requires(Permission.ADMINISTER)
def remove_contact(contact_id: int) -> Page:
    contacts.remove_contact(find(DutyContact, contact_id), actor())
    return done("Removed.", url_for(".list_contacts"))


@pages.get("/notifications/emails")
@requires(Permission.ADMINISTER)
def list_letters() -> Page:
    table = Table(
        visible(OutgoingEmail, actor()),
        [
            Column("To", lambda one: one.address, link=lambda one: url_for(".letter", letter_id=one.id)),
            Column("Written", lambda one: one.created_at, "time", sort=OutgoingEmail.created_at, minor=True),
            Column("Status", lambda one: one.state, "status"),
            Column("Problem", lambda one: one.error, minor=True),
        ],
        search=[OutgoingEmail.address],
        filters=[Filter.by("state", "Status", OutgoingEmail.state, EmailState)],
    )
    return _tab(table, "Emails", lead="The last 30 days.", empty="No email has been written.")


@pages.get("/notifications/emails/<int:letter_id>")
@requires(Permission.ADMINISTER)
def letter(letter_id: int) -> Page:
    found = find(OutgoingEmail, letter_id)
    return render_template("notifications/letter.html", letter=found, may_retry=sending.may_retry(found))


@pages.post("/notifications/emails/<int:letter_id>/retry")
@requires(Permission.ADMINISTER)
def retry_letter(letter_id: int) -> Page:
    sending.retry(find(OutgoingEmail, letter_id))
    return done("It is being tried again.", url_for(".list_letters"))


def of_account(user: User) -> dict[str, Any]:
    return {"pace": PACE_WORDS[contacts.preference_of(user.id).pace], "mail_is_on": mail_is_on()}


def unreached_about(subject: Record) -> dict[str, Any] | None:
    return _shown(unreached.about(subject, actor()))


def unreached_at_home(waiting: Actor) -> dict[str, Any] | None:
    return _shown(unreached.awaited_by(waiting)) if waiting.may(Permission.ORDER) else None


def _shown(found: list[unreached.Unreached]) -> dict[str, Any] | None:
    return {"unreached": found} if found else None


def _tab(table: Table, title: str, **context: Any) -> Page:
    return table_page(
        table, title, template="notifications/settings.html", mail_is_off=not mail_is_on(), **context
    )
