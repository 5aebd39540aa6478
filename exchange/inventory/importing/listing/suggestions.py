"""Suggesting a definition for untyped rows, where the owner's own words clearly name one.

A wrong suggestion is worse than none, so every word must be accounted for: once sizes, makes and fittings are
set aside, what is left must be one of the definition's names, in any order. "Antique pumper" and "Trailer -
excavator" get nothing.
"""

import re
from collections import defaultdict
from functools import cache, lru_cache

from exchange.inventory.importing.listing.listed import ListedResource
from exchange.inventory.importing.listing.recognition import Recognized
from exchange.typing.catalogue import Catalogue, CatalogueEntry, ResourceKind, Typed, parse_type, title_of

_PUMPER, _WILDLAND, _AERIAL = "4-508-1276", "X-WILDLAND-ENGINE", "4-508-1273"
_TENDER = "4-508-1287"

_LEVEL = re.compile(r"\b(?:type[ -]*([1-7]|vii|vi|iv|v|i{1,3})|t([1-7]))\b")
_UNIT_NUMBER = re.compile(r"\b(reserve|spare|front ?line)\b|(\bno\.? ?|#|-)?\b\d{1,4}[a-z]?$")
_FITTINGS = re.compile(
    r"""\b(trailer|skid|rear|mid)[ -](mount(ed)?|mtd)\b | \btractor[ -]drawn\b | \bclass\ ?[1-8]\b
    | \b\d{1,2}x\d{1,2}\b | \b[\d,.]+\ *(lbs?\ +(lift|capacity)|lbs?|k|kw|kva|watts?|w|gvwr?|tons?
        |yds?|yards?|cy|ft|foot|feet|in|inch|gpm|gal|gallons?|hp|passengers?|oz|wd)?\b""",
    re.VERBOSE,
)
# These words warn against taking a row for the usual member of its class.
_DOUBTFUL = re.compile(
    r"antique|parade|museum|training|trailer|mini|part|attachment|pickup|sedan|suv|brush|wildland|ladder|aerial"
)
# These mean something else to public works, whose "pumper" empties sewers.
_FIRE_ONLY = re.compile(
    r"^(?!.*fire).*\b(pumper|engine|ladder truck|brush truck|driver/operator|(?<!fuel )tanker)s?\b"
)
_NUMBER_AT_END = re.compile(r"[\s#-]*\d+\w?$")
_AMBULANCE = re.compile(r"(type \w+ )?(ambulance|medic( unit)?)", re.IGNORECASE)
_NOT_FIRE = re.compile(
    r"(?!.*(fire|vfd|\bfd\b)).*\b(sewer|wastewater|water|streets?|roads?|highways?"
    r"|public works|parks|sanitation|solid waste|transit|utilities)\b",
    re.IGNORECASE,
)
_IGNORED_WORDS = frozenset(
    """reserve spare frontline awd diesel dsl gas gasoline propane lpg cng electric hybrid solar pneumatic
    articulated towable portable standup offroad tandem axle single plow sander spreader w with and a the
    pierce sutphen seagrave ferrara rosenbauer kme spartan ford chevrolet chevy gmc dodge freightliner
    international mack peterbilt kenworth caterpillar deere john komatsu volvo bobcat hyster toyota generac
    kohler cummins onan honda vermeer altec terex versalift telelect""".split()  # noqa: SIM905
)

# What fleets say that the catalogue's own aliases do not.
_FLEET_WORDS = {
    _AERIAL: "fire aerial, fire aerial ladder, fire tiller, fire tillered ladder, "
    "fire aerial tillered ladder, fire ladder truck, aerial ladder truck, tiller truck, "
    "fire tower, fire platform, fire aerial platform",
    _PUMPER: "engine pumper, fire engine pumper, fire pumper truck, structural engine",
    _WILDLAND: "wildland brush truck, brush fire truck, fire brush",
    _TENDER: "fire tender",
    "X-BUCKET-TRUCK": "aerial bucket truck",
    "X-BUS": "bus",
    "X-COTS": "army cot, army style cot, military cot",
    "X-SANDBAGS": "empty sandbag, filled sandbag",
}
_RADIO_NAMES = {"ladder": _AERIAL, "brush": _WILDLAND}

# These mean something else in a motor pool: a garden tiller, a refuse truck, a dive tender.
_NEVER = {"tender", "tiller", "front loader", "ic", "val", "comp", "canteen"}
# These are sure only as they stand: a "diesel engine" is no pumper, nor is "Water 3" a pallet of bottles.
_ONLY_NUMBERED, _ONLY_ALONE = {"engine", "tanker", "lift truck"}, {"water", "potable water", "meal", "doctor"}


def suggest(catalogue: Catalogue, description: str, kind: ResourceKind | None = None) -> Typed | None:
    """Return the definition, with a type only if the words state one. `kind` is what the file lists."""
    text = description[:200].casefold()
    stated = _LEVEL.search(text)
    level = parse_type(stated[1] or stated[2]) if stated else None
    entry = _entry_for(catalogue, _LEVEL.sub(" ", text).strip(" ,-()"))
    return with_level(catalogue, entry, level) if entry and kind in (None, entry.kind) else None


def with_level(catalogue: Catalogue, entry: CatalogueEntry, level: int | None) -> Typed | None:
    """Return the entry at a type. A Type 6 "engine" is a wildland one; a Type 3 is ambiguous, so None."""
    if entry.code == _PUMPER and level and level > 2:
        return Typed(_WILDLAND, level) if level > 4 and _WILDLAND in catalogue.entries else None
    return Typed(entry.code, level if level in entry.types else None)


def _entry_for(catalogue: Catalogue, text: str) -> CatalogueEntry | None:
    names, whole = _names(catalogue), _word_set(text)
    unnumbered = _word_set(_UNIT_NUMBER.sub(" ", text))
    bare = " ".join(
        word for word in _word_set(_FITTINGS.sub(" ", text)).split() if word not in _IGNORED_WORDS
    )
    if unnumbered != whole and unnumbered in _RADIO_NAMES:
        return catalogue.entries.get(_RADIO_NAMES[unnumbered])
    for words, unsure in ((whole, ()), (unnumbered, _ONLY_ALONE), (bare, _ONLY_ALONE | _ONLY_NUMBERED)):
        if words in names and words not in unsure:
            return names[words]
    return None


@lru_cache(maxsize=4)
def _names(catalogue: Catalogue) -> dict[str, CatalogueEntry]:
    meanings = defaultdict(set)
    for entry in catalogue.entries.values():
        for name in (entry.code, entry.name, *entry.aliases, *_FLEET_WORDS.get(entry.code, "").split(",")):
            meanings[_word_set(name.casefold())].add(entry.code)
    sure = {words: codes.pop() for words, codes in meanings.items() if len(codes) == 1}
    return {words: catalogue.entries[code] for words, code in sure.items() if words and words not in _NEVER}


def _word_set(text: str) -> str:
    """Return the distinct words in alphabetical order, each without a plural's s."""
    words = re.findall(r"[^\W_]+", text)
    return " ".join(sorted({re.sub(r"(?<=\w\w[^sua])s$", "", word) for word in words}))


class Grouper:
    """Gathers untyped rows under the words that they share, each with a suggested definition."""

    def __init__(self, recognized: Recognized, catalogue: Catalogue) -> None:
        self._recognized, self._catalogue = recognized, catalogue
        self._classified, self._is_not_fire = cache(self._classify), cache(_NOT_FIRE.match)

    def group(self, listed: ListedResource) -> None:
        values, attributes = listed.values, listed.attributes
        own = values["description"] or _NUMBER_AT_END.sub("", values["name"] or "") or listed.name
        words = values["description"] or listed.name
        if (care := attributes.get(self._recognized.care or "")) and _AMBULANCE.fullmatch(own):
            own = words = f"{care} ambulance"
        classes = tuple(attributes.get(heading, "") for heading in self._recognized.classes)
        readings = (words, f"fire {words}") if values["pump_gpm"] else (words,)  # a "Tower" that pumps
        listed.group, listed.suggested = self._classified(
            own, readings, classes, values["kind"], values["type"]
        )
        branch = attributes.get(self._recognized.branch or "", "")
        if self._is_not_fire(branch) and _FIRE_ONLY.search(listed.group.casefold()):
            listed.group, listed.suggested = f"{listed.group}, {branch[:100]}", None

    def _classify(
        self,
        own: str,
        readings: tuple[str, ...],
        classes: tuple[str, ...],
        kind: ResourceKind | None,
        level: int | None,
    ) -> tuple[str, Typed | None]:
        """Return a row's group and suggestion from its own words, or from its class unless they conflict."""
        own = " ".join(own[:200].split())
        tried = [(own, one) for one in readings]
        tried += [(one, one) for one in classes if not _DOUBTFUL.search(own.casefold())]
        for group, text in tried:
            if typed := suggest(self._catalogue, text, kind):
                entry = self._catalogue.entries[typed.definition]
                levelled = with_level(self._catalogue, entry, level) if level else typed
                is_same = levelled and levelled.definition == typed.definition
                return group if is_same else title_of(group, level), levelled
        return own, None
