"""The site's frame."""

from exchange.core.distances import distance_unit
from exchange.inventory.trips import current_rules
from exchange.ui.feature import Feature, Panel
from exchange.web import api, pages

FEATURE = Feature(
    blueprints=[api.api, pages.pages, pages.viewer_files],
    panels=[
        Panel("layout.topbar", "web/search_box.html", lambda _: {}),
        Panel("home", "web/checklist.html", pages.checklist_panel),
    ],
    prepare=[distance_unit, current_rules],  # so that a mistyped setting stops the start
)
