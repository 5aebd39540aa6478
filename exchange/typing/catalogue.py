"""The catalogue as plain records, usable with no database."""

import csv
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cache, cached_property, lru_cache
from importlib.resources import files
from itertools import combinations
from typing import Final, Literal, NamedTuple

from exchange.core.errors import Invalid
from exchange.core.words import listed
from exchange.typing.capabilities import Shortfall, shortfalls

LOCAL_PREFIX = "LOCAL-"
UNKNOWN: Final = "?"

# What a type requires of a capability: a number, nothing, or something that the source does not show.
Figure = float | Literal["?"] | None

_ROMAN = ["i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix"]


class ResourceKind(StrEnum):
    PERSONNEL = "personnel"
    TEAM = "team"
    FACILITY = "facility"
    EQUIPMENT = "equipment"
    SUPPLY = "supply"


class Typed(NamedTuple):
    """A definition's code with one of its types, or with None for a single-type definition."""

    definition: str
    type: int | None


Substitution = tuple[Typed, Typed]


@dataclass(frozen=True)
class CatalogueEntry:
    """`figures` has, for each capability, one figure for each of `levels`. `unit` counts a supply."""

    code: str
    name: str
    kind: ResourceKind
    category: str
    types: tuple[int, ...]
    aliases: tuple[str, ...]
    core_capability: str = ""
    edition: str = ""
    unit: str = ""
    figures: Mapping[str, tuple[Figure, ...]] = field(default_factory=dict, hash=False)

    @property
    def levels(self) -> tuple[int | None, ...]:
        return self.types or (None,)

    @cached_property
    def minimums(self) -> dict[int | None, dict[str, float]]:
        """The known figures of each type, by capability."""
        return {
            level: {key: one for key, row in self.figures.items() if isinstance(one := row[at], int | float)}
            for at, level in enumerate(self.levels)
        }

    @cached_property
    def known_levels(self) -> tuple[int | None, ...]:
        """The types of which no figure is unknown."""
        rows = self.figures.values()
        return tuple(level for at, level in enumerate(self.levels) if all(row[at] != UNKNOWN for row in rows))

    @property
    def url(self) -> str | None:
        return fema_page(self.code)


class Catalogue:
    """Each of `substitutions` pairs the type that is sent with the type that it replaces."""

    def __init__(self, entries: Iterable[CatalogueEntry], substitutions: Iterable[Substitution]) -> None:
        self.entries = {entry.code: entry for entry in entries}
        self.substitutions = frozenset(substitutions)
        # Where an import has taken a name that an organization had used, the imported one wins.
        every = sorted(self.entries.values(), key=lambda entry: not entry.code.startswith(LOCAL_PREFIX))
        self._by_name = {
            **{normalize_name(alias): entry for entry in every for alias in entry.aliases},
            **{normalize_name(name): entry for entry in every for name in (entry.name, entry.code)},
        }
        self._substitutes: dict[Typed, list[Typed]] = {}
        self._by_sent_code: dict[str, list[Substitution]] = {}
        for sent, replaced in self.substitutions:
            self._by_sent_code.setdefault(sent.definition, []).append((sent, replaced))
            self._substitutes.setdefault(replaced, []).append(sent)

    def find(self, text: str) -> CatalogueEntry:
        """Return the entry with exactly this code, name or alias."""
        if entry := self.entries.get(text) or self.named(text):
            return entry
        raise ValueError(f"“{text}” is not a known definition. Give its RTLT ID or its name.")

    def categories(self) -> list[str]:
        return sorted({entry.category for entry in self.entries.values()} - {""})

    def named(self, text: str) -> CatalogueEntry | None:
        return self._by_name.get(normalize_name(text))

    def substitutes_for(self, wanted: Typed) -> list[Typed]:
        return sorted(self._substitutes.get(wanted, ()), key=str)

    def substitutions_by(self, code: str) -> list[Substitution]:
        """Return the substitutions in which this definition is the one that is sent."""
        return sorted(self._by_sent_code.get(code, ()), key=str)


@cache
def built_in() -> Catalogue:
    figures: dict[str, dict[str, tuple[Figure, ...]]] = defaultdict(dict)
    for row in _table("minimums"):
        figures[row["definition"]][row["capability"]] = parse_figures(row["figures"])
    substitutions = [(_typed(row, ""), _typed(row, "for_")) for row in _table("substitutions")]
    return Catalogue((_entry(row, figures[row["code"]]) for row in _table("definitions")), substitutions)


def objections(entry: CatalogueEntry, sent: int | None, replaced: int | None) -> list[Shortfall]:
    """Return where the type sent may fall short of the type replaced. Unknown figures are ignored."""
    at = entry.levels.index(sent)
    missed = shortfalls(entry.minimums[sent], entry.minimums[replaced])
    return [one for one in missed if entry.figures[one.capability.key][at] != UNKNOWN]


def implied_substitutions(entry: CatalogueEntry) -> list[Substitution]:
    """Let each lower-numbered type replace each higher one, unless the minimums forbid it."""
    return [
        (Typed(entry.code, sent), Typed(entry.code, replaced))
        for sent, replaced in combinations(entry.types, 2)
        if not objections(entry, sent, replaced)
    ]


def fema_page(code: str) -> str | None:
    """Return the URL at which FEMA publishes a definition, or None if it is not from RTLT."""
    if found := re.fullmatch(r"[0-9]+-(508|509)-[0-9]+", code):
        shelf = "Resource" if found[1] == "508" else "Position"
        return f"https://rtlt.preptoolkit.fema.gov/Public/{shelf}/View/{code}"
    return None


def parse_figures(text: str) -> tuple[Figure, ...]:
    """Read `1000;500;-;?`, in which `-` is no requirement and `?` is an unknown one."""
    return tuple(_figure(part.strip()) for part in text.split(";"))


def write_figures(figures: Iterable[Figure]) -> str:
    return ";".join(f"{one:.12g}" if isinstance(one, int | float) else one or "-" for one in figures)


@lru_cache(maxsize=256)
def parse_type(text: str) -> int | None:
    """Read `1`, `T1`, `Type 1` or `Type I`. A blank or `Single Type` is None."""
    level = re.sub(r"^(type|t)[\s-]*", "", text.strip().casefold())
    if level in ("", "single", "single type", "not typed", "untyped"):
        return None
    if re.fullmatch(r"[1-9](\.0)?", level):
        return int(level[0])
    if level in _ROMAN:
        return _ROMAN.index(level) + 1
    raise ValueError(f"“{text}” is not a type. Write it like 1, T1 or Type I.")


def check_type(name: str, types: Iterable[int], level: int | None, *, required: bool) -> None:
    """Refuse a type that a definition does not have, and where `required`, a missing one."""
    levels = [str(one) for one in types]
    if level is None and levels and required:
        raise Invalid(f"Say which type of {name}: {listed(levels, 'or')}.", field="type")
    if level is not None and str(level) not in levels:
        has = f"has Types {listed(levels)}" if levels else "has a single type, so leave the type blank"
        raise Invalid(f"There is no Type {level}: {name} {has}.", field="type")


def title_of(name: str, level: int | None) -> str:
    return f"{name}, Type {level}" if level else name


def normalize_name(text: str) -> str:
    """Return a name without its letter case and punctuation."""
    return " ".join(re.findall(r"\w+", text.casefold()))


def _entry(row: dict[str, str], figures: dict[str, tuple[Figure, ...]]) -> CatalogueEntry:
    return CatalogueEntry(
        code=row["code"],
        name=row["name"],
        kind=ResourceKind(row["kind"]),
        category=row["category"],
        types=tuple(int(level) for level in row["types"].split(";") if level),
        aliases=tuple(filter(None, row["aliases"].split(";"))),
        core_capability=row["core_capability"],
        edition=row["edition"],
        unit=row["unit"],
        figures=figures,
    )


def _typed(row: dict[str, str], prefix: str) -> Typed:
    return Typed(row[f"{prefix}definition"], parse_type(row[f"{prefix}type"]))


def _figure(text: str) -> Figure:
    if text in ("", "-"):
        return None
    if text == UNKNOWN:
        return UNKNOWN
    if re.fullmatch(r"([0-9]{1,9}|[0-9]{1,3}(,[0-9]{3}){1,2})(\.[0-9]{1,3})?", text):
        return float(text.replace(",", ""))
    raise ValueError(f"“{text}” is not a figure. Write a number, - for no requirement, or ? for unknown.")


def _table(name: str) -> Iterator[dict[str, str]]:
    with (files("exchange.typing") / "data" / f"{name}.csv").open(encoding="utf-8") as table:
        yield from csv.DictReader(table)
