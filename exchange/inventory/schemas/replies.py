"""Resources and their details, as the API returns them."""

from collections.abc import Sequence
from typing import Any

from marshmallow import fields, post_dump

from exchange.core import fields as f
from exchange.core.api import RecordSchema
from exchange.core.guards import actor
from exchange.core.places import to_usng
from exchange.directory.schemas import OrganizationBrief
from exchange.inventory.models import Resource
from exchange.inventory.plain_fields import GROUPS, OWNER_ONLY_FIELDS, PlainField


class ResourceBrief(f.Schema):
    id = fields.Integer()
    code = fields.String()
    name = fields.String()


class GridReference(fields.String):
    def _serialize(self, value: Any, attr: Any, obj: Any, **kwargs: Any) -> str | None:
        return to_usng(value) if value else None


class QualificationSchema(f.Schema):
    id = fields.Integer()
    definition = fields.String(attribute="definition.code")
    type = fields.Integer(allow_none=True)
    title = fields.String()
    step = fields.String()
    authority = fields.String()
    number = fields.String()
    expires_on = fields.Date(allow_none=True)


class LotSchema(f.Schema):
    id = fields.Integer()
    number = fields.String()
    quantity = fields.Integer()
    expires_on = fields.Date(allow_none=True)


def _reply_for(field: PlainField) -> fields.Field[Any]:
    number = {"integer": fields.Integer, "decimal": fields.Float}.get(field.type)
    return number(allow_none=True) if number else fields.String()


def _replies(group: Sequence[PlainField]) -> dict[str, fields.Field[Any]]:
    """Return the reply fields for a group of plain fields, in the order of the table's columns."""
    by_name = {field.name: _reply_for(field) for field in group}
    return {column.name: by_name[column.name] for column in Resource.__table__.c if column.name in by_name}


_RESOURCE = {
    "owner": fields.Nested(OrganizationBrief),
    "aliases": fields.List(fields.String()),
    "description": fields.String(),
    "kind": fields.String(),
    "definition": fields.String(attribute="definition.code", dump_default=None, allow_none=True),
    "type": fields.Integer(allow_none=True),
    "capabilities": fields.Dict(fields.String(), fields.Float()),
    "shortfalls": fields.List(fields.String()),
    "quantity": fields.Integer(),
    "status": fields.String(),
    "mutual_aid": fields.Boolean(),
    "sharing": fields.String(),
    "confirmed_at": fields.DateTime(),
    "stale": fields.Boolean(attribute="is_stale"),
    "home_location": fields.String(),
    "latitude": fields.Float(allow_none=True),
    "longitude": fields.Float(allow_none=True),
    "usng": GridReference(attribute="point", allow_none=True),
    "present_location": fields.String(),
    "present_latitude": fields.Float(allow_none=True),
    "present_longitude": fields.Float(allow_none=True),
    "present_usng": GridReference(attribute="present_point", allow_none=True),
    **_replies(GROUPS["contact"]),
    "lead_hours": fields.Float(),
    "air_travel": fields.Boolean(),
    "max_days": fields.Float(allow_none=True),
    "max_miles": fields.Float(allow_none=True),
    "states": fields.List(fields.String()),
    **_replies(GROUPS["deployment"]),
    **_replies(GROUPS["records"]),
    "attributes": fields.Dict(fields.String()),
    "full_name": fields.String(),
    **_replies(GROUPS["person"]),
    "positions": fields.List(fields.Nested(QualificationSchema), attribute="qualifications"),
    "members": fields.List(fields.Nested(ResourceBrief)),
    "leader_id": fields.Integer(allow_none=True),
    "is_package": fields.Boolean(),
    **_replies(GROUPS["package"]),
    "daily_cost": f.Amount(allow_none=True),
    "unit": fields.String(),
    "restock_level": fields.Integer(allow_none=True),
    "lots": fields.List(fields.Nested(LotSchema)),
    **_replies(GROUPS["facility"]),
    "version": fields.Integer(),
}


class ResourceSchema(RecordSchema, ResourceBrief):
    """Only the owner gets personal details, members, serial, contracts, attributes and present place."""

    class Meta:
        include = _RESOURCE

    @post_dump(pass_original=True)
    def hide_owner_only_fields(self, shown: dict[str, Any], resource: Resource, **_: Any) -> dict[str, Any]:
        if resource.owner_id != actor().own_id:
            for name in (*OWNER_ONLY_FIELDS, "present_usng", "members", "leader_id"):
                del shown[name]
            for position in shown["positions"]:
                del position["number"]
        return shown


class BlackoutSchema(RecordSchema):
    resource_id = fields.Integer()
    starts_at = fields.DateTime()
    ends_at = fields.DateTime()
    quantity = fields.Integer(allow_none=True)
    reason = fields.String()


class StockEntrySchema(RecordSchema):
    cause = fields.String()
    change = fields.Integer()
    lot = fields.String(attribute="lot.number", dump_default=None, allow_none=True)


class KeepBackSchema(RecordSchema):
    owner_id = fields.Integer()
    definition = fields.String(attribute="definition.code")
    quantity = fields.Integer()


class TotalSchema(f.Schema):
    definition = fields.String(attribute="definition.code", dump_default=None, allow_none=True)
    type = fields.Integer(allow_none=True)
    title = fields.String()
    kind = fields.String()
    units = fields.Integer()
    in_service = fields.Integer()
    in_teams = fields.Integer()
    also_qualified = fields.Integer()


class OverlapSchema(f.Schema):
    resource = fields.Nested(ResourceBrief)
    teams = fields.List(fields.Nested(ResourceBrief))
    positions = fields.List(fields.String())


class TotalsSchema(f.Schema):
    by_kind = fields.Dict(fields.String(), fields.Integer())
    rows = fields.List(fields.Nested(TotalSchema))
    overlaps = fields.List(fields.Nested(OverlapSchema))
    overlap_count = fields.Integer()
