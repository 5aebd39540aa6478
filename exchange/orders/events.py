"""The events of this package that have a step in `exchange/workflow.py`."""

from exchange.core.workflow import ANY, EventKind
from exchange.orders.emac.models import SupportAgreement
from exchange.orders.models import Fill, Line, Offer, Order

ORDER_APPROVED = EventKind(Order, "approve")
ORDER_CLOSED = EventKind(Order, "close")
ORDER_CANCELLED = EventKind(Order, "cancel")
ANY_ORDER_EVENT = EventKind(Order, ANY)

OWNERS_CALLED = EventKind(Line, "call")
LINE_BROADCAST = EventKind(Line, "broadcast")
LINE_ESCALATED = EventKind(Line, "escalate")
LINE_CANCELLED = EventKind(Line, "cancel")
ANY_LINE_EVENT = EventKind(Line, ANY)

ANY_FILL_EVENT = EventKind(Fill, ANY)

OFFER_REQUESTED = EventKind(Offer, "request")
OFFER_MADE = EventKind(Offer, "offer")
OFFER_ACCEPTED = EventKind(Offer, "accept")
REQUEST_TRIMMED = EventKind(Offer, "trim_request")
OFFER_TRIMMED = EventKind(Offer, "trim")
DECLINED_BY_OWNER = EventKind(Offer, "decline")
DECLINED_BY_REQUESTER = EventKind(Offer, "turn_down")
WITHDRAWN_BY_OWNER = EventKind(Offer, "withdraw")
WITHDRAWN_BY_REQUESTER = EventKind(Offer, "retract")
OFFER_EXPIRED = EventKind(Offer, "expire")
ANY_OFFER_EVENT = EventKind(Offer, ANY)

ASSISTING_STATE_SIGNED = EventKind(SupportAgreement, "sign")
BOTH_STATES_SIGNED = EventKind(SupportAgreement, "execute")
SUPPORT_AGREEMENT_REFUSED = EventKind(SupportAgreement, "refuse")
SUPPORT_AGREEMENT_AMENDED = EventKind(SupportAgreement, "amend")
