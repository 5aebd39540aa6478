"""The kinds of ICS 219 card, each known by its colour."""

import re
from enum import StrEnum
from typing import NamedTuple

from exchange.typing.models import Definition


class CardKind(StrEnum):
    CREW = "crew"
    ENGINE = "engine"
    HELICOPTER = "helicopter"
    PERSONNEL = "personnel"
    FIXED_WING = "fixed_wing"
    EQUIPMENT = "equipment"
    MISCELLANEOUS = "miscellaneous"
    GENERIC = "generic"


class CardStock(NamedTuple):
    """The card stock on which a kind is printed."""

    form: str
    label: str
    colour: str
    fill: str


STOCKS = {
    CardKind.CREW: CardStock("219-2", "Crew/Team", "green", "#c9e7c1"),
    CardKind.ENGINE: CardStock("219-3", "Engine", "rose", "#f3c9cb"),
    CardKind.HELICOPTER: CardStock("219-4", "Helicopter", "blue", "#c3dcf5"),
    CardKind.PERSONNEL: CardStock("219-5", "Personnel", "white", "#ffffff"),
    CardKind.FIXED_WING: CardStock("219-6", "Fixed-Wing", "orange", "#fbd0a0"),
    CardKind.EQUIPMENT: CardStock("219-7", "Equipment", "yellow", "#fbf2a6"),
    CardKind.MISCELLANEOUS: CardStock("219-8", "Miscellaneous Equipment/Task Force", "tan", "#e3d5b8"),
    CardKind.GENERIC: CardStock("219-10", "Generic", "light purple", "#dfd3ee"),
}

_BY_NAME = {
    r"helicopter|rotary": CardKind.HELICOPTER,
    r"fixed.wing|air ?tanker": CardKind.FIXED_WING,
    r"\bengine\b": CardKind.ENGINE,
    r"task force": CardKind.MISCELLANEOUS,
}
_BY_KIND = {"team": CardKind.CREW, "equipment": CardKind.EQUIPMENT}


def kind_for(definition: Definition | None) -> CardKind:
    if definition is None:
        return CardKind.GENERIC
    if definition.kind == "personnel":
        return CardKind.PERSONNEL
    named = (kind for pattern, kind in _BY_NAME.items() if re.search(pattern, definition.name, re.IGNORECASE))
    return next(named, _BY_KIND.get(definition.kind, CardKind.GENERIC))
