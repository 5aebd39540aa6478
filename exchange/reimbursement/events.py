"""The events of this package that have a step in `exchange/workflow.py`."""

from exchange.core.workflow import EventKind
from exchange.reimbursement.models import Claim, Cost

CLAIM_SUBMITTED = EventKind(Claim, "submit")
CLAIM_DISPUTED = EventKind(Claim, "dispute")
CLAIM_RESUBMITTED = EventKind(Claim, "resubmit")
CLAIM_APPROVED = EventKind(Claim, "approve")
PAYMENT_RECORDED = EventKind(Claim, "payment")
PAYMENT_REVERSED = EventKind(Claim, "reverse_payment")
CLAIM_WAIVED = EventKind(Claim, "waive")
CLAIM_PARTLY_WAIVED = EventKind(Claim, "waive_part")

RECEIPT_ATTACHED = EventKind(Cost, "receipt")
