"""Positions, lots and lists, each packed into one cell: items between `;`, their details between `|`."""

import re
from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from exchange.core.errors import Invalid
from exchange.inventory.vocabulary import QualificationStage
from exchange.sheets import cells
from exchange.sheets.problems import quoted
from exchange.typing.catalogue import Catalogue, ResourceKind, Typed, check_type, parse_type


class ListedPosition(NamedTuple):
    definition: str
    type: int | None = None
    step: QualificationStage = QualificationStage.QUALIFIED
    authority: str = ""
    number: str = ""
    expires_on: date | None = None

    @property
    def typed(self) -> Typed:
        return Typed(self.definition, self.type)


class ListedLot(NamedTuple):
    number: str
    quantity: int
    expires_on: date | None = None


def pack(items: Iterable[str | ListedPosition | ListedLot]) -> str:
    """Return the items as one cell. A backslash escapes any separator within their text."""

    def escaped(detail: object) -> str:
        return re.sub(r"([\\;|])", r"\\\1", "" if detail is None else str(detail))

    def joined(details: tuple[object, ...]) -> str:
        texts = [*map(escaped, details)]
        while not texts[-1]:
            texts.pop()
        return " | ".join(texts)

    return "; ".join(escaped(item) if isinstance(item, str) else joined(item) for item in items)


def read_list(text: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(_plain(item) for item in _split(text, ";\n") if item))


def read_positions(text: str, catalogue: Catalogue) -> tuple[ListedPosition, ...]:
    positions = {}
    for name, level, step, authority, number, expires in _items(text, 6):
        entry = catalogue.find(name)
        if entry.kind is not ResourceKind.PERSONNEL:
            raise ValueError(f"{quoted(name)} is not a position that a person holds.")
        try:
            check_type(entry.name, entry.types, parse_type(level), required=False)
        except Invalid as error:
            raise ValueError(error.message) from None
        reached = cells.one_of(QualificationStage)(step) if step else QualificationStage.QUALIFIED
        position = ListedPosition(entry.code, parse_type(level), reached, authority, number, _day(expires))
        positions[position.typed] = position
    return tuple(positions.values())


def read_lots(text: str) -> tuple[ListedLot, ...]:
    items = _items(text, 3)
    if not all(number and quantity for number, quantity, _ in items):
        raise ValueError(f"{quoted(text)} is not a list of lots like A12 | 500 | 2027-06-30.")
    lots = [ListedLot(number, cells.whole_number()(count), _day(day)) for number, count, day in items]
    if len({lot.number for lot in lots}) < len(lots):
        raise ValueError(f"{quoted(text)} has the same lot twice.")
    return tuple(lot for lot in lots if lot.quantity)


def _items(text: str, width: int) -> list[list[str]]:
    items = [[*map(_plain, _split(item, "|"))] for item in _split(text, ";\n") if item]
    if any(len(details) > width for details in items):
        raise ValueError(f"{quoted(text)} has more than {width} details between two semicolons.")
    return [details + [""] * (width - len(details)) for details in items]


def _split(text: str, separators: str) -> list[str]:
    parts = [""]
    for piece in re.findall(r"\\.|.", text, re.DOTALL):
        if piece in separators:
            parts.append("")
        else:
            parts[-1] += piece
    return [part.strip() for part in parts]


def _plain(text: str) -> str:
    return re.sub(r"\\([\\;|])", r"\1", text)


def _day(text: str) -> date | None:
    return cells.certain_day(text) if text else None
