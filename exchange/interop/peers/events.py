"""The events of this package that have a step in `exchange/workflow.py`."""

from exchange.core.workflow import ANY, EventKind
from exchange.interop.peers.models import Peer

ANY_PEER_EVENT = EventKind(Peer, ANY)
