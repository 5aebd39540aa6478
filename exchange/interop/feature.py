"""What the exchange of messages and feeds with other systems adds to the application."""

from exchange.core.roles import Role
from exchange.interop import actions, api, downloads, pages
from exchange.interop.outgoing import api as export_api
from exchange.interop.outgoing import pages as export_pages
from exchange.ui.feature import Feature, Link, Panel

_ROLES = [Role.MANAGER, Role.COORDINATOR, Role.ADMIN]

FEATURE = Feature(
    blueprints=[
        api.api,
        pages.pages,
        *actions.actions,
        *downloads.downloads,
        export_api.api,
        export_pages.pages,
    ],
    navigation=[Link("Respond", "Other systems", "messages.list_messages", _ROLES)],
    queues=[pages.drafts_to_complete],
    panels=[
        Panel(slot, "interop/export_link.html", export_pages.export_link)
        for slot in ("order", "offer", "mission")
    ],
)
