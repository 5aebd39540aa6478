"""Writing a message that is valid against the standard's schemas."""

from collections.abc import Iterator

from exchange.interop.edxl import rules
from exchange.interop.edxl.messages import Contact, Envelope, Item, Location, Message, MessageKind
from exchange.interop.edxl.rules import ADDRESS, COMMON, ENVELOPE, GML, MESSAGE, NOT_STATED, RULES
from exchange.interop.markup import Element, name_of, serialize

_DISTRIBUTED_AS = {
    MessageKind.REQUISITION: "Request",
    MessageKind.COMMIT: "Dispatch",
    MessageKind.RELEASE: "Dispatch",
    MessageKind.UNSOLICITED_OFFER: "Report",
    MessageKind.STATUS: "Report",
}


def write(message: Message) -> bytes:
    """Return the XML, without what this kind of message may not say. Raise `ValueError` if incomplete."""
    _check_complete(message)
    root = _message(message)
    lacks = RULES[message.kind].lacks
    for element in [one for one in root.iter() if name_of(one) in lacks]:
        element.getparent().remove(element)
    document = _envelope(message.envelope, message, root) if message.envelope else root
    return serialize(document, MESSAGE, COMMON, ADDRESS, GML)


def _check_complete(message: Message) -> None:
    needs, envelope = RULES[message.kind].needs, message.envelope
    present = {
        "an ID and a time": message.id and message.sent_at,
        "a contact": any(one.name or one.role for one in message.contacts),
        "an item": message.items or message.kind in rules.MAY_HAVE_NO_ITEMS,
        "an ID on each item": all(item.id for item in message.items),
        "a preceding message": message.preceding_id or "PrecedingMessageID" not in needs,
        "responses": all(item.response for item in message.items) or "ResponseInformation" not in needs,
        "a whole envelope": not envelope or (envelope.id and envelope.sender and envelope.sent_at),
    }
    if missing := [what for what, found in present.items() if not found]:
        raise ValueError(f"A {message.kind} needs {missing[0]}.")


def _or_not_stated(text: str, name: str, message: Message) -> str:
    return text or (NOT_STATED if name in RULES[message.kind].needs else "")


def _message(message: Message) -> Element:
    recall = message.recall
    funding = message.funding if message.fund_code else _or_not_stated(message.funding, "Funding", message)
    return MESSAGE(
        message.kind,
        MESSAGE("MessageID", message.id),
        MESSAGE("SentDateTime", message.sent_at),
        MESSAGE("MessageContentType", message.kind),
        MESSAGE("MessageDescription", _or_not_stated(message.description, "MessageDescription", message)),
        MESSAGE("OriginatingMessageID", message.originating_id or message.id),
        MESSAGE("PrecedingMessageID", message.preceding_id),
        MESSAGE(
            "IncidentInformation",
            COMMON("IncidentID", message.incident_id),
            COMMON("IncidentDescription", message.incident_name),
        ),
        recall
        and MESSAGE(
            "MessageRecall", COMMON("RecallMessageID", recall.message_id), COMMON("RecallType", recall.type)
        ),
        MESSAGE("Funding", COMMON("FundCode", message.fund_code), COMMON("FundingInfo", funding)),
        *map(_contact, message.contacts),
        *(_item(item, message) for item in message.items),
    )


def _contact(contact: Contact) -> Element:
    return MESSAGE(
        "ContactInformation",
        COMMON("ContactDescription", contact.name),
        COMMON("ContactRole", contact.role),
        COMMON("ContactLocation", *_place(contact.place)),
    )


def _item(item: Item, message: Message) -> Element:
    resource = _resource(item, message)
    return MESSAGE(
        "ResourceInformation",
        MESSAGE("ResourceInfoElementID", item.id),
        item.response
        and MESSAGE(
            "ResponseInformation",
            COMMON("PrecedingResourceInfoElementID", item.answers or item.id),
            COMMON("ResponseType", item.response),
            COMMON("ResponseReason", item.reason),
        ),
        MESSAGE.empty("Resource") if resource is None else resource,
        _assignment(item, message),
        *_schedule(item, message),
    )


def _resource(item: Item, message: Message) -> Element:
    status = _or_not_stated(item.status, "DeploymentStatus", message)
    typed = [item.definition, *([f"Type {item.type}"] if item.type else [])]
    return MESSAGE(
        "Resource",
        MESSAGE("ResourceID", item.resource_id),
        MESSAGE("Name", item.name),
        MESSAGE("TypeStructure", *_values(rules.DEFINITIONS, *typed)),
        *(MESSAGE("Keyword", *_values(rules.FACTS + name, value)) for name, value in item.facts.items()),
        MESSAGE("Description", item.description),
        MESSAGE("Credentials", item.credentials),
        MESSAGE("Certifications", item.certifications),
        MESSAGE("SpecialRequirements", item.requirements),
        MESSAGE("OwnershipInformation", COMMON("Owner", item.owner)),
        MESSAGE(
            "ResourceStatus",
            MESSAGE("DeploymentStatus", *_values(f"{rules.LISTS}status", status)),
            MESSAGE("Availability", _or_not_stated(item.availability, "Availability", message)),
        ),
    )


def _assignment(item: Item, message: Message) -> Element:
    price = None if item.price is None else f"{item.price:f}"
    return MESSAGE(
        "AssignmentInformation",
        _amount("Quantity", item.quantity, item.unit, message),
        MESSAGE("Restrictions", item.restrictions),
        MESSAGE("AnticipatedFunction", item.function),
        _amount("PriceQuote", price, "USD", message),
        MESSAGE("OrderID", item.order_id),
        MESSAGE(
            "AssignmentInstructions",
            COMMON("ModeOfTransportation", item.transport),
            COMMON("ReportingInstructions", item.instructions),
        ),
    )


def _amount(name: str, amount: int | str | None, unit: str, message: Message) -> Element:
    if amount is None:
        return MESSAGE(name, COMMON("QuantityText", _or_not_stated("", name, message)))
    measure = COMMON("UnitOfMeasure", *_values(f"{rules.LISTS}unit", unit))
    return MESSAGE(name, COMMON("MeasuredQuantity", COMMON("Amount", amount), measure))


def _schedule(item: Item, message: Message) -> Iterator[Element]:
    for schedule, stop in item.schedule.items():
        if schedule in RULES[message.kind].schedules and (stop.at or stop.place):
            yield MESSAGE(
                "ScheduleInformation",
                MESSAGE("ScheduleType", schedule),
                MESSAGE("DateTime", stop.at),
                MESSAGE("Location", *_place(stop.place)),
            )


def _place(place: Location | None) -> list[Element]:
    if place is None:
        return []
    address = COMMON(
        "Address",
        ADDRESS("AdministrativeArea", ADDRESS("NameElement", place.state)),
        ADDRESS("Locality", ADDRESS("NameElement", place.city)),
        ADDRESS("Thoroughfare", ADDRESS("NameElement", place.address)),
        ADDRESS("PostCode", ADDRESS("Identifier", place.postcode)),
    )
    area = COMMON("TargetArea", GML("Point", GML("pos", " ".join(map(str, place.point or ())))))
    return [COMMON("LocationDescription", place.description), address, area]


def _values(urn: str, first: str, *more: str) -> list[Element]:
    return [COMMON("ValueListURN", urn), *(COMMON("Value", one) for one in (first, *more))] if first else []


def _envelope(envelope: Envelope, message: Message, content: Element) -> Element:
    plainly = "Request" if message.kind.startswith("Request") else "Response"
    purpose = message.recall.type if message.recall else _DISTRIBUTED_AS.get(message.kind, plainly)
    recipients = [ENVELOPE("explicitAddressValue", one) for one in envelope.recipients]
    scheme = ENVELOPE("explicitAddressScheme", f"{rules.LISTS}organization")
    return ENVELOPE(
        "EDXLDistribution",
        ENVELOPE("distributionID", envelope.id),
        ENVELOPE("senderID", envelope.sender),
        ENVELOPE("dateTimeSent", envelope.sent_at),
        ENVELOPE("distributionStatus", envelope.status),
        ENVELOPE("distributionType", purpose),
        ENVELOPE("combinedConfidentiality", "UNCLASSIFIED AND NOT SENSITIVE"),
        *(
            ENVELOPE("keyword", ENVELOPE("valueListUrn", rules.FACTS + name), ENVELOPE("value", value))
            for name, value in envelope.facts.items()
            if value
        ),
        ENVELOPE("explicitAddress", scheme, *recipients) if recipients else None,
        ENVELOPE("contentObject", ENVELOPE("xmlContent", ENVELOPE("embeddedXMLContent", content))),
    )
