"""The tables of reimbursement."""

from exchange.reimbursement.models.claims import Claim, ClaimForm, ClaimState, Payment, claim_missions
from exchange.reimbursement.models.costs import Cost, CostReceipt, CostState, LineNote, Origin, Verdict
from exchange.reimbursement.models.files import FileKind, FinanceFile, StoredPackage
from exchange.reimbursement.models.logs import Injury, TimeEntry, WorkPeriod
from exchange.reimbursement.models.rates_and_quotes import ExtendedEstimate, Quote, Rate
from exchange.reimbursement.models.recovery import MissionWork, RecoveryPlan, WorkCategory
from exchange.reimbursement.pricing.kinds import CostKind

__all__ = [
    "Claim",
    "ClaimForm",
    "ClaimState",
    "Cost",
    "CostKind",
    "CostReceipt",
    "CostState",
    "ExtendedEstimate",
    "FileKind",
    "FinanceFile",
    "Injury",
    "LineNote",
    "MissionWork",
    "Origin",
    "Payment",
    "Quote",
    "Rate",
    "RecoveryPlan",
    "StoredPackage",
    "TimeEntry",
    "Verdict",
    "WorkCategory",
    "WorkPeriod",
    "claim_missions",
]
