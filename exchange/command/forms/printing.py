"""Turning a form's values into the blocks and listings that its page and its PDF both show."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from decimal import Decimal
from itertools import groupby
from typing import Any

from marshmallow import fields

from exchange.command.forms.layout import Box, Layout, Values, columns_of
from exchange.command.forms.models import Enclosure
from exchange.core import fields as f
from exchange.core.money import show_money
from exchange.core.times import show_time
from exchange.documents.forms import (
    Band,
    Block,
    Document,
    FormSheet,
    Heading,
    Listing,
    Part,
    Picture,
    bind,
    signature_row,
)
from exchange.incidents.models import Incident

EXTENSIONS = {"application/pdf": "pdf", "image/png": "png", "image/jpeg": "jpg"}
# The heights of pictures: a drawing on an upright or a landscape page, and a page of an attachment.
UPRIGHT_INCHES, LANDSCAPE_INCHES, ENCLOSURE_INCHES = 4.3, 5.6, 8.8
MANY_COLUMNS = 7


def show_value(member: fields.Field[Any], value: Any, zone: str) -> str:
    """Return a stored value as text for people to read."""
    if value is None:
        return ""
    if columns := columns_of(member):
        cells = ([show_value(columns[key], row.get(key), zone) for key in columns] for row in value)
        return "\n".join(", ".join(filter(None, row)) for row in cells)
    if isinstance(member, f.Moment):
        return _time(value, zone)
    if isinstance(member, f.Amount):
        return show_money(Decimal(value))
    if isinstance(value, bool):
        return "Yes" if value else "No"
    if isinstance(value, list):
        return ", ".join(value)
    return f"{value:,}" if isinstance(value, int) else str(value)


class LayoutPrinter:
    """Lays out an incident's forms. `files` collects the drawings and attachments that they refer to."""

    def __init__(self, incident: Incident, *, draft: bool = False) -> None:
        self.zone = incident.timezone
        self.mark = " ".join(word for word, on in (("EXERCISE", incident.exercise), ("DRAFT", draft)) if on)
        self.files: dict[str, bytes] = {}

    def pdf(
        self, title: str, copies: Sequence[tuple[Layout, Values]], enclosures: Sequence[Enclosure] = ()
    ) -> bytes:
        documents = [
            Document(
                layout.name,
                [self.sheet(*copy) for copy in same],
                layout.number,
                landscape=layout.landscape,
                mark=self.mark,
            )
            for layout, same in groupby(copies, key=lambda copy: copy[0])
        ]
        return bind(title, [*documents, *map(self._enclosed, enclosures)], self.files)

    def sheet(self, layout: Layout, values: Values) -> FormSheet:
        inches = LANDSCAPE_INCHES if layout.landscape else UPRIGHT_INCHES
        parts = [part for line in layout.lines for part in self._parts(line, values, inches)]
        if layout.approval:
            approved = _time(values.get("approved_at"), self.zone)
            by = Block(layout.approval, values.get("approved_by", ""), width=2.6)
            parts.append([by, Block("Signature"), Block("Date/Time", approved)])
        prepared = (values["prepared_by"], values["prepared_as"], _time(values["prepared_at"], self.zone))
        head = [self._block(box, values) for box in layout.head]
        return FormSheet(head, parts, signature_row(layout.signed, *prepared))

    def _parts(self, line: Sequence[Box], values: Values, inches: float) -> Iterator[Part]:
        """Yield the parts that print one line of boxes. A table or a drawing is alone on its line."""
        box = line[0]
        if box.draw and not box.printed:
            yield Band(box.label)
        for drawing in box.draw(values) if box.draw else ():
            yield Picture(self._file("svg", drawing.svg.encode()), box.label, inches * drawing.share)
        if box.printed and columns_of(box.field):
            yield self._listing(box, values.get(box.key) or [])
        elif box.printed:
            yield [self._block(one, values) for one in line]

    def _block(self, box: Box, values: Values) -> Block:
        value, hints = values.get(box.key), box.field.metadata
        size = {"width": hints.get("share", 1), "lines": hints.get("lines", 1)}
        if isinstance(box.field, fields.List):
            options = box.field.inner.metadata["choices"]
            return Block(box.label, checks=[(one, one in (value or ())) for one in options], **size)
        return Block(box.label, show_value(box.field, value, self.zone), **size)

    def _listing(self, box: Box, rows: Sequence[Values]) -> Listing:
        columns = {
            key: one for key, one in columns_of(box.field).items() if one.metadata.get("printed", True)
        }
        headings = [_heading(column) for column in columns.values()]
        cells = [[self._cell(column, row.get(key)) for key, column in columns.items()] for row in rows]
        return Listing(box.label, headings, cells, least_rows=2, size=8 if len(columns) > MANY_COLUMNS else 9)

    def _cell(self, column: fields.Field[Any], value: Any) -> str | bool:
        return bool(value) if isinstance(column, f.Flag) else show_value(column, value, self.zone)

    def _enclosed(self, enclosure: Enclosure) -> Document:
        attachment = enclosure.attachment
        file = self._file(EXTENSIONS[attachment.content_type], attachment.content)
        pictures = [
            Picture(file, enclosure.title, ENCLOSURE_INCHES, page + 1) for page in range(enclosure.pages)
        ]
        return Document(enclosure.title, [FormSheet([], [picture]) for picture in pictures], mark=self.mark)

    def _file(self, extension: str, content: bytes) -> str:
        name = f"picture-{len(self.files)}.{extension}"
        self.files[name] = content
        return name


def _heading(column: fields.Field[Any]) -> Heading:
    is_figure, is_tick = isinstance(column, f.Count | f.Exact), isinstance(column, f.Flag)
    align = "right" if is_figure else "center" if is_tick else "left"
    return Heading(column.metadata["label"], column.metadata.get("share", 1), align=align)


def _time(stored: str | None, zone: str) -> str:
    return show_time(datetime.fromisoformat(stored), zone) if stored else ""
