"""What the directory adds to the application."""

from exchange.core.roles import Role
from exchange.directory import actions, api, downloads, pages
from exchange.ui.feature import Feature, Link

FEATURE = Feature(
    blueprints=[api.api, pages.pages, *actions.actions, *downloads.downloads],
    navigation=[
        Link("Prepare", "Agreements", "directory.list_agreements"),
        Link("Administer", "Organizations", "directory.list_organizations", [Role.ADMIN]),
    ],
)
