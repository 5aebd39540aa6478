"""What notifications add to the application."""

from datetime import timedelta

from exchange.accounts.emails import send_email
from exchange.core.events import events_recorded
from exchange.core.outbox import JobQueue, JobSpec
from exchange.core.roles import Role
from exchange.core.settings import current_settings
from exchange.notifications import actions, api, outgoing, pages
from exchange.notifications.audit import api as audit_api
from exchange.notifications.audit import pages as audit_pages
from exchange.notifications.mail import composing, recipients, sending, smtp
from exchange.notifications.webhooks import actions as webhook_actions
from exchange.notifications.webhooks import api as webhook_api
from exchange.notifications.webhooks import deliveries
from exchange.notifications.webhooks import pages as webhook_pages
from exchange.ui.feature import Feature, Link, Panel


def _check_settings() -> None:
    """Refuse a mistyped setting at start-up, instead of at the first urgent notice."""
    outgoing.allowed_networks()
    if url := current_settings().options.get("SMTP_URL"):
        smtp.parse_url(url)
        composing.sender()


FEATURE = Feature(
    blueprints=[
        *(api.api, pages.pages, *actions.actions),
        *(audit_api.api, audit_pages.pages),
        *(webhook_api.api, webhook_pages.pages, *webhook_actions.actions),
    ],
    navigation=[
        Link("Administer", "Notifications", "notifications.list_contacts", [Role.ADMIN]),
        Link("Administer", "Audit log", "audit.search_log", [Role.ADMIN]),
    ],
    panels=[
        Panel("layout.topbar", "notifications/top_bar.html", pages.top_bar_panel),
        Panel("account", "notifications/of_account.html", pages.account_panel),
        Panel("home", "notifications/unreached.html", pages.unreached_home_panel),
        Panel("order", "notifications/unreached.html", pages.unreached_panel),
        Panel("offer", "notifications/unreached.html", pages.unreached_panel),
    ],
    jobs=[
        JobSpec(
            "mail.send_due", sending.send_due_mail, every=timedelta(minutes=1), slow=True, queue=JobQueue.MAIL
        ),
        JobSpec("mail.forget_old", sending.forget_old_emails, every=timedelta(hours=12), slow=True),
        JobSpec(
            "webhooks.deliver",
            deliveries.deliver_due,
            every=timedelta(minutes=1),
            slow=True,
            queue=JobQueue.WEBHOOKS,
        ),
        JobSpec(
            "webhooks.forget_old", deliveries.forget_old_deliveries, every=timedelta(hours=12), slow=True
        ),
    ],
    hooks=[
        send_email.calls(recipients.queue_account_email),
        events_recorded.calls(deliveries.deliver_if_wanted),
    ],
    prepare=[_check_settings],
)
