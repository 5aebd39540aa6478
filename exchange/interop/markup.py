"""Parsing XML that cannot be trusted, and building XML from any text."""

import codecs
import re
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any, TypeAlias

from lxml import etree

from exchange.core.errors import Invalid, TooLarge

Element: TypeAlias = Any

XML_TYPE = "application/xml"
LARGEST_MESSAGE = 1024 * 1024
DEEPEST = 32
MOST_ELEMENTS = 50_000

_SAFE_PARSING = {"resolve_entities": False, "load_dtd": False, "no_network": True}
_DECLARED_LATIN = re.compile(rb"<\?xml[^>]*encoding=.(iso-8859-1|latin-?1)[\"']", re.IGNORECASE)
_UNWRITABLE = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class _LimitChecker:
    """A parser target that stops a first pass over a document as soon as it exceeds a limit."""

    def __init__(self) -> None:
        self._depth = self._count = 0

    def doctype(self, *_: object) -> None:
        raise Invalid(
            "The message has a DTD, which could declare entities. Remove its DOCTYPE.", field="file"
        )

    def start(self, *_: object) -> None:
        self._depth += 1
        self._count += 1
        if self._depth > DEEPEST:
            raise Invalid(f"The message's elements nest more than {DEEPEST} deep.", field="file")
        if self._count > MOST_ELEMENTS:
            raise TooLarge(f"The message has more than {MOST_ELEMENTS:,} elements.", field="file")

    def end(self, _: object) -> None:
        self._depth -= 1

    def close(self) -> None:
        """The parser asks for a result, and there is none."""


def parse(content: bytes) -> Element:
    """Return the root of a document, or raise a refusal that says what is wrong and where."""
    if len(content) > LARGEST_MESSAGE:
        raise TooLarge("The message is larger than the limit of 1 MB.", field="file")
    if not (content := content.removeprefix(codecs.BOM_UTF8).lstrip()):
        raise Invalid("The message is empty.", field="file")
    options = {**_SAFE_PARSING, "encoding": _true_encoding(content)}
    try:
        etree.fromstring(content, etree.XMLParser(target=_LimitChecker(), **options))
        return etree.fromstring(content, etree.XMLParser(remove_comments=True, remove_pis=True, **options))
    except etree.XMLSyntaxError as error:
        is_encoding = error.code == etree.ErrorTypes.ERR_INVALID_ENCODING
        advice = " Save it as UTF-8, or name its encoding in its first line." if is_encoding else ""
        raise Invalid(f"The message is not well-formed XML: {error.msg}.{advice}", field="file") from None


def _true_encoding(content: bytes) -> str | None:
    """Return the real encoding, or None to trust the declared one, which programs often get wrong."""
    with suppress(UnicodeDecodeError):
        if "\0" not in content.decode():  # other text is hardly ever valid UTF-8 by chance
            return "utf-8"
    return "windows-1252" if _DECLARED_LATIN.match(content) else None


def name_of(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def namespace_of(element: Element) -> str:
    return element.tag.rpartition("}")[0].lstrip("{")


class XmlNamespace:
    """Builds the elements of one namespace. An empty element is returned as None, so its parent omits it."""

    def __init__(self, prefix: str, namespace: str) -> None:
        self.prefix, self.namespace = prefix, namespace

    def __call__(self, name: str, *content: Any) -> Element:
        element = self.empty(name)
        for part in content:
            if etree.iselement(part):
                element.append(part)
            elif isinstance(part, datetime):
                element.text = part.astimezone(UTC).isoformat()
            elif part not in (None, ""):
                element.text = _UNWRITABLE.sub("\ufffd", str(part))
        return element if len(element) or element.text else None

    def empty(self, name: str) -> Element:
        return etree.Element(f"{{{self.namespace}}}{name}", nsmap={self.prefix: self.namespace})


def serialize(root: Element, *used: XmlNamespace) -> bytes:
    """Return the document, with the namespaces that it uses declared once, on its root."""
    etree.cleanup_namespaces(root, {one.prefix: one.namespace for one in used})
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", pretty_print=True)
