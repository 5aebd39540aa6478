"""What exchange folders add to the application: each of their tables can be imported and exported alone."""

from exchange.folders.loading import FOLDER_TABLES
from exchange.inventory.importing.tables import table_sources
from exchange.ui.feature import Feature

FEATURE = Feature(hooks=[table_sources.calls(lambda: FOLDER_TABLES)])
