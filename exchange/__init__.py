"""The Mutual Aid Exchange: inventories, orders, missions and claims under NIMS."""

import gc

__version__ = "0.1.0"

# Starting up, a plan, an import or a long claim makes very many objects that all stay alive. At Python's
# default of 700 new objects between collections, searching them for cycles takes up to a fifth of the time.
gc.set_threshold(50_000)
