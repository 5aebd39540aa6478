"""The board, as programs and forms send and read it."""

from marshmallow import fields

from exchange.core import fields as f
from exchange.core.api import RecordSchema


class BoardSchema(f.Schema):
    plan_id = fields.Integer(attribute="plan.id", dump_default=None, allow_none=True)
    planned_at = fields.DateTime(attribute="plan.planned_at", dump_default=None, allow_none=True)
    is_optimal = fields.Boolean(attribute="plan.is_optimal", dump_default=False)
    timed_out = fields.Boolean(attribute="plan.timed_out", dump_default=False)
    is_stale = fields.Boolean()
    is_planning = fields.Boolean()
    failure = fields.String(metadata={"description": "Why the last attempt to plan gave no plan, or empty."})
    requests = fields.Integer(metadata={"description": "How many requests sending the plan would make."})
    proposed = fields.Integer()
    short = fields.Dict(fields.String(), fields.Integer(), metadata={"description": "Units, by priority."})


class PlannedMoveSchema(f.Schema):
    resource_id = fields.Integer()
    quantity = fields.Integer()
    arrives_at = fields.String(metadata={"format": "date-time"})
    miles = fields.Float()


class BoardLineSchema(f.Schema):
    id = fields.Integer()
    number = fields.String()
    order_id = fields.Integer()
    incident_id = fields.Integer(attribute="order.incident_id")
    title = fields.String()
    priority = fields.String()
    needed_by = fields.DateTime()
    quantity = fields.Integer()
    requested = fields.Integer()
    offered = fields.Integer()
    committed = fields.Integer()
    on_scene = fields.Integer()
    next_move = fields.String(allow_none=True)
    proposals = fields.List(fields.Nested(PlannedMoveSchema), attribute="outcome.moves", dump_default=list)
    short = fields.Integer(attribute="outcome.short", dump_default=0)
    reasons = fields.List(fields.String(), attribute="outcome.reasons", dump_default=list)


class SendingInput(f.Schema):
    plan_id = f.Id(required=True)


class SentRequestsSchema(f.Schema):
    sent = fields.Integer()
    skipped = fields.Integer(metadata={"description": "Proposals that no longer kept the rules."})
    left = fields.Integer(metadata={"description": "Proposals of a very large plan that wait for the next."})


class IncidentRank(f.Schema):
    incident_id = f.Id(required=True, widget="hidden")
    rank = f.Count(1, 999, load_default=None, help="1 is first. Null clears the rank.")
    reason = f.Text(500, load_default="", label="Why")


class RankingInput(f.Schema):
    ranks = f.Many(IncidentRank, least=1, most=1000, required=True)


class RankingEffectSchema(f.Schema):
    line_id = fields.Integer(attribute="line.id")
    incident_id = fields.Integer(attribute="line.order.incident_id")
    before = fields.Integer()
    after = fields.Integer()


class RankingTrialSchema(RecordSchema):
    state = fields.String(metadata={"description": "`waiting`, `ready` or `applied`."})
    ranks = fields.List(fields.Nested(IncidentRank))
    effects = fields.List(fields.Nested(RankingEffectSchema))
    failure = fields.String(metadata={"description": "Why the effects could not be worked out, or empty."})
