"""The events of this package that have a step in `exchange/workflow.py`."""

from exchange.core.workflow import ANY, EventKind
from exchange.incidents.models import Incident, Place

INCIDENT_CLOSED = EventKind(Incident, "close")
ANY_INCIDENT_EVENT = EventKind(Incident, ANY)

PLACE_CLOSED = EventKind(Place, "close")
