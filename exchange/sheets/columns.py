"""The columns that a reader expects, and recognizing them under their usual names."""

import difflib
import re
import unicodedata
from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from exchange.core.words import label_for
from exchange.sheets.choices import IGNORE, KEEP
from exchange.sheets.numbers import Number

_SHORT_FORMS = {"#": "number", "no": "number", "num": "number", "nbr": "number", "desc": "description"}
_ASIDE = re.compile(r"\s*[(\[][^()\[\]]*[)\]]\W*$")
_OTHER_UNIT = re.compile(
    r"""\b(min|mins|minutes|hours|hrs|days|weeks|cents|thousands|000s?|km|kilomet(er|re)s|m|met(er|re)s|inches
    |l|lit(er|re)s?|lpm|gph|psi|kg|tons|tonnes|kva|watts)\b""",
    re.IGNORECASE | re.VERBOSE,
)


@dataclass(frozen=True)
class FileColumn:
    """An expected column. `aliases` are in order of preference; `title` and `options` are for display."""

    name: str
    read: Callable[[str], Any] = str
    required: bool = False
    default: Any = None
    aliases: tuple[str, ...] = ()
    title: str = ""
    options: tuple[str, ...] = ()

    @property
    def label(self) -> str:
        return self.title or label_for(self.name)


def match_columns(
    header: Sequence[str],
    columns: Sequence[FileColumn],
    chosen: Mapping[str, str] | None = None,
    barred: Container[tuple[int, str]] = (),
) -> dict[int, FileColumn]:
    """Find each column's position: as the user chose, else by its name, else by its best alias.

    `barred` has the positions that are known not to hold a column, each with that column's name.
    """
    unmatched = {column.name: column for column in columns}
    found: dict[int, FileColumn] = {}
    free: dict[str, list[int]] = {}
    for index, heading in enumerate(header):
        choice = (chosen or {}).get(heading)
        if choice in unmatched:
            found[index] = unmatched.pop(choice)
        elif choice not in (KEEP, IGNORE):
            free.setdefault(heading_key(heading), []).append(index)
    for key, indexes in list(free.items()):  # "Latitude (WGS 84)" is a latitude, failing a better one
        if (bare := heading_key(_ASIDE.sub("", header[indexes[0]]))) != key:
            free.setdefault(bare, []).extend(indexes)
    for column, key in _spellings(columns):
        for index in free.get(key, ()):
            is_open = column.name in unmatched and index not in found and (index, column.name) not in barred
            is_bare = isinstance(column.read, Number) and key != heading_key(header[index])
            if is_open and not (is_bare and _names_another_unit(header[index])):
                found[index] = unmatched.pop(column.name)
    return dict(sorted(found.items()))


def likely_meant(heading: str, absent: Sequence[FileColumn]) -> str | None:
    """Return the name of the column of which this heading is probably a misspelling."""
    key, names = heading_key(heading), {heading_key(column.name): column.name for column in absent}
    close = difflib.get_close_matches(key, names, 1, 0.82)
    is_slip = close and close[0][:1] == key[:1] and close[0] != key and not _names_another_unit(heading)
    return names[close[0]] if is_slip else None


@lru_cache(maxsize=4096)
def heading_key(heading: str) -> str:
    """A heading without its case, spacing, punctuation or short forms."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", heading[:200]))
    return "".join(_SHORT_FORMS.get(word, word) for word in re.findall(r"[^\W_]+|[#%]", spaced.casefold()))


def _spellings(columns: Sequence[FileColumn]) -> Iterator[tuple[FileColumn, str]]:
    yield from ((column, heading_key(column.name)) for column in columns)
    yield from ((column, heading_key(one)) for column in columns for one in (*column.aliases, column.label))


def _names_another_unit(heading: str) -> bool:
    """Whether the words in brackets change what the numbers mean, as in "Lead time (minutes)"."""
    aside = _ASIDE.search(heading)
    return bool(aside and _OTHER_UNIT.search(aside[0]))
