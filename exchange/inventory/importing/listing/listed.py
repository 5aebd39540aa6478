"""One resource as its file lists it."""

import re
from collections import defaultdict
from dataclasses import dataclass
from enum import StrEnum
from functools import lru_cache
from typing import Any

from exchange.inventory.importing.listing.columns import DIRECT_COLUMNS
from exchange.inventory.importing.listing.parts import ListedPosition
from exchange.typing.catalogue import Typed

_END_OF_SENTENCE = re.compile(r"[\n.]\s")
_DEFAULTS: dict[str, Any] = defaultdict(
    lambda: None,
    {column.name: column.default for column in DIRECT_COLUMNS},
    members=(),
    positions=(),
    lots=(),
)


class Values(dict[str, Any]):
    """The values that a row gives; an update changes no others. A missing key reads as its default."""

    __slots__ = ()
    __missing__ = staticmethod(_DEFAULTS.__getitem__)


class Exactness(StrEnum):
    """Where a resource's place came from, the most exact first."""

    COORDINATES = "coordinates"
    USNG = "usng"
    ZIP = "zip"
    CITY = "city"
    COUNTY = "county"
    OWNER = "owner"


EXACTNESS_WORDS = {
    Exactness.COORDINATES: "Exact, from coordinates",
    Exactness.USNG: "Within its grid square, from USNG",
    Exactness.ZIP: "Within a few miles: the middle of its ZIP code",
    Exactness.CITY: "Within about 10 miles: the middle of its city",
    Exactness.COUNTY: "Within about 25 miles: the middle of its county",
    Exactness.OWNER: "Not given: taken to be at its owner's place",
}


@dataclass(slots=True)
class ListedResource:
    """`group` is the words shared by rows that are typed together. `credentials` come from repeated rows."""

    row: int
    values: Values
    attributes: dict[str, str]
    group: str = ""
    suggested: Typed | None = None
    placed_by: Exactness = Exactness.OWNER
    credentials: tuple[ListedPosition, ...] = ()

    @property
    def code(self) -> str:
        return self.values["id"] or self.values["name"]

    @property
    def name(self) -> str:
        """Its name, or else its description with its ID."""
        if name := self.values["name"]:
            return name
        return f"{_first_sentence(self.values['description'])} {self.values['id']}".strip()

    def position(self, typed: Typed) -> ListedPosition:
        """Return the credential that the row's own columns describe."""
        given = {
            "step": self.values["step"],
            "authority": self.values["authority"],
            "number": self.values["credential_number"],
            "expires_on": self.values["expires"],
        }
        return ListedPosition(*typed, **{name: value for name, value in given.items() if value})


@lru_cache(maxsize=1024)
def _first_sentence(description: str) -> str:
    return _END_OF_SENTENCE.split(description[:100])[0]
