"""The events of this package that have a step in `exchange/workflow.py`."""

from exchange.core.workflow import ANY, EventKind
from exchange.directory.models import Agreement

ANY_AGREEMENT_EVENT = EventKind(Agreement, ANY)
