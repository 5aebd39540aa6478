"""A lenient reader of messages. It keeps what it can understand, and warns of each flaw."""

import hashlib
from dataclasses import replace

from exchange.core.errors import Invalid, TooLarge
from exchange.interop.edxl.items import read_facts, read_item, read_place
from exchange.interop.edxl.messages import (
    Contact,
    ContactRole,
    DistributionStatus,
    Envelope,
    Message,
    MessageKind,
    ReadWarning,
    Recall,
    RecallType,
)
from exchange.interop.edxl.nodes import XmlNode
from exchange.interop.edxl.rules import LONGEST_ID
from exchange.interop.edxl.structure import check_structure
from exchange.interop.markup import namespace_of, parse
from exchange.sheets.problems import quoted

MOST_MESSAGES = 20
MOST_ITEMS = 500
MOST_WARNINGS = 50

_KINDS = {kind.lower(): kind for kind in MessageKind}


def read(content: bytes, zone: str = "UTC") -> Message:
    """Return the one message in a file. A time with no offset is taken to be in `zone`."""
    first, *rest = read_all(content, zone)
    if rest:
        raise Invalid(f"The envelope holds {len(rest) + 1} messages. Send one at a time.", field="file")
    return first


def read_all(content: bytes, zone: str = "UTC") -> list[Message]:
    """Return every message in a file. Only an envelope can hold more than one."""
    root = XmlNode(parse(content), [], zone)
    digest = hashlib.sha256(content).hexdigest()[:16]
    if root.name.lower() in _KINDS:
        return [_message(root, digest)]
    if root.name == "Envelope" and root["Body"]:
        raise Invalid("This is a SOAP envelope. Send what its Body holds, by itself.", field="file")
    if root.name.lower() != "edxldistribution":
        name = quoted(root.name)
        problem = f"Its root element, {name}, is neither an EDXL-RM message nor an EDXL-DE envelope."
        raise Invalid(problem, field="file")
    envelope = _envelope(root)
    nodes = [XmlNode(one.element, list(root.warnings), zone) for one in _contents(root)]
    return [replace(_message(node, f"{digest}-{at}"), envelope=envelope) for at, node in enumerate(nodes, 1)]


def _envelope(root: XmlNode) -> Envelope:
    """Read an envelope. An unreadable status is refused, since an exercise might be taken as real."""
    if root["content"] or namespace_of(root.element).endswith(":DE:2.0"):
        raise Invalid("This is an EDXL-DE 2.0 envelope. Send EDXL-DE 1.0, or no envelope.", field="file")
    status, *others = {one.word(DistributionStatus) for one in root.all("distributionStatus")} or [None]
    if others or not status:
        raise Invalid(
            "The envelope's distributionStatus must be one of Actual, Exercise, System or Test.", field="file"
        )
    for name in ("distributionID", "senderID", "dateTimeSent", "distributionType", "combinedConfidentiality"):
        if not root[name].text:
            root.warn(f"The envelope has no {name}, which the standard requires.")
    addresses = root.all("explicitAddress")
    return Envelope(
        id=root["distributionID"].text,
        sender=root["senderID"].text,
        sent_at=root["dateTimeSent"].moment(),
        status=status,
        recipients=tuple(one.text for address in addresses for one in address.all("explicitAddressValue")),
        facts=read_facts(root.all("keyword")),
    )


def _contents(root: XmlNode) -> list[XmlNode]:
    found: list[XmlNode] = []
    for part in root.all("contentObject"):
        for holder in part["xmlContent"].all("embeddedXMLContent") or [part]:
            messages = [one for one in holder.children if one.name.lower() in _KINDS]
            if not messages:
                holder.warn("This part of the envelope is not an EDXL-RM message, and was not read.")
            found += messages
    if not found:
        raise Invalid(
            "The envelope holds no EDXL-RM message in an embeddedXMLContent. "
            "It must be there as XML, not as escaped text, CDATA or base64.",
            field="file",
        )
    if len(found) > MOST_MESSAGES:
        raise TooLarge(f"The envelope holds more than {MOST_MESSAGES} messages.", field="file")
    return found


def _message(root: XmlNode, digest: str) -> Message:
    kind, items = _KINDS[root.name.lower()], root.all("ResourceInformation")
    if len(items) > MOST_ITEMS:
        raise TooLarge(f"The message names more than {MOST_ITEMS} resources.", field="file")
    check_structure(root, kind)
    message = Message(
        kind=kind,
        id=_id(root["MessageID"]) or f"unnamed-{digest}",
        sent_at=root["SentDateTime"].moment(),
        description=root["MessageDescription"].text,
        originating_id=_id(root["OriginatingMessageID"]),
        preceding_id=_id(root["PrecedingMessageID"]),
        incident_id=_id(root["IncidentInformation"]["IncidentID"]),
        incident_name=root["IncidentInformation"]["IncidentDescription"].text,
        recall=_recall(root["MessageRecall"]),
        fund_code=root["Funding"]["FundCode"].text,
        funding=root["Funding"]["FundingInfo"].text,
        contacts=[_contact(one) for one in root.all("ContactInformation")],
        items=[read_item(one, number, kind) for number, one in enumerate(items, 1)],
    )
    return replace(message, warnings=_first_warnings(root.warnings))


def _id(node: XmlNode) -> str:
    if len(node.text) > LONGEST_ID:
        raise Invalid(f"{node.name} is longer than {LONGEST_ID} characters.", field="file")
    return node.text


def _recall(node: XmlNode) -> Recall | None:
    """Read a recall. An unreadable one is refused, since a cancellation might be taken as a new request."""
    if not node:
        return None
    recalled, how = _id(node["RecallMessageID"]), node["RecallType"].word(RecallType)
    if not (recalled and how):
        raise Invalid(
            "MessageRecall needs a RecallMessageID and a RecallType of Update or Cancel.", field="file"
        )
    return Recall(recalled, how)


def _contact(node: XmlNode) -> Contact:
    return Contact(
        role=node["ContactRole"].word(ContactRole),
        name=node["ContactDescription"].text or node["AdditionalContactInformation"].text,
        place=read_place(node["ContactLocation"]),
    )


def _first_warnings(warnings: list[ReadWarning]) -> tuple[ReadWarning, ...]:
    ordered = sorted(dict.fromkeys(warnings), key=lambda one: one.line or 0)
    more = len(ordered) - MOST_WARNINGS
    return (
        *ordered[:MOST_WARNINGS],
        *([ReadWarning(f"There are {more:,} more warnings.")] if more > 0 else []),
    )
