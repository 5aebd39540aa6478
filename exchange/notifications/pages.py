"""Pages for the inbox, duty contacts and emails, and the panels that warn of undelivered email."""

from collections.abc import Callable
from functools import partial
from typing import Any

from flask import redirect, render_template, url_for

from exchange.accounts import sessions
from exchange.accounts.emails import mail_is_on
from exchange.accounts.models import User
from exchange.core.access import Actor, visible
from exchange.core.database import Record
from exchange.core.guards import actor, find, requires
from exchange.core.prebuilt import prebuilt
from exchange.core.roles import Permission
from exchange.notifications import inbox, schemas
from exchange.notifications.mail import contacts, sending, unreached
from exchange.notifications.mail.models import PACE_WORDS, DutyContact, EmailState, OutgoingEmail
from exchange.notifications.models import Notice
from exchange.ui.forms import Form, current_values, form_page
from exchange.ui.pages import FORM_METHODS, Page, done, page_blueprint
from exchange.ui.tables import Column, Filter, Table, table_page

pages = page_blueprint("notifications", __name__)


@pages.get("/inbox")
@requires(Permission.VIEW)
def list_notices() -> Page:
    table = _inbox_table(actor())()
    if export := table.export("inbox"):
        return export
    notices = table.rows()
    unread = inbox.unread_among(notices, actor())
    return render_template("notifications/inbox.html", table=table, notices=notices, unread=unread)


@prebuilt
def _inbox_table(viewer: Actor) -> Callable[[], Table]:
    shown = {"unread": ("Unread", inbox.is_unread(viewer)), "urgent": ("Urgent", Notice.urgent.is_(True))}
    return partial(
        Table,
        visible(Notice, viewer).order_by(Notice.created_at.desc()),
        [
            Column("Notice", lambda one: one.title),
            Column("Details", lambda one: one.body),
            Column("Received", lambda one: one.created_at, "time"),
        ],
        search=[Notice.title, Notice.body],
        filters=[Filter("show", "Show", shown)],
        is_prebuilt=True,
    )


@pages.post("/inbox/<int:notice_id>/open")
@requires(Permission.VIEW)
def open_notice(notice_id: int) -> Page:
    notice = find(Notice, notice_id)
    inbox.mark_read(actor(), Notice.id == notice.id)
    return redirect(notice.path, 303)


@pages.post("/inbox/read/<int:newest_id>")
@requires(Permission.VIEW)
def mark_all_read(newest_id: int) -> Page:
    """Mark notices up to the newest that the page showed. Any that came later stay unread."""
    inbox.mark_read(actor(), Notice.id <= newest_id)
    return done("Marked as read.", url_for(".list_notices"))


@pages.route("/account/email", methods=FORM_METHODS)
@requires(Permission.VIEW)
def edit_preference() -> Page:
    def save(data: dict[str, Any]) -> Page:
        contacts.set_preference(user_id, **data)
        return done("Saved.", back)

    user_id = sessions.require_current().user_id
    schema, back = schemas.PreferenceInput(), url_for("accounts.account")
    form = Form(schema, initial=current_values(schema, contacts.preference_of(user_id)))
    lead = "Every notice is in your inbox, whatever you choose."
    return form_page(form, save, title="What you are emailed", lead=lead, submit="Save", back=back)


@pages.get("/notifications")
@requires(Permission.ADMINISTER)
def list_contacts() -> Page:
    columns = [
        Column("Name", lambda one: one.name, link=lambda one: url_for(".show_contact", contact_id=one.id)),
        Column("Organization", lambda one: one.organization.name, minor=True),
        Column("Email", lambda one: one.email, sort=DutyContact.email, minor=True),
        Column("Phone", lambda one: one.phone),
    ]
    return _settings_tab(
        Table(visible(DutyContact, actor()), columns, search=[DutyContact.name, DutyContact.email]),
        "Duty contacts",
        lead="A request for a resource reaches these at once, at any hour.",
        empty="Add a desk that is always staffed, such as your 911 center.",
        actions={"Add a duty contact": url_for(".add_contact")},
    )


@pages.get("/notifications/duty-contacts/<int:contact_id>")
@requires(Permission.ADMINISTER)
def show_contact(contact_id: int) -> Page:
    return render_template("notifications/contact.html", contact=find(DutyContact, contact_id))


@pages.get("/notifications/emails")
@requires(Permission.ADMINISTER)
def list_emails() -> Page:
    table = Table(
        visible(OutgoingEmail, actor()),
        [
            Column("To", lambda one: one.address, link=lambda one: url_for(".show_email", email_id=one.id)),
            Column("Written", lambda one: one.created_at, "time", sort=OutgoingEmail.created_at, minor=True),
            Column("Status", lambda one: one.state, "status"),
            Column("Problem", lambda one: one.error, minor=True),
        ],
        search=[OutgoingEmail.address],
        filters=[Filter.by("state", "Status", OutgoingEmail.state, EmailState)],
    )
    return _settings_tab(table, "Emails", lead="The last 30 days.", empty="No email has been written.")


@pages.get("/notifications/emails/<int:email_id>")
@requires(Permission.ADMINISTER)
def show_email(email_id: int) -> Page:
    email = find(OutgoingEmail, email_id)
    return render_template("notifications/email.html", email=email, may_retry=sending.may_retry(email))


def top_bar_panel(reader: Actor) -> dict[str, Any]:
    count = inbox.unread_count(reader)
    return {"unread": f"{count - 1}+" if count == inbox.MOST_COUNTED else count}


def account_panel(user: User) -> dict[str, Any]:
    return {"pace": PACE_WORDS[contacts.preference_of(user.id).pace], "mail_is_on": mail_is_on()}


def unreached_panel(subject: Record) -> dict[str, Any] | None:
    return _unreached_context(unreached.about(subject, actor()))


def unreached_home_panel(viewer: Actor) -> dict[str, Any] | None:
    return _unreached_context(unreached.awaited_by(viewer)) if viewer.may(Permission.ORDER) else None


def _unreached_context(found: list[unreached.Unreached]) -> dict[str, Any] | None:
    return {"unreached": found} if found else None


def _settings_tab(table: Table, title: str, **context: Any) -> Page:
    context["mail_is_off"] = not mail_is_on()
    return table_page(table, title, template="notifications/settings.html", **context)
