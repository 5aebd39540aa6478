"""Missions, as they are sent and returned."""

from typing import Any

from marshmallow import fields

from exchange.core import fields as f
from exchange.core.api import Paging, ReasonInput, RecordSchema
from exchange.core.attachments import LARGEST_ATTACHMENT, MEGABYTE
from exchange.directory.schemas import OrganizationBrief
from exchange.inventory.schemas.replies import ResourceBrief
from exchange.missions.models import MissionState
from exchange.missions.steps import MissionStep
from exchange.missions.supplies.models import Fate
from exchange.orders.schemas import OfferSchema

FILE_ADVICE = f"At most {LARGEST_ATTACHMENT // MEGABYTE} MB."


def when(**options: Any) -> f.Moment:
    return f.Moment(label="When", load_default=None, help="Blank means now.", **options)


def optional_text(longest: int = 200, **options: Any) -> f.Text:
    """Return a text field that may be left out."""
    return f.Text(longest, load_default="", **options)


class StepInput(f.Schema):
    at = when()
    note = optional_text(1000)


class TripInput(StepInput):
    eta = f.Moment(label="Expected to arrive", load_default=None, help="Blank means the usual driving time.")


class ReturnInput(StepInput):
    ready_at = f.Moment(
        label="Available again from",
        load_default=None,
        help="After rest, repair or restocking. Blank means at once, unless its check-out found it unfit.",
    )


class EtaInput(f.Schema):
    eta = f.Moment(label="Expected to arrive", required=True)
    at = when()


class TravelInput(f.Schema):
    departs_at = f.Moment(label="Leaves", load_default=None)
    eta = f.Moment(label="Expected to arrive", load_default=None)
    departure_point = optional_text(label="Leaves from")
    travel_method = optional_text(label="Travels by", help="Such as own vehicles, bus or air.")
    contact = optional_text(label="Contact on the road", help="A phone number or radio channel.")


class TimedReasonInput(ReasonInput):
    at = when()


class RightTimeInput(f.Schema):
    at = f.Moment(label="The right time", required=True)
    reason = f.Text(1000, required=True)


class _WhichStep(f.Schema):
    step = f.Choice(MissionStep, required=True)


class CorrectionInput(RightTimeInput, _WhichStep):
    pass


class StrikeStepInput(f.Schema):
    step = f.Choice(MissionStep, required=True, help="Only the last step can be struck out.")
    reason = f.Text(1000, required=True)


class PlaceBrief(f.Schema):
    id = fields.Integer()
    name = fields.String()


class AttachmentBrief(f.Schema):
    id = fields.Integer()
    filename = fields.String()
    size = fields.Integer()


class MissionSearch(Paging):
    incident_id = f.Id()
    state = f.Choice(MissionState)


class AcceptedOfferSchema(OfferSchema):
    mission_id = fields.Integer()


class MissionSchema(RecordSchema):
    number = fields.String()
    state = fields.String()
    offer_id = fields.Integer()
    incident_id = fields.Integer()
    resource_id = fields.Integer()
    resource = fields.Nested(ResourceBrief)
    title = fields.String()
    quantity = fields.Integer()
    provider = fields.Nested(OrganizationBrief)
    requester = fields.Nested(OrganizationBrief)
    agreement_id = fields.Integer(allow_none=True)
    needed_by = fields.DateTime()
    until = fields.DateTime()
    departed_at = fields.DateTime(allow_none=True)
    checked_in_at = fields.DateTime(allow_none=True)
    released_at = fields.DateTime(allow_none=True)
    left_at = fields.DateTime(allow_none=True)
    home_at = fields.DateTime(allow_none=True)
    mode = fields.String()
    previous_id = fields.Integer(allow_none=True)
    reassigned_at = fields.DateTime(allow_none=True)
    recalled_at = fields.DateTime(allow_none=True)
    cancelled_at = fields.DateTime(allow_none=True)
    departs_at = fields.DateTime(allow_none=True)
    departure_point = fields.String()
    travel_method = fields.String()
    contact = fields.String()
    eta = fields.DateTime(allow_none=True)
    home_eta = fields.DateTime(allow_none=True)


class SupplyUseInput(f.Schema):
    quantity = f.Count(required=True)
    fate = f.Choice(Fate, label="They were", load_default=Fate.USED)
    at = when()
    note = optional_text(1000)


class SupplyUseSchema(RecordSchema):
    fate = fields.String()
    quantity = fields.Integer()
    at = fields.DateTime()
    note = fields.String()
