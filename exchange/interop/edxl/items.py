"""Reading what a message says of each resource, and of places."""

import re
from contextlib import suppress
from decimal import Decimal
from typing import Any

from exchange.core.places import Point
from exchange.interop.edxl import rules
from exchange.interop.edxl.messages import Item, Location, MessageKind, Response, Schedule, ScheduleEntry
from exchange.interop.edxl.nodes import XmlNode
from exchange.sheets.problems import quoted
from exchange.typing.catalogue import parse_type

_RTLT_ID = re.compile(r"[0-9]{1,2}-50[89]-[0-9]{4}")
_LEVEL = re.compile(r"type[ -]?([1-9]|i{1,3}|iv|vi{0,3}|ix)", re.IGNORECASE | re.ASCII)


def read_item(node: XmlNode, number: int, kind: MessageKind) -> Item:
    resource, answer = node["Resource"], node["ResponseInformation"]
    item = Item(
        id=node["ResourceInfoElementID"].text[: rules.LONGEST_ID] or str(number),
        answers=answer["PrecedingResourceInfoElementID"].text,
        response=answer["ResponseType"].word(Response),
        reason=answer["ResponseReason"].text or answer["ReasonCode"]["Value"].text,
        schedule=_schedule(node, kind),
        **_resource(resource),
        **_typing(resource),
        **_assignment(node["AssignmentInformation"]),
    )
    if item.response in (Response.DECLINE, Response.PROVISIONAL) and not item.reason:
        answer.warn(f"The response is {item.response}, but gives no reason.")
    if kind in (MessageKind.REQUEST, MessageKind.REQUEST_QUOTE) and not item.label:
        node.warn("This asks for a resource without saying what it is.")
    return item


def read_place(node: XmlNode) -> Location | None:
    address = node["Address"]
    street = sorted(address["Thoroughfare"].children, key=lambda part: part.name != "Number")
    place = Location(
        description=node["LocationDescription"].text,
        address=" ".join(part.text for part in street) or address["FreeTextAddress"].text,
        city=address["Locality"]["NameElement"].text,
        state=_name_or_code(address["AdministrativeArea"]["NameElement"]),
        postcode=address["PostCode"].text,
        point=_point(node["TargetArea"]),
    )
    return place if str(place) else None


def read_facts(keywords: list[XmlNode]) -> dict[str, str]:
    named = {one["ValueListURN"].text: one["Value"].exact_text for one in keywords}
    return {urn.removeprefix(rules.FACTS): text for urn, text in named.items() if urn.startswith(rules.FACTS)}


def _resource(resource: XmlNode) -> dict[str, Any]:
    keywords = resource.all("Keyword")
    return {
        "resource_id": resource["ResourceID"].text,
        "name": resource["Name"].one_line,
        "description": resource["Description"].text,
        "requirements": resource["SpecialRequirements"].text,
        "credentials": resource["Credentials"].text,
        "certifications": resource["Certifications"].text,
        "owner": resource["OwnershipInformation"]["Owner"].one_line,
        "status": resource["ResourceStatus"]["DeploymentStatus"]["Value"].text,
        "availability": resource["ResourceStatus"]["Availability"].text,
        "facts": read_facts(keywords),
        "keywords": tuple(_keyword(one) for one in keywords if not one.text.startswith(rules.FACTS)),
    }


def _keyword(keyword: XmlNode) -> str:
    name = re.split(r"[#:/]", keyword["ValueListURN"].text)[-1]
    return f"{name}: {', '.join(one.text for one in keyword.all('Value'))}"


def _typing(resource: XmlNode) -> dict[str, Any]:
    """Return the definition's code, the type and the name, from wherever a system has put them."""
    structure = resource["TypeStructure"]
    values = [one.one_line for one in structure.all("Value")]
    details = [one for one in resource["TypeInfo"].descendants if not one.children]
    said = [*values, *(one.one_line for one in details)]
    is_ours = structure["ValueListURN"].text == rules.DEFINITIONS
    code = next(iter(values if is_ours else filter(_RTLT_ID.fullmatch, said)), "")
    names = [one.one_line for one in details if one.name.lower() in ("resource", "name", "resourcename")]
    names += [one for one in values if one != code and not _LEVEL.fullmatch(one)]
    level = next(filter(_LEVEL.fullmatch, said), "")
    return {"definition": code, "type": parse_type(level), "type_name": next(filter(None, names), "")}


def _assignment(assignment: XmlNode) -> dict[str, Any]:
    quantity, unit = assignment["Quantity"].amount()
    if quantity is not None and quantity != int(quantity):
        assignment["Quantity"].warn(f"The quantity {quantity} is not a whole number, so it was left out.")
        quantity = None
    return {
        "quantity": None if quantity is None else int(quantity),
        "unit": unit,
        "price": _price(assignment["PriceQuote"]),
        "restrictions": assignment["Restrictions"].text,
        "function": assignment["AnticipatedFunction"].text,
        "order_id": assignment["OrderID"].text,
        "transport": assignment["AssignmentInstructions"]["ModeOfTransportation"].text,
        "instructions": assignment["AssignmentInstructions"]["ReportingInstructions"].text,
    }


def _price(quote: XmlNode) -> Decimal | None:
    price, unit = quote.amount()
    if unit.lower() in ("", "usd", "$", "dollars"):
        return price
    quote.warn(f"The price is in {quoted(unit)} and not a total in US dollars, so it was left out.")
    return None


def _schedule(item: XmlNode, kind: MessageKind) -> dict[Schedule, ScheduleEntry]:
    stops: dict[Schedule, ScheduleEntry] = {}
    for entry in item.all("ScheduleInformation"):
        if not (schedule := entry["ScheduleType"].word(Schedule)):
            continue
        if schedule not in rules.RULES[kind].schedules:
            entry["ScheduleType"].warn(f"A {kind} may not have the schedule {schedule}.")
        if schedule in stops and schedule is not Schedule.ROUTE:
            entry.warn(f"{schedule} is given twice, and the first was used.")
        stop = ScheduleEntry(at=entry["DateTime"].moment(), place=read_place(entry["Location"]))
        stops.setdefault(schedule, stop)
    return stops


def _name_or_code(name: XmlNode) -> str:
    if code := name.attribute("NameCode"):
        name.warn(f"An address may not have a NameCode. Its {quoted(code)} was read as the state.")
    return code or name.text


def _point(area: XmlNode) -> Point | None:
    if not area:
        return None
    position = area["Point"]["pos"] or area["CircleByCenterPoint"]["pos"]
    with suppress(ValueError):
        latitude, longitude, *_ = map(float, position.text.replace(",", " ").split()[:3])
        if abs(latitude) <= 90 and abs(longitude) <= 180 and position.text.count(",") <= 1:
            return Point(latitude, longitude)
    area.warn(f"{quoted(area.text)} is not a point with its latitude first, so it was left out.")
    return None
