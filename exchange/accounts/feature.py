"""What accounts add to the application."""

from datetime import timedelta

from exchange.accounts import api, joining_pages, pages, session_pages, sessions
from exchange.accounts.signing_in import openid_pages, password_pages, second_factor_pages
from exchange.core.outbox import JobSpec
from exchange.core.roles import Role
from exchange.ui.feature import Feature, Link, Panel

FEATURE = Feature(
    blueprints=[
        api.api,
        pages.pages,
        joining_pages.pages,
        session_pages.pages,
        password_pages.pages,
        second_factor_pages.pages,
        openid_pages.pages,
    ],
    navigation=[
        Link("Administer", "Users", "accounts.list_members", [Role.ADMIN]),
        Link("Administer", "API tokens", "accounts.list_tokens", [Role.ADMIN]),
    ],
    panels=[
        Panel("layout.topbar", "accounts/acting.html", lambda actor: {}),
        Panel("sign_in", "accounts/provider.html", openid_pages.sign_in_panel),
    ],
    jobs=[JobSpec("sessions.forget_expired", sessions.forget_expired_sessions, every=timedelta(hours=6))],
)
