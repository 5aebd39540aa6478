"""Ranked search of the catalogue by name, alias or ID, for words that are half typed or mistyped."""

import re
from collections import defaultdict
from functools import lru_cache

from exchange.typing.catalogue import Catalogue, CatalogueEntry, ResourceKind, normalize_name, parse_type

MOST_WORDS = 20

# What one word of a query costs, by how it matches a word of a name.
WHOLE, BEGINNING, MISTYPED, ELSEWHERE = 0, 1, 4, 2

_TYPE_WORDS = re.compile(r"\b(type ?|t)([1-9]|i{1,3}|iv|vi{0,2})\b")
_ID_BEGINNING = re.compile(r"[0-9]+-[0-9-]*")


def search(catalogue: Catalogue, text: str) -> list[CatalogueEntry]:
    """Every word must match. Mistyped words are considered only where nothing matches as typed."""
    index, text = _index_of(catalogue), text.strip()
    if not text:
        return index.entries
    if _ID_BEGINNING.fullmatch(text):
        found = [entry for entry in index.entries if text in entry.code]
        return sorted(found, key=lambda entry: (not entry.code.startswith(text), entry.code))
    words = (_TYPE_WORDS.sub("", normalize_name(text)).split() or normalize_name(text).split())[:MOST_WORDS]
    found = index.ranked(words, forgiving=False) or index.ranked(words, forgiving=True)
    if named_type := _TYPE_WORDS.search(normalize_name(text)):
        found.sort(key=lambda entry: parse_type(named_type[2]) not in entry.types)
    exact = catalogue.named(text)
    return [exact, *(entry for entry in found if entry is not exact)] if exact else found


class _Index:
    def __init__(self, catalogue: Catalogue) -> None:
        self.entries = sorted(catalogue.entries.values(), key=lambda entry: entry.name.casefold())
        self._names = {
            entry.code: [normalize_name(name).split() for name in (entry.name, entry.code, *entry.aliases)]
            for entry in self.entries
        }
        self._codes_with: dict[str, set[str]] = defaultdict(set)
        for code, names in self._names.items():
            for word in {word for name in names for word in name}:
                self._codes_with[word].add(code)

    def ranked(self, words: list[str], *, forgiving: bool) -> list[CatalogueEntry]:
        costs = [self._costs(word, forgiving) for word in words]
        holders = [{code for word in matches for code in self._codes_with[word]} for matches in costs]
        codes = set.intersection(*holders) if holders else set()
        found = (entry for entry in self.entries if entry.code in codes)
        return sorted(found, key=lambda entry: self._rank(entry, costs))

    def _costs(self, typed: str, forgiving: bool) -> dict[str, int]:
        """Return the catalogue's words that a typed word may mean, each with its cost."""
        costs = {word: BEGINNING for word in self._codes_with if word.startswith(typed)}
        if forgiving and len(typed) > 3 and typed.isalpha():
            costs = self._near(typed) | costs
        return costs | {word: WHOLE for word in (typed, typed.removesuffix("s")) if word in self._codes_with}

    def _near(self, typed: str) -> dict[str, int]:
        from rapidfuzz.distance import OSA

        allowed = 1 if len(typed) < 8 else 2
        slips = {
            word: min(OSA.distance(typed, word), OSA.distance(typed, word[: len(typed)]) + 0.5)
            for word in self._codes_with
        }
        return {word: int(MISTYPED * count) for word, count in slips.items() if int(count) <= allowed}

    def _rank(self, entry: CatalogueEntry, costs: list[dict[str, int]]) -> tuple[float, bool]:
        """Rank by the best-fitting name or alias, then by fewest extra words. Personnel lose a tie."""
        names = self._names[entry.code]
        anywhere = [min(cost[word] for name in names for word in name if word in cost) for cost in costs]
        fits = (
            sum(
                min((cost[word] for word in name if word in cost), default=least + ELSEWHERE)
                for cost, least in zip(costs, anywhere, strict=True)
            )
            + max(0, len(name) - len(costs)) / 4
            for name in names
        )
        return min(fits), entry.kind is ResourceKind.PERSONNEL


@lru_cache(maxsize=4)
def _index_of(catalogue: Catalogue) -> _Index:
    return _Index(catalogue)
