"""What the catalogue adds to the application."""

from exchange.typing import actions, api, definitions, pages
from exchange.typing.editions import api as editions_api
from exchange.typing.editions import pages as editions_pages
from exchange.ui.feature import Feature, Link, Panel

FEATURE = Feature(
    blueprints=[api.api, pages.pages, *actions.actions, editions_api.api, editions_pages.pages],
    navigation=[Link("Prepare", "Catalogue", "typing.list_definitions")],
    panels=[
        Panel("layout.topbar", "typing/script.html", lambda actor: {}),
        Panel("resource", "typing/of_resource.html", pages.resource_panel),
    ],
    prepare=[definitions.install_built_in],
)
