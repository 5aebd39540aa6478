"""The schemas of a command and of its members."""

from typing import Any

from marshmallow import fields, pre_load

from exchange.command.models import COMPLEXITIES
from exchange.core import fields as f
from exchange.core.api import RecordSchema
from exchange.directory.schemas import OrganizationBrief


class _CommandKind(f.Schema):
    complexity = f.Count(1, 5, choices=COMPLEXITIES, load_default=3, width="full")
    planned_event = f.Flag(label="This is a planned event", load_default=False)


class CommandInput(_CommandKind):
    commander = f.Text(required=True, label="Incident Commander", help="Their name. They are checked in now.")


class ClassificationInput(_CommandKind):
    version = f.Version()


class CommandMemberInput(f.Schema):
    organization_id = f.Id(required=True, picker="directory.pick_organization", width="half")
    percent = f.Exact(2, most="100", required=True, label="Share of the costs", unit="%")


class UnifiedCommandInput(f.Schema):
    members = f.Many(CommandMemberInput, most=20, load_default=list, item="member")
    ordering_point = f.Text(load_default="", help="The one desk that places every member's orders.")
    cost_basis = f.Paragraph(load_default="", label="How the split was agreed")
    version = f.Version()

    @pre_load
    def drop_blank_rows(self, data: Any, **_: Any) -> Any:
        if isinstance(data, dict) and isinstance(data.get("members"), list):
            return data | {"members": [row for row in data["members"] if row != {}]}
        return data


class CommandMemberSchema(f.Schema):
    organization = fields.Nested(OrganizationBrief)
    percent = f.Exact(2)


class CommandSchema(RecordSchema):
    name = fields.String(attribute="incident.name")
    exercise = fields.Boolean(attribute="incident.exercise")
    complexity = fields.Integer()
    planned_event = fields.Boolean()
    members = fields.List(fields.Nested(CommandMemberSchema))
    ordering_point = fields.String()
    cost_basis = fields.String()
    version = fields.Integer()


class VersionQuery(f.Schema):
    version = f.Count(help="Show the written fields as they were in this version.")
