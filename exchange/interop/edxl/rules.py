"""What the standard lets each message say. Writing keeps to it, and reading warns of any departure."""

from typing import NamedTuple

from exchange.interop.edxl.messages import MessageKind as Kind
from exchange.interop.edxl.messages import Schedule
from exchange.interop.markup import XmlNamespace

COMMON = XmlNamespace("rm", "urn:oasis:names:tc:emergency:EDXL:RM:1.0")
MESSAGE = XmlNamespace("rmsg", f"{COMMON.namespace}:msg")
ENVELOPE = XmlNamespace("de", "urn:oasis:names:tc:emergency:EDXL:DE:1.0")
ADDRESS = XmlNamespace("xal", "urn:oasis:names:tc:ciq:xal:3")
GML = XmlNamespace("gml", "http://www.opengis.net/gml")

# This product's value lists are named under LISTS, and each of its extra facts is a list under FACTS.
LISTS = "urn:mutual-aid-exchange:"
FACTS = f"{LISTS}fact:"
DEFINITIONS = f"{LISTS}definition"
NOT_STATED = "Not stated"
LONGEST_ID = 255


class MessageRules(NamedTuple):
    """`needs` are elements that must be there whenever their parent is, and `lacks` those that may not."""

    needs: frozenset[str]
    lacks: frozenset[str]
    schedules: frozenset[Schedule]


def _rules(*, needs: str = "", lacks: str = "", only: str = "", never: str = "") -> MessageRules:
    schedules = set(map(Schedule, only.split() or Schedule)) - set(map(Schedule, never.split()))
    return MessageRules(frozenset(needs.split()), frozenset(lacks.split()), frozenset(schedules))


_ANSWER = "PrecedingMessageID ResponseInformation"
_ASKED = "RequestedArrival RequestedDeparture EstimatedReturnDeparture EstimatedReturnArrival ReportTo Route"
_ACTUAL = "ActualDeparture ActualArrival ActualReturnDeparture ActualReturnArrival"
_ENDED = "ActualReturnDeparture ActualReturnArrival"

RULES = {
    Kind.REQUEST: _rules(
        lacks=f"{_ANSWER} OwnershipInformation ResourceStatus PriceQuote OrderID AssignmentInstructions",
        only=_ASKED,
    ),
    Kind.RESPONSE: _rules(
        needs=_ANSWER, lacks="OrderID", never=f"{_ACTUAL} EstimatedReturnArrival Committed Current"
    ),
    Kind.REQUISITION: _rules(
        needs="Funding AssignmentInformation Quantity",
        lacks="ResponseInformation ResourceStatus OrderID",
        only=f"{_ASKED} EstimatedArrival EstimatedDeparture",
    ),
    Kind.COMMIT: _rules(needs=f"{_ANSWER} Quantity", lacks="Availability", never=f"ActualArrival {_ENDED}"),
    Kind.REQUEST_INFORMATION: _rules(needs="MessageDescription", lacks="ResponseInformation"),
    Kind.INFORMATION: _rules(needs="PrecedingMessageID"),
    Kind.UNSOLICITED_OFFER: _rules(
        lacks=f"{_ANSWER} Funding OrderID",
        only="EstimatedArrival EstimatedDeparture RequestedReturnDeparture RequestedReturnArrival "
        "BeginAvailable EndAvailable Route",
    ),
    Kind.RELEASE: _rules(needs="Quantity", never="ActualReturnArrival"),
    Kind.REQUEST_RETURN: _rules(
        lacks="ResponseInformation", never=f"{_ENDED} EstimatedReturnDeparture EstimatedReturnArrival Current"
    ),
    Kind.RETURN_RESPONSE: _rules(
        needs=f"{_ANSWER} ResourceStatus DeploymentStatus Availability", never="ActualReturnArrival"
    ),
    Kind.REQUEST_QUOTE: _rules(lacks="ResourceStatus PriceQuote OrderID", only=_ASKED),
    Kind.QUOTE: _rules(needs=f"{_ANSWER} PriceQuote", lacks="OrderID", never=f"{_ACTUAL} Committed Current"),
    Kind.REQUEST_STATUS: _rules(lacks="ResponseInformation ResourceStatus", never="Current"),
    Kind.STATUS: _rules(),
    Kind.REQUEST_EXTENSION: _rules(
        lacks="ResponseInformation AssignmentInstructions",
        never=f"{_ENDED} BeginAvailable EndAvailable Current",
    ),
    Kind.EXTENSION_RESPONSE: _rules(needs=_ANSWER, never=f"{_ENDED} BeginAvailable Current"),
}
MAY_HAVE_NO_ITEMS = (Kind.REQUEST_INFORMATION, Kind.INFORMATION)

_LOCATION = "LocationDescription Address TargetArea"
_CHILDREN = {
    "Message": "MessageID SentDateTime MessageContentType MessageDescription OriginatingMessageID "
    "PrecedingMessageID IncidentInformation MessageRecall Funding ContactInformation ResourceInformation",
    "IncidentInformation": "IncidentID IncidentDescription",
    "MessageRecall": "RecallMessageID RecallType",
    "Funding": "FundCode FundingInfo",
    "ContactInformation": "ContactDescription ContactRole Radio ContactLocation AdditionalContactInformation",
    "AdditionalContactInformation": "PartyName Addresses ContactNumbers ElectronicAddressIdentifiers "
    "Identifiers OrganisationInfo",
    "ResourceInformation": "ResourceInfoElementID ResponseInformation Resource AssignmentInformation "
    "ScheduleInformation",
    "ResponseInformation": "PrecedingResourceInfoElementID ResponseType ReasonCode ResponseReason",
    "Resource": "ResourceID Name TypeStructure TypeInfo Keyword Description Credentials Certifications "
    "SpecialRequirements ResponsibleParty OwnershipInformation ResourceStatus",
    "ResourceStatus": "InventoryRefreshDateTime DeploymentStatus Availability",
    "AssignmentInformation": "Quantity Restrictions AnticipatedFunction PriceQuote OrderID "
    "AssignmentInstructions",
    "Quantity": "QuantityText MeasuredQuantity",
    "ScheduleInformation": "ScheduleType DateTime Location",
    "Location": _LOCATION,
    "ContactLocation": _LOCATION,
    "Address": "FreeTextAddress Country AdministrativeArea Locality Thoroughfare PostCode",
}
# The children that each element may have, in order. "Message" stands for any root.
CHILDREN = {parent: names.split() for parent, names in _CHILDREN.items()}
ALWAYS_NEEDED = frozenset(
    {"MessageID", "SentDateTime", "MessageContentType", "OriginatingMessageID", "ContactInformation"}
    | {"ResourceInfoElementID", "PrecedingResourceInfoElementID", "ResponseType", "ScheduleType"}
)
