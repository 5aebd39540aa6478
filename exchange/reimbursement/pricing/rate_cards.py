"""Rates with effective dates, and choosing the one that applies."""

import datetime as dt
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from decimal import Decimal
from enum import StrEnum
from functools import lru_cache
from typing import Any

from exchange.core.times import show_date


class RateKind(StrEnum):
    PAY = "pay"
    EQUIPMENT = "equipment"
    LODGING = "lodging"
    MEALS = "meals"
    MILEAGE = "mileage"


class RateUnit(StrEnum):
    HOUR = "hour"
    DAY = "day"
    MILE = "mile"
    EACH = "each"


USUAL_UNIT = {RateKind.LODGING: RateUnit.DAY, RateKind.MEALS: RateUnit.DAY, RateKind.MILEAGE: RateUnit.MILE}
OVERTIME_FACTOR = Decimal("1.5")


@dataclass(frozen=True)
class RateEntry:
    """One rate. `code` names its position, unit, cost code or place, and a blank code matches any."""

    kind: RateKind
    code: str
    description: str
    unit: RateUnit
    rate: Decimal
    starts_on: dt.date
    ends_on: dt.date | None
    source: str
    overtime_rate: Decimal | None = None
    standby_rate: Decimal | None = None
    fringe_percent: Decimal | None = None
    overtime_fringe_percent: Decimal | None = None

    @property
    def overtime(self) -> Decimal:
        return self.rate * OVERTIME_FACTOR if self.overtime_rate is None else self.overtime_rate

    def covers(self, day: dt.date) -> bool:
        return self.starts_on <= day <= (self.ends_on or day)

    def cited(self, day: dt.date) -> str:
        """Return the rate's source, with a warning if its table has expired by that day."""
        if self.ends_on is None or self.covers(day):
            return self.source
        return f"{self.source}, which ended on {show_date(self.ends_on)}"

    def stored(self) -> dict[str, str]:
        return {name: str(value) for name, value in asdict(self).items() if value is not None}

    @classmethod
    def of(cls, text: Mapping[str, str]) -> "RateEntry":
        readers: dict[str, Any] = {"kind": RateKind, "unit": RateUnit, "code": str, "description": str}
        readers |= {"source": str, "starts_on": dt.date.fromisoformat, "ends_on": dt.date.fromisoformat}
        values = {name: readers.get(name, Decimal)(value) for name, value in text.items() if value}
        return cls(**{"code": "", "description": "", "ends_on": None, **values})


class RateBook:
    """Entries in order of precedence: where two cover a day, the one given first applies."""

    def __init__(self, entries: Iterable[RateEntry]) -> None:
        self._entries: dict[tuple[RateKind, str], list[RateEntry]] = defaultdict(list)
        for entry in entries:
            self._entries[entry.kind, name_key(entry.code)].append(entry)

    def under(self, kind: RateKind, codes: Sequence[str] | None = None) -> list[RateEntry]:
        """Return the entries for these codes, in the codes' order. With no codes, return all of the kind."""
        keys = (
            [key for key in self._entries if key[0] is kind]
            if codes is None
            else [(kind, key) for key in dict.fromkeys(map(name_key, codes))]
        )
        return [entry for key in keys for entry in self._entries.get(key, ())]

    def find(self, kind: RateKind, codes: Sequence[str], day: dt.date) -> RateEntry | None:
        """Return the first entry that covers the day, or else the last to have ended.

        An expired rate is used so that an out-of-date table does not stop the work.
        """
        ended = []
        for code in codes:
            for entry in self._entries.get((kind, name_key(code)), ()):
                if entry.covers(day):
                    return entry
                if entry.starts_on <= day:
                    ended.append(entry)
        return max(ended, key=lambda entry: entry.ends_on or day, default=None)


@dataclass(frozen=True)
class RateCard:
    """The rates for one resource at one place. `equipment` and `places` are codes, most specific first."""

    book: RateBook = field(default_factory=lambda: RateBook(()))
    equipment: Sequence[str] = ()
    places: Sequence[str] = ()
    positions: Sequence[str] = ()
    crew: int = 0

    def pay(self, day: dt.date, person: str = "", position: str = "") -> RateEntry | None:
        return self.book.find(RateKind.PAY, [*filter(None, (person, position)), *self.positions, ""], day)

    def rate(self, kind: RateKind, day: dt.date) -> RateEntry | None:
        return self.book.find(kind, self._codes(kind), day)

    def entries(self, since: dt.date) -> list[RateEntry]:
        """Return every entry that could apply from this day on."""
        found = []
        for kind in RateKind:
            entries = self.book.under(kind, None if kind is RateKind.PAY else self._codes(kind))
            last = {self.book.find(kind, [entry.code], since) for entry in entries}
            found += [entry for entry in entries if entry in last or (entry.ends_on or since) >= since]
        return found

    def stored(self, since: dt.date) -> dict[str, Any]:
        codes = {name: list(getattr(self, name)) for name in ("equipment", "places", "positions")}
        return {"rates": [entry.stored() for entry in self.entries(since)], "crew": self.crew, **codes}

    @classmethod
    def of(cls, stored: Mapping[str, Any]) -> "RateCard":
        rest = {name: value for name, value in stored.items() if name != "rates"}
        return cls(RateBook(map(RateEntry.of, stored.get("rates", ()))), **rest)

    def _codes(self, kind: RateKind) -> Sequence[str]:
        return self.equipment if kind is RateKind.EQUIPMENT else [*self.places, ""]


@lru_cache(maxsize=8192)
def name_key(name: str) -> str:
    """Return a name or code without case, spacing or punctuation, so that its spellings match."""
    return " ".join(re.findall(r"\w+", unicodedata.normalize("NFKC", name).casefold()))
