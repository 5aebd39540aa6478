"""Orders and offers, as they are sent and returned."""

from typing import Any

from marshmallow import fields, post_dump

from exchange.core import fields as f
from exchange.core.api import Paging, RecordSchema
from exchange.core.guards import actor
from exchange.directory.schemas import OrganizationBrief
from exchange.incidents.schemas import IncidentInput
from exchange.inventory.schemas.replies import ResourceBrief
from exchange.orders.models import Line, Offer, OfferState, Order, OrderState
from exchange.orders.vocabulary import Priority
from exchange.typing.schemas import Capabilities, DefinitionName, TypeLevel


class LineInput(f.Schema):
    definition = DefinitionName(label="What you need", load_default=None)
    type = TypeLevel()
    quantity = f.Count(required=True)
    capability = f.Text(
        500,
        label="Or say what it must do",
        help="If you do not know the type. Definitions will be suggested.",
    )
    needed_by = f.Moment(required=True, carried=True)
    until = f.Moment(required=True, carried=True)
    substitutes = f.Flag(label="A more capable type will do", load_default=True)
    minimum = f.Count(label="Fewest that would help", load_default=None, more=True)
    priority = f.Choice(Priority, load_default=None, more=True, blank="As the order")
    preferred_source_ids = f.Many(
        f.Id(picker="directory.pick_organization"), most=20, label="Preferred owners", more=True
    )
    suggested_sources = f.Text(500, load_default="", label="Suggested vendors or other sources", more=True)
    minimums = Capabilities(label="Capability minimums", more=True)


class LineEdit(LineInput):
    capability = f.Text(
        500, load_default="", label="What it must do", help="Needed if there is no definition."
    )
    version = f.Version()


class _Request(f.Schema):
    """The fields of an ICS 213RR besides its lines."""

    note = f.Paragraph(load_default="", label="What the work is")
    reporting_place = f.Text(500, load_default="", label="Report to this place", width="half")
    reporting_position = f.Text(load_default="", label="Report to this position", width="half")
    safety_concerns = f.Paragraph(load_default="", label="Health and safety concerns")
    contact = f.Text(load_default="", label="Contact and phone", width="half")
    funding_code = f.Text(100, load_default="", width="half", help="Partners do not see this.")


class _Prioritized(f.Schema):
    priority = f.Choice(Priority, load_default=Priority.ROUTINE)


class _Lines(_Prioritized):
    lines = f.Many(LineInput, most=200, load_default=list, item="line")


class OrderDetails(_Request, _Lines):
    draft = f.Flag(load_default=False, label="Keep it as a draft for now")


class OrderEdit(_Request, _Prioritized):
    version = f.Version()


class IncidentAndOrder(OrderDetails, IncidentInput):
    """A new incident with its first order."""


class CopyInput(f.Schema):
    incident_id = f.Id(help="By default, the incident of the original.")


class OrderInput(OrderDetails):
    incident_id = f.Id(required=True)


class OrderSearch(Paging):
    incident_id = f.Id()
    state = f.Choice(OrderState)


def _next_move(line: Line) -> str | None:
    return line.next_move.name.lower() if line.next_move else None


def _private_to(side_id: int, data: dict[str, Any], *names: str) -> dict[str, Any]:
    """Return the data without the named fields, unless the actor oversees the given organization."""
    return data if side_id in actor().overseen else {key: data[key] for key in data if key not in names}


class LineSchema(f.Schema):
    id = fields.Integer()
    code = fields.String()
    number = fields.String()
    state = fields.String()
    title = fields.String()
    definition = fields.String(attribute="definition.code", dump_default=None, allow_none=True)
    capability = fields.String()
    type = fields.Integer(allow_none=True)
    quantity = fields.Integer()
    minimum = fields.Integer()
    priority = fields.String()
    needed_by = fields.DateTime()
    until = fields.DateTime()
    substitutes = fields.Boolean()
    requested = fields.Integer()
    offered = fields.Integer()
    committed = fields.Integer()
    on_scene = fields.Integer()
    gap = fields.Integer()
    minimums = fields.Dict(keys=fields.String(), values=fields.Float())
    preferred_source_ids = fields.List(fields.Integer())
    suggested_sources = fields.String()
    tier = fields.String()
    escalated = fields.Boolean()
    broadcast_at = fields.DateTime(allow_none=True)
    next_move = fields.Function(_next_move, allow_none=True, metadata={"type": "string"})
    reason = fields.String()

    @post_dump(pass_original=True)
    def _for_requester(self, data: dict[str, Any], line: Line, **_: Any) -> dict[str, Any]:
        return _private_to(line.requester_id, data, "preferred_source_ids", "suggested_sources")


class OrderSchema(RecordSchema):
    number = fields.String()
    state = fields.String()
    incident_id = fields.Integer()
    requester = fields.Nested(OrganizationBrief)
    priority = fields.String()
    note = fields.String()
    lines = fields.List(fields.Nested(LineSchema))
    reporting_place = fields.String()
    reporting_position = fields.String()
    safety_concerns = fields.String()
    contact = fields.String()
    funding_code = fields.String()
    requested_by = fields.String()
    approved_by = fields.String()
    exercise = fields.Boolean(attribute="incident.exercise")
    missing = fields.List(fields.String())
    version = fields.Integer()

    @post_dump(pass_original=True)
    def _for_requester(self, data: dict[str, Any], order: Order, **_: Any) -> dict[str, Any]:
        return _private_to(order.requester_id, data, "funding_code")


class _ResourceForLine(f.Schema):
    line_id = f.Id(required=True, widget="hidden")
    resource_id = f.Id(required=True, picker="inventory.pick_own")


class RequestInput(_ResourceForLine):
    quantity = f.Count(load_default=1)
    again = f.Flag(help="Ask although it was declined for this line.")


class _Override(f.Schema):
    keep_back_override = f.Text(
        500,
        load_default="",
        label="Reason to go below our keep-back",
        help="Only if you choose to. It goes on your own record, and the requester does not see it.",
    )


class _OfferTerms(f.Schema):
    quantity = f.Count(load_default=None, help="Blank means as many as were asked for, or else one.")
    arrives_at = f.Moment(
        load_default=None, label="Our own arrival time", help="Blank means by road, from now."
    )
    difference = f.Text(
        1000, load_default="", label="How it differs", help="Needed if it is not what was ordered."
    )


class OfferInput(_Override, _OfferTerms, _ResourceForLine):
    pass


class _Instead(f.Schema):
    resource_id = f.Id(load_default=None, picker="inventory.pick_own", label="Send this instead")


class AnswerInput(_Override, _OfferTerms, _Instead):
    pass


class AnswersInput(_Override):
    offer_ids = f.Many(f.Id(), load_default=list, help="The requests to answer with an offer, as asked.")
    decline_ids = f.Many(f.Id(), load_default=list, help="The requests to decline.")
    reason = f.Text(1000, load_default="", label="Why you decline", help="Needed if you decline any.")


class PhoneAnswerInput(f.Schema):
    answered_by = f.Text(required=True, label="Who answered for the owner")
    offered = f.Flag(required=True, label="They will send it")
    quantity = f.Count(load_default=None, help="Blank means as many as were asked for.")
    arrives_at = f.Moment(load_default=None, label="When they said it would arrive")
    note = f.Text(1000, load_default="", label="What they said")


class OfferIds(f.Schema):
    offer_ids = f.Many(f.Id(), least=1, required=True, choices={})


class OfferSearch(Paging):
    line_id = f.Id()
    state = f.Choice(OfferState)


class OfferSchema(RecordSchema):
    number = fields.String()
    state = fields.String()
    line_id = fields.Integer()
    resource_id = fields.Integer()
    resource = fields.Nested(ResourceBrief)
    provider = fields.Nested(OrganizationBrief)
    requester = fields.Nested(OrganizationBrief)
    agreement_id = fields.Integer(allow_none=True)
    quantity = fields.Integer()
    arrives_at = fields.DateTime(allow_none=True)
    expires_at = fields.DateTime(allow_none=True)
    difference = fields.String()
    reason = fields.String()
    deviations = fields.List(fields.String(), attribute="cautions")
    asked_quantity = fields.Integer(allow_none=True)
    miles = fields.Float(allow_none=True)
    estimate = f.Amount(allow_none=True)
    answered_by = fields.String()
    awaits_signatures = fields.Boolean()
    keep_back_override = fields.String()

    @post_dump(pass_original=True)
    def _for_provider(self, data: dict[str, Any], offer: Offer, **_: Any) -> dict[str, Any]:
        return _private_to(offer.provider_id, data, "keep_back_override")


class HomePoolSchema(f.Schema):
    name = fields.String()
    before = fields.Integer()
    after = fields.Integer()
    keep_back = fields.Integer()
