"""Forms in the manner of ICS, described as data: numbered blocks, long lists and a signature row.

Every value is text, and is printed as it is.
"""

import io
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, fields, is_dataclass
from pathlib import Path
from typing import Any, TypeAlias

from flask import Response

from exchange.core.attachments import download
from exchange.documents.rendering import PDF_TYPE, render_pdf

_TEMPLATE = Path(__file__).parent / "templates" / "form.typ"


@dataclass(frozen=True)
class Block:
    """One box. `width` is its share of the row, and `lines` the room left for handwriting.

    `facts` are labelled values, `checks` are tick boxes, and `qr` is an address to print as a QR code.
    """

    label: str
    text: str = ""
    _: KW_ONLY
    width: float = 1
    lines: int = 1
    facts: Sequence[tuple[str, str]] = ()
    checks: Sequence[tuple[str, bool]] = ()
    qr: str = ""


@dataclass(frozen=True)
class Band:
    """A shaded heading across the page."""

    text: str


@dataclass(frozen=True)
class Heading:
    """A column of a listing. An `upright` heading is turned on its side, to head a narrow column."""

    text: str
    width: float = 1
    upright: bool = False
    align: str = "left"


@dataclass(frozen=True)
class Listing:
    """A table whose title and headings repeat on each page. A cell that is a bool is a tick box.

    Blank rows for handwriting bring it up to `least_rows`.
    """

    title: str
    headings: Sequence[Heading]
    rows: Sequence[Sequence[str | bool]]
    least_rows: int = 0
    size: float = 9


@dataclass(frozen=True)
class Picture:
    """A drawing, an image or one page of a PDF, by its name among the files given to `bind`."""

    file: str
    alt: str
    height: float  # inches
    page: int = 1


Row: TypeAlias = Sequence[Block]
Part: TypeAlias = "Row | Band | Listing | Picture | Cards"


@dataclass(frozen=True)
class Cards:
    """Small forms side by side, `across` to a row: each is a fill colour and its parts."""

    cards: Sequence[tuple[str, Sequence[Part]]]
    across: int = 4


@dataclass(frozen=True)
class FormSheet:
    """One copy of a form, which starts a page. Its `head` and `foot` are repeated on each of its pages."""

    head: Row
    parts: Sequence[Part]
    foot: Row = ()


@dataclass(frozen=True)
class Document:
    """A form to print. If it has an official `number`, such as `ICS 211`, it is titled as adapted from it.

    A `mark` such as EXERCISE stands on every page.
    """

    name: str
    sheets: Sequence[FormSheet]
    number: str = ""
    landscape: bool = False
    mark: str = ""

    @property
    def title(self) -> str:
        return f"{self.name} ({self.number}, adapted)" if self.number else self.name

    def pdf(self) -> bytes:
        return bind(self.title, [self])

    def download(self, stem: str) -> Response:
        return download(self.pdf(), f"{stem}.pdf", PDF_TYPE)


def bind(title: str, documents: Sequence[Document], files: Mapping[str, bytes] | None = None) -> bytes:
    """Render several forms as one PDF, with its pages numbered throughout."""
    data = [{**_plain(document), "title": document.title} for document in documents]
    return render_pdf(_TEMPLATE, {"title": title, "documents": data}, files)


def signature_row(label: str, name: str, position: str, when: str) -> list[Block]:
    """Return a row such as `17. Prepared by`, with a blank for the signature."""
    return [
        Block(label, name, width=1.3),
        Block("Position/Title", position, width=1.3),
        Block("Signature"),
        Block("Date/Time", when),
    ]


def qr_code(address: str) -> str:
    """Return a QR code as SVG, which scales to any size."""
    import segno

    picture = io.BytesIO()
    segno.make(address, error="m", micro=False).save(
        picture, "svg", xmldecl=False, omitsize=True, light="#fff"
    )
    return picture.getvalue().decode()


def _plain(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return [item if isinstance(item, str) else _plain(item) for item in value]
    if not is_dataclass(value):
        return value
    plain: Mapping[str, Any] = {one.name: _plain(getattr(value, one.name)) for one in fields(value)}
    drawn = {"qr": qr_code(value.qr)} if isinstance(value, Block) and value.qr else {}
    return {**plain, **drawn, "is": type(value).__name__}
