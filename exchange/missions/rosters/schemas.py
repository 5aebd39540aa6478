"""Rosters and crew swaps, as they are sent and returned."""

from marshmallow import fields

from exchange.core import fields as f
from exchange.core.api import RecordSchema
from exchange.missions.schemas import optional_text, when


class EntryInput(f.Schema):
    resource_id = f.Id(
        label="From the inventory", picker="inventory.pick_own", width="half", load_default=None
    )
    name = optional_text(label="Or a name", width="half")


class PersonInput(EntryInput):
    position = optional_text(width="third")
    identifier = optional_text(label="Badge number", width="third")
    contact = optional_text(label="Phone", width="third")
    is_leader = f.Flag(label="Leads the crew", load_default=False)


class VehicleInput(EntryInput):
    position = optional_text(label="Class", help="Such as pickup or bus.", width="third")
    identifier = optional_text(label="License plate", width="third")
    make = optional_text(width="third")
    features = optional_text()


class RosterInput(f.Schema):
    leaving_ids = f.Many(f.Id(), label="Who leaves", load_default=list)
    leader_id = f.Id(label="New leader", load_default=None)
    people = f.Many(PersonInput, label="People who join", item="person", load_default=list)
    vehicles = f.Many(VehicleInput, label="Vehicles that join", item="vehicle", load_default=list)
    at = when()
    note = optional_text(1000)


class RosterEntrySchema(RecordSchema):
    kind = fields.String()
    resource_id = fields.Integer(allow_none=True)
    name = fields.String()
    position = fields.String()
    identifier = fields.String()
    contact = fields.String()
    make = fields.String()
    features = fields.String()
    is_leader = fields.Boolean()
    starts_at = fields.DateTime(allow_none=True)
    ends_at = fields.DateTime(allow_none=True)
    arrived = fields.Boolean(allow_none=True)


class SwapSchema(RecordSchema):
    at = fields.DateTime()
    joined = fields.List(fields.Nested(RosterEntrySchema))
    left = fields.List(fields.Nested(RosterEntrySchema))
