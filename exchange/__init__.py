"""The Mutual Aid Exchange: inventories, orders, missions and claims under NIMS."""

import gc

__version__ = "0.1.0"

# Importing the application makes very many objects and little garbage. `create_app` lowers this again.
gc.set_threshold(1_000_000)
