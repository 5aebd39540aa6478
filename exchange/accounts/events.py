"""The events of this package that have a step in `exchange/workflow.py`."""

from exchange.accounts.models import Membership
from exchange.core.workflow import EventKind

MEMBERSHIP_CHANGED = EventKind(Membership, "change")
MEMBERSHIP_REMOVED = EventKind(Membership, "remove")
