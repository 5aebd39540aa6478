"""The addresses of a claim's page, and of a mission's costs and timesheet."""

import datetime as dt

from flask import url_for

from exchange.missions.models import Mission
from exchange.reimbursement.models import Claim
from exchange.ui.actions import Subject


def claim_url(claim: Claim) -> str:
    return url_for("reimbursement.show_claim", claim_id=claim.id)


def costs_url(mission: Mission) -> str:
    return url_for("reimbursement.show_costs", mission_id=mission.id)


def timesheet_url(mission: Mission, day: dt.date | None = None) -> str:
    return url_for("reimbursement.show_timesheet", mission_id=mission.id, day=day)


CLAIM = Subject(Claim, claim_url)
