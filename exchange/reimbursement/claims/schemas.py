"""Claims and their review, as they are sent and returned."""

from typing import Any

from marshmallow import ValidationError, fields, post_load, pre_dump, validate

from exchange.core import fields as f
from exchange.core.api import Paging, Plus, ReasonInput, RecordSchema
from exchange.directory.schemas import OrganizationBrief
from exchange.reimbursement.claims.checks import flags_on
from exchange.reimbursement.claims.lines import lines_of
from exchange.reimbursement.costs.schemas import CostSchema
from exchange.reimbursement.models import Claim, ClaimState, Verdict
from exchange.reimbursement.payments.schemas import PaymentSchema

REVIEWERS_VERDICTS = {
    Verdict.APPROVE: "Approve it",
    Verdict.REDUCE: "Reduce it",
    Verdict.DENY: "Deny it",
    Verdict.QUERY: "Ask the provider about it",
}


class ClaimInput(f.Schema):
    mission_id = f.Id()
    mission_ids = f.Many(f.Id(), load_default=list, help="Further missions for the same claim.")

    @post_load
    def _name_the_first(self, data: dict[str, Any], **_: Any) -> dict[str, Any]:
        if "mission_id" not in data and not data["mission_ids"]:
            raise ValidationError("This is required.", "mission_id")
        return {"mission_id": next(iter(data["mission_ids"]), None), **data}


class ClaimSearch(Paging):
    state = f.Choice(ClaimState)
    incident_id = f.Id()
    mission_id = f.Id()


class ApprovalInput(f.Schema):
    accept_flags = f.Flag(load_default=False)


class VerdictInput(f.Schema):
    verdict = f.Choice(
        Verdict,
        required=True,
        widget="radios",
        label="Decision",
        validate=validate.OneOf(REVIEWERS_VERDICTS, error="Choose approve, reduce, deny or query."),
    )
    amount = f.Amount(load_default=None, label="Amount to allow", help="Only if you reduce it.")
    reason = f.Paragraph(1000, load_default="", help="The provider reads this. Needed unless you approve.")


class DecisionInput(VerdictInput):
    cost_id = f.Id(required=True)


class DecisionsInput(f.Schema):
    lines = f.Many(DecisionInput, 1, 10_000, required=True)


class LineAnswerInput(f.Schema):
    cost_id = f.Id(required=True, widget="hidden")
    reason = f.Paragraph(1000, required=True, label="Your answer")
    amount = f.Amount(load_default=None, label="Concede to", help="A lower amount that you accept.")


class ClaimAnswerInput(f.Schema):
    lines = f.Many(LineAnswerInput, 0, 10_000, load_default=list)
    note = f.Paragraph(1000, load_default="", label="Note to the reviewer")


class WaiverInput(ReasonInput):
    amount = f.Amount(least="0.01", load_default=None, help="Leave it blank to waive everything.")


class LineNoteSchema(RecordSchema):
    revision = fields.Integer()
    verdict = fields.String()
    amount = f.Amount(allow_none=True)
    reason = fields.String()
    author = fields.String()


class ClaimLineSchema(CostSchema):
    flags = fields.List(fields.String())
    allowed = f.Amount()
    notes = fields.List(fields.Nested(LineNoteSchema))


class ClaimSummarySchema(RecordSchema):
    number = fields.String()
    state = fields.String()
    form = fields.String()
    exercise = fields.Boolean()
    revision = fields.Integer()
    mission_id = fields.Integer()
    incident_id = fields.Integer()
    supplements_id = fields.Integer(allow_none=True)
    provider = fields.Nested(OrganizationBrief)
    requester = fields.Nested(OrganizationBrief)
    payer = fields.Nested(OrganizationBrief)
    waits_on = fields.Nested(OrganizationBrief, allow_none=True)
    total = f.Amount()
    approved = f.Amount()
    paid = f.Amount()
    outstanding = f.Amount()
    waived = f.Amount()
    submitted_at = fields.DateTime(allow_none=True)
    due_on = fields.Date(allow_none=True)
    age_days = fields.Integer(allow_none=True)
    overdue = fields.Boolean()


class ClaimSchema(ClaimSummarySchema):
    mission_ids = fields.List(fields.Integer())
    costs = fields.List(fields.Nested(ClaimLineSchema))
    payments = fields.List(fields.Nested(PaymentSchema))

    @pre_dump
    def _add_flags_and_review(self, claim: Claim, **_: Any) -> Plus:
        flags = flags_on(claim)
        costs = [
            Plus(line.cost, flags=flags.get(line.cost.id, []), allowed=line.allowed, notes=line.notes)
            for line in lines_of(claim)
        ]
        return Plus(claim, costs=costs, mission_ids=[mission.id for mission in claim.missions])


class ClaimPackageSchema(f.Schema):
    claim_id = fields.Integer()
    ready = fields.Boolean()


class ReconciledSchema(f.Schema):
    label = fields.String()
    agreed = f.Amount(allow_none=True)
    tracked = f.Amount(allow_none=True)
    claimed = f.Amount(allow_none=True)
    approved = f.Amount(allow_none=True)
    paid = f.Amount(allow_none=True)
