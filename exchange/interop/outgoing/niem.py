"""A mission's request and its response, as messages of NIEM's mutual-aid extension."""

from enum import StrEnum

from flask import Response

from exchange.core.access import Actor, visible
from exchange.core.attachments import download
from exchange.core.database import db
from exchange.core.places import to_usng
from exchange.interop.markup import XML_TYPE, Element, XmlNamespace, serialize
from exchange.missions.models import Mission, MissionState
from exchange.missions.rosters.models import EntryKind, RosterEntry
from exchange.orders.models import Line, Order
from exchange.typing.catalogue import ResourceKind
from exchange.typing.models import Definition

_EVENTS = "http://release.niem.gov/niem/domains/emergencyManagement/3.1/emevent/0.1/"
EVENT = XmlNamespace("emevent", _EVENTS)
AID = XmlNamespace("maid", f"{_EVENTS}maid/")
EMLC = XmlNamespace("emlc", f"{_EVENTS}emlc/")
CORE = XmlNamespace("nc", "http://release.niem.gov/niem/niem-core/3.0/")

_VEHICLE = "ATOM.GRDTRK.EQT.GRDVEH.CVLVEH.EM"
CODES_OF_DEFINITIONS = {
    "3-508-1292": f"{_VEHICLE}.EMS.AMBULANCE.ALS",
    "3-508-1293": f"{_VEHICLE}.EMS.AMBULANCE.BLS",
    "4-508-1276": f"{_VEHICLE}.FIRE.ENGINE.PUMPER",
    "4-508-1287": f"{_VEHICLE}.FIRE.WATER",
    "8-508-1020": "ATOM.GRDTRK.UNT.EM.FIRE.RESCUE.SWIFTWATER",
    "X-WILDLAND-ENGINE": f"{_VEHICLE}.FIRE.BRUSHFIRE",
    "X-DOZER": f"{_VEHICLE}.PUBLICWORKS.DOZER",
    "X-DUMP-TRUCK": f"{_VEHICLE}.PUBLICWORKS.TRUCK.DUMP",
    "X-BUS": f"{_VEHICLE}.PUBLICWORKS.BUS",
}
CODES_OF_KINDS = {
    ResourceKind.PERSONNEL: "ATOM.GRDTRK.UNT.EM",
    ResourceKind.TEAM: "ATOM.GRDTRK.UNT.EM",
    ResourceKind.FACILITY: "ATOM.GRDTRK.INF.CVL.EM.FAC",
    ResourceKind.EQUIPMENT: "ATOM.GRDTRK.EQT",
    ResourceKind.SUPPLY: "ATOM.GRDTRK.EQT",
}


class NiemPart(StrEnum):
    REQUEST = "request"
    RESPONSE = "response"


def export(mission: Mission, actor: Actor, part: NiemPart) -> Response:
    said = _request(mission) if part is NiemPart.REQUEST else _response(mission, actor)
    document = serialize(AID("MutualAidDetails", said), AID, EVENT, EMLC, CORE)
    return download(document, f"{mission.number} NIEM {part}.xml", XML_TYPE)


def _request(mission: Mission) -> Element:
    line = mission.offer.line
    return AID("AidRequested", AID("AidRequestedResources", _need(line)), _location(line.order))


def _need(line: Line) -> Element:
    quantity = AID("Quantity", line.quantity)
    if line.definition is None:
        need = _marked(line.capability, line.order)
        return AID("AidRequestedMissionNeed", quantity, EVENT("ValueText", need))
    typing = _typing(line.definition, line.definition.kind, _marked(line.title, line.order))
    return AID("AidRequestedGenericResource", quantity, AID("AidRequestedGenericResourceKind", *typing))


def _location(order: Order) -> Element:
    point = order.incident.point
    grid = point and CORE(
        "AddressGrid", CORE("AddressGridID", "USNG"), CORE("AddressGridText", to_usng(point))
    )
    address = EVENT("Address", CORE("AddressBuildingName", order.reporting_place or order.incident.name))
    return AID("AidRequestedLocationExtension", address, grid)


def _response(mission: Mission, actor: Actor) -> Element:
    roster = visible(RosterEntry, actor).filter_by(mission_id=mission.id, kind=EntryKind.PERSON)
    people = db.session.scalars(roster.where(RosterEntry.serving()).order_by(RosterEntry.id))
    return AID(
        "AidResponding",
        AID("Approved", "false" if mission.state is MissionState.CANCELLED else "true"),
        AID("AidRespondingResources", _unit(mission), *(_person(one, mission) for one in people)),
        AID(
            "AidRespondingContactInformation",
            EVENT("ContactMean", mission.contact),
            EVENT("ContactEntity", mission.provider.name),
        ),
    )


def _unit(mission: Mission) -> Element:
    resource, order = mission.resource, mission.offer.line.order
    title = mission.title if mission.quantity == 1 else f"{mission.quantity} × {mission.title}"
    return AID(
        "AidRespondingEquipment",
        EMLC("ResourceIdentifier", CORE("IdentificationID", f"{mission.provider.code}/{resource.code}")),
        AID("EstimatedArrivalDateTime", mission.eta or mission.needed_by),
        AID("AidRespondingResourceType", *_typing(resource.definition, resource.kind, _marked(title, order))),
        _availability(mission),
    )


def _person(entry: RosterEntry, mission: Mission) -> Element:
    return AID(
        "AidRespondingPerson",
        CORE("PersonHumanResourceIdentification", CORE("IdentificationID", entry.identifier or entry.name)),
        AID("EstimatedArrivalDateTime", entry.starts_at or mission.eta or mission.needed_by),
        AID("AidRespondingRank", EVENT("ValueText", entry.position)),
        _availability(mission),
    )


def _availability(mission: Mission) -> Element:
    return AID(
        "EstimatedAvailabilityDateTimeRange",
        CORE("StartDate", CORE("DateTime", mission.needed_by)),
        CORE("EndDate", CORE("DateTime", mission.until)),
    )


def _typing(definition: Definition | None, kind: ResourceKind, title: str) -> list[Element]:
    """Return NIEM's type code, with the definition's code and title because NIEM's types are coarser."""
    code = definition.code if definition else ""
    return [
        AID("ResourceTypeCode", CODES_OF_DEFINITIONS.get(code, CODES_OF_KINDS[kind])),
        AID("ResourceTypeDescriptorExtension", code),
        AID("ResourceTypeDescriptorExtension", title),
    ]


def _marked(text: str, order: Order) -> str:
    return f"EXERCISE: {text}" if order.incident.exercise else text
