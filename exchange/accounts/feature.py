"""What accounts add to the application."""

from datetime import timedelta

from exchange.accounts import actions, api, pages, sessions
from exchange.accounts.signing_in import pages as sign_in_pages
from exchange.core.outbox import JobSpec
from exchange.core.roles import Role
from exchange.ui.feature import Feature, Link, Panel

FEATURE = Feature(
    blueprints=[api.api, pages.pages, *actions.actions, sign_in_pages.pages],
    navigation=[
        Link("Administer", "Users", "accounts.list_members", [Role.ADMIN]),
        Link("Administer", "API tokens", "accounts.list_tokens", [Role.ADMIN]),
    ],
    panels=[
        Panel("layout.topbar", "accounts/acting.html", lambda actor: {}),
        Panel("sign_in", "accounts/provider.html", sign_in_pages.provider_panel),
    ],
    jobs=[
        JobSpec(
            "sessions.forget_expired", sessions.forget_expired_sessions, every=timedelta(hours=6), slow=True
        )
    ],
)
