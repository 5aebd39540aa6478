"""What the inventory adds to the application."""

from datetime import timedelta

from exchange.core.outbox import JobSpec
from exchange.core.roles import Role
from exchange.inventory import actions, api, notices
from exchange.inventory.estimates import actions as estimates_actions
from exchange.inventory.estimates import api as estimates_api
from exchange.inventory.estimates import pages as estimates_pages
from exchange.inventory.pages import listing, resource, search, summaries
from exchange.ui import maps
from exchange.ui.feature import Feature, Link

FEATURE = Feature(
    blueprints=[
        *(api.api, *actions.actions, api.details_api, *actions.detail_actions),
        *(listing.pages, resource.pages, search.pages, summaries.pages, *maps.BLUEPRINTS),
        *(estimates_api.api, estimates_pages.pages, *estimates_actions.actions),
    ],
    navigation=[
        Link("Prepare", "Resources", "inventory.list_resources"),
        Link(
            "Prepare", "Capability", "capability_estimates.list_estimates", [Role.MANAGER, Role.COORDINATOR]
        ),
    ],
    queues=[summaries.inventory_tasks],
    jobs=[
        JobSpec("inventory.remind", notices.remind, every=timedelta(hours=6), slow=True),
        JobSpec(
            "inventory.ask_if_still_correct", notices.ask_if_still_correct, every=timedelta(days=1), slow=True
        ),
    ],
)
