"""Alerts and head counts, as they are asked for and returned."""

from marshmallow import fields

from exchange.core import fields as f
from exchange.core.api import Paging
from exchange.missions.accountability.alerts import AlertKind
from exchange.missions.schemas import MissionSchema


class AlertSearch(Paging):
    kind = f.Choice(AlertKind, help="Overdue arrivals and returns, if left out.")


class AlertSchema(MissionSchema):
    kind = fields.String()
    message = fields.String()


class HeadCountSchema(f.Schema):
    presence = fields.String()
    agency = fields.String()
    place = fields.String(allow_none=True)
    units = fields.Integer()
    people = fields.Integer()
    uncounted = fields.Integer()
