"""The rule behind the substitution table: a lower type stands in for a higher unless the minimums forbid."""

from itertools import combinations

from exchange.typing.capabilities import Shortfall, shortfalls
from exchange.typing.catalogue import UNKNOWN, CatalogueEntry, Substitution, Typed


def objections(entry: CatalogueEntry, sent: int | None, replaced: int | None) -> list[Shortfall]:
    """What one type need not have that another must. An unknown figure raises no objection."""
    at = entry.levels.index(sent)
    missed = shortfalls(entry.minimums[sent], entry.minimums[replaced])
    return [one for one in missed if entry.figures[one.capability.key][at] != UNKNOWN]


def implied_substitutions(entry: CatalogueEntry) -> list[Substitution]:
    return [
        (Typed(entry.code, sent), Typed(entry.code, replaced))
        for sent, replaced in combinations(entry.types, 2)
        if not objections(entry, sent, replaced)
    ]
