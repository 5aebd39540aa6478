"""The events of this package that have a step in `exchange/workflow.py`."""

from exchange.core.workflow import ANY, EventKind
from exchange.inventory.models import Resource

ANY_RESOURCE_EVENT = EventKind(Resource, ANY)
