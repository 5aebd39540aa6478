"""What the inventory adds to the application."""

from datetime import timedelta

from exchange.core.outbox import JobSpec
from exchange.core.roles import Role
from exchange.inventory import api, detail_api, pages, reminders
from exchange.inventory.estimates import api as estimates_api
from exchange.inventory.estimates import pages as estimates_pages
from exchange.ui import maps
from exchange.ui.feature import Feature, Link

FEATURE = Feature(
    blueprints=[
        api.api,
        detail_api.api,
        estimates_api.api,
        pages.pages,
        estimates_pages.pages,
        *maps.BLUEPRINTS,
    ],
    navigation=[
        Link("Prepare", "Resources", "inventory.list_resources"),
        Link(
            "Prepare", "Capability", "capability_estimates.list_estimates", [Role.MANAGER, Role.COORDINATOR]
        ),
    ],
    queues=[pages.summaries.inventory_tasks],
    jobs=[
        JobSpec("inventory.remind", reminders.remind, every=timedelta(hours=6)),
        JobSpec("inventory.ask_if_still_correct", reminders.ask_if_still_correct, every=timedelta(days=1)),
    ],
)
