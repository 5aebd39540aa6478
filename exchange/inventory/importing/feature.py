"""What importing adds to the application."""

from exchange.core.outbox import JobSpec
from exchange.core.roles import Role
from exchange.inventory.importing import api, downloads, pages, passes
from exchange.inventory.importing.storing.table import ResourcesTable
from exchange.inventory.importing.tables import table_sources
from exchange.sheets.pieces import pieces
from exchange.ui.feature import Feature, Link

FEATURE = Feature(
    blueprints=[api.api, pages.pages, *downloads.downloads, pieces],
    navigation=[
        Link("Prepare", "Spreadsheets", "imports.list_tables", [Role.MANAGER, Role.COORDINATOR, Role.ADMIN])
    ],
    jobs=[
        JobSpec("imports.check", passes.check_later, slow=True),
        JobSpec("imports.store", passes.store_later, slow=True),
    ],
    hooks=[table_sources.calls(lambda: [ResourcesTable()])],
)
