"""Cards, places and formations, as they are sent and returned."""

from marshmallow import fields

from exchange.core import fields as f
from exchange.core.api import RecordSchema, Search
from exchange.incidents.models import PlaceKind
from exchange.missions.schemas import PlaceBrief, optional_text, when
from exchange.missions.t_card_board.models import Duty, FormationKind, Outage

MOST_PEOPLE = 10_000


class CheckInInput(f.Schema):
    departed_at = f.Moment(label="Left home", load_default=None, help="Its departure was not recorded.")
    place_id = f.Id(label="Where", load_default=None)
    at = when()
    missing_ids = f.Many(f.Id(), label="Tick whoever did not come", load_default=list)
    others = f.Many(f.Text(required=True), label="Who else came", load_default=list)
    people = f.Count(0, MOST_PEOPLE, label="People in all", load_default=None, help="If not all are named.")
    received = f.Count(0, load_default=None, help="With the damaged ones. Blank means all that were shipped.")
    damaged = f.Count(0, label="Of which damaged", load_default=0)
    note = optional_text(1000)


class StatusInput(f.Schema):
    duty = f.Choice(Duty, label="Status", load_default=None, blank="No change", width="third")
    assignment = optional_text(help="Such as Division A.", width="third")
    place_id = f.Id(label="Place", load_default=None, blank="No change", width="third")
    outage = f.Choice(Outage, label="Out of service for", load_default=None, width="third")
    back_at = f.Moment(label="Expected back", load_default=None, width="third")
    at = when(width="third")
    note = optional_text(1000)


def _card_ids() -> f.Many:
    return f.Many(f.Id(), label="Units", least=1, required=True)


class ManyStatusInput(StatusInput):
    card_ids = _card_ids()


class FormationInput(f.Schema):
    card_ids = _card_ids()
    kind = f.Choice(FormationKind, required=True, help="A strike team's units are of one kind and type.")
    name = f.Text(required=True, width="half", help="Such as Strike Team 1.")
    leader = f.Text(required=True, width="half")
    at = when()


class WhenInput(f.Schema):
    at = when()


class PlaceInput(f.Schema):
    kind = f.Choice(PlaceKind, required=True)
    name = f.Text(required=True, width="half")
    address = optional_text()
    contact = optional_text(help="Who is in charge there, and their phone or radio channel.")
    place = f.Text(label="City or ZIP code", help="Puts it on the map, if you have no coordinates.")
    latitude = f.Measure(-90, 90, load_default=None)
    longitude = f.Measure(-180, 180, load_default=None)


class CardSearch(Search):
    duty = f.Choice(Duty)
    place_id = f.Id()
    formation_id = f.Id()
    assignment = f.Text()


class PlaceSchema(RecordSchema):
    incident_id = fields.Integer()
    kind = fields.String()
    name = fields.String()
    address = fields.String()
    contact = fields.String()
    latitude = fields.Float(allow_none=True)
    longitude = fields.Float(allow_none=True)
    is_open = fields.Boolean()


class StandingSchema(RecordSchema):
    duty = fields.String(allow_none=True)
    outage = fields.String(allow_none=True)
    back_at = fields.DateTime(allow_none=True)
    assignment = fields.String()
    place = fields.Nested(PlaceBrief, allow_none=True)


class StatusChangeSchema(StandingSchema):
    at = fields.DateTime()
    note = fields.String()


class CardSchema(StandingSchema):
    incident_id = fields.Integer()
    mission_id = fields.Integer(allow_none=True)
    arrival_id = fields.Integer(allow_none=True)
    formation_id = fields.Integer(allow_none=True)
    kind = fields.String()
    colour = fields.String(attribute="stock.colour")
    name = fields.String()
    title = fields.String()
    agency = fields.String()
    leader = fields.String()
    people = fields.Integer()
    since = fields.DateTime(allow_none=True)
    rest_due_at = fields.DateTime(allow_none=True)
    latitude = fields.Float(allow_none=True)
    longitude = fields.Float(allow_none=True)
    located_at = fields.DateTime(allow_none=True)


class FormationSchema(RecordSchema):
    kind = fields.String()
    name = fields.String()
    leader = fields.String()
    dissolved_at = fields.DateTime(allow_none=True)
