"""What incidents add to the application."""

from exchange.incidents import actions, api, pages
from exchange.ui.feature import Feature, Link

FEATURE = Feature(
    blueprints=[api.api, pages.pages, *actions.actions],
    navigation=[Link("Respond", "Incidents", "incidents.list_incidents")],
)
