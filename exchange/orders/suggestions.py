"""Suggesting definitions for a need that was described in plain words."""

import re
from collections import defaultdict

from sqlalchemy import select

from exchange.core.database import db
from exchange.typing.catalogue import Catalogue, CatalogueEntry, ResourceKind
from exchange.typing.definitions import current_catalogue
from exchange.typing.models import Definition
from exchange.typing.searching import MOST_WORDS, search

MOST_SUGGESTIONS = 5

_FILLER = re.compile(r"and|the|for|from|with|into|out|that|can|need\w*|help|some\w*|any\w*|our|two|people")
_ENDING = re.compile(r"(?<=\w{4})(ing|ed)$|(?<=\w{3})e?s$")


def suggest_definitions(capability: str) -> list[Definition]:
    """Return the likeliest definitions first. Rarer words and earlier words count for more."""
    catalogue, scores = current_catalogue(), defaultdict[str, float](float)
    words = [word for word in re.findall(r"[a-z]{3,}", capability.lower()) if not _FILLER.fullmatch(word)]
    for place, word in enumerate(words[:MOST_WORDS]):
        found = _entries_with(catalogue, _ENDING.sub("", word))
        for rank, entry in enumerate(found):
            weight = 0.5 if entry.kind is ResourceKind.PERSONNEL else 1
            scores[entry.code] += weight / (len(found) ** 0.25 * (1 + rank / 10) * (1 + place / 5))
    best = sorted(scores, key=lambda code: -scores[code])[:MOST_SUGGESTIONS]
    stored = db.session.scalars(select(Definition).where(Definition.code.in_(best)))
    return sorted(stored, key=lambda definition: best.index(definition.code))


def _entries_with(catalogue: Catalogue, stem: str) -> list[CatalogueEntry]:
    """Return the entries that contain the stem. Near misses are dropped, as most words name no resource."""
    return [one for one in search(catalogue, stem) if stem in " ".join([one.name, *one.aliases]).lower()]
