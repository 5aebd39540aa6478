"""What notifications add to the application."""

from datetime import timedelta

from exchange.accounts.emails import email_wanted
from exchange.core.events import events_recorded
from exchange.core.outbox import JobSpec
from exchange.core.roles import Role
from exchange.core.settings import current_settings
from exchange.notifications import api, inbox_pages, outgoing
from exchange.notifications.audit import api as audit_api
from exchange.notifications.audit import pages as audit_pages
from exchange.notifications.mail import composing, recipients, sending, smtp
from exchange.notifications.mail import pages as mail_pages
from exchange.notifications.webhooks import api as webhook_api
from exchange.notifications.webhooks import deliveries
from exchange.notifications.webhooks import pages as webhook_pages
from exchange.ui.feature import Feature, Link, Panel


def _check_settings() -> None:
    """A mistyped setting stops the start, not the first urgent request."""
    outgoing.allowed_networks()
    if url := current_settings().options.get("SMTP_URL"):
        smtp.server_in(url)
        composing.sender()


FEATURE = Feature(
    blueprints=[
        api.api,
        audit_api.api,
        webhook_api.api,
        inbox_pages.pages,
        mail_pages.pages,
        audit_pages.pages,
        webhook_pages.pages,
    ],
    navigation=[
        Link("Administer", "Notifications", "mail.list_contacts", [Role.ADMIN]),
        Link("Administer", "Audit log", "audit.search_log", [Role.ADMIN]),
    ],
    panels=[
        Panel("layout.topbar", "notifications/top_bar.html", inbox_pages.in_top_bar),
        Panel("account", "notifications/of_account.html", mail_pages.of_account),
        Panel("home", "notifications/unreached.html", mail_pages.unreached_at_home),
        Panel("order", "notifications/unreached.html", mail_pages.unreached_about),
        Panel("offer", "notifications/unreached.html", mail_pages.unreached_about),
    ],
    jobs=[
        JobSpec("mail.send_due", sending.send_due_mail, every=timedelta(minutes=1), slow=True),
        JobSpec("mail.forget_old", sending.forget_old_letters, every=timedelta(hours=12)),
        JobSpec("webhooks.deliver", deliveries.deliver_due, every=timedelta(minutes=1), slow=True),
        JobSpec("webhooks.forget_old", deliveries.forget_old_deliveries, every=timedelta(hours=12)),
    ],
    hooks=[
        email_wanted.calls(recipients.queue_account_email),
        events_recorded.calls(deliveries.deliver_soon),
    ],
    prepare=[_check_settings],
)
