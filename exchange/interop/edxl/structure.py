"""Warnings about each way in which a message's elements depart from the standard."""

from exchange.interop.edxl import rules
from exchange.interop.edxl.messages import MessageKind
from exchange.interop.edxl.nodes import XmlNode
from exchange.interop.edxl.rules import CHILDREN, COMMON, MESSAGE, RULES
from exchange.interop.markup import namespace_of

_REPEATABLE = {"IncidentInformation", "Funding", "ContactInformation", "ResourceInformation", "Radio"}
_REPEATABLE |= {"Keyword", "ScheduleInformation", "QuantityText"}
_HOLD_MESSAGE_ELEMENTS = {"Message", "ResourceInformation", "Resource", "ResourceStatus"}
_HOLD_MESSAGE_ELEMENTS |= {"AssignmentInformation", "ScheduleInformation"}
_HOLD_FOREIGN_ELEMENTS = {"Address", "AdditionalContactInformation"}


def check_structure(root: XmlNode, kind: MessageKind) -> None:
    if (namespace := namespace_of(root.element)) != MESSAGE.namespace:
        root.warn(f"The message's namespace is {namespace or 'missing'}. It should be {MESSAGE.namespace}.")
    if kind not in rules.MAY_HAVE_NO_ITEMS and not root["ResourceInformation"]:
        root.warn("The message names no resource: it has no ResourceInformation.")
    if (stated := root["MessageContentType"]).text not in ("", kind):
        stated.warn(f"MessageContentType differs from the root element, so it was read as a {kind}.")
    _check(root, "Message", kind, namespaces=namespace == MESSAGE.namespace)


def _check(parent: XmlNode, name: str, kind: MessageKind, *, namespaces: bool) -> None:
    expected, seen = {one.lower(): one for one in CHILDREN[name]}, list[str]()
    for child in parent.children:
        known = expected.get(child.name.lower())
        if known is None:
            child.warn(f"{child.name} does not belong in {parent.name}.")
            continue
        problem = _problem(child, known, name, seen, kind) or (namespaces and _namespace_problem(child, name))
        if problem:
            child.warn(f"{child.name} {problem}.")
        seen.append(known)
        if known in CHILDREN:
            _check(child, known, kind, namespaces=namespaces)
    for needed in CHILDREN[name]:
        if needed not in seen and (needed in rules.ALWAYS_NEEDED or needed in RULES[kind].needs):
            parent.warn(f"{parent.name} has no {needed}, which the standard requires.")


def _problem(child: XmlNode, known: str, parent: str, seen: list[str], kind: MessageKind) -> str | None:
    if child.name != known:
        return f"was read as {known}"
    if known in RULES[kind].lacks:
        return f"is not allowed in a {kind}"
    if known not in _REPEATABLE and known in seen:
        return "is given twice, and the first was used"
    if seen and CHILDREN[parent].index(known) < CHILDREN[parent].index(seen[-1]):
        return f"should come before {seen[-1]}"
    return None


def _namespace_problem(child: XmlNode, parent: str) -> str | None:
    wanted = (MESSAGE if parent in _HOLD_MESSAGE_ELEMENTS else COMMON).namespace
    is_right = parent in _HOLD_FOREIGN_ELEMENTS or namespace_of(child.element) == wanted
    return None if is_right else f"should be in the namespace {wanted}"
