"""A definition's types side by side, in words."""

from dataclasses import dataclass

from exchange.core.words import listed
from exchange.typing.capabilities import CAPABILITIES, Capability
from exchange.typing.catalogue import Catalogue, CatalogueEntry, Figure, Typed, objections, title_of


@dataclass(frozen=True)
class Replacement:
    """What may be sent for one type, and why any lower type may not."""

    level: int | None
    substitutes: list[str]
    refused: list[str]


def type_label(level: int | None) -> str:
    return f"Type {level}" if level else "Single type"


def figure_rows(entry: CatalogueEntry) -> list[tuple[str, list[str | None]]]:
    """Return a row for each required capability, with a cell for each type: None if it needs none."""
    return [
        (CAPABILITIES[key].label, [_cell(CAPABILITIES[key], figure) for figure in row])
        for key, row in entry.figures.items()
        if any(figure is not None for figure in row)
    ]


def replacements(catalogue: Catalogue, entry: CatalogueEntry) -> list[Replacement]:
    return [_replacement(catalogue, entry, level) for level in entry.levels]


def _replacement(catalogue: Catalogue, entry: CatalogueEntry, level: int | None) -> Replacement:
    allowed = catalogue.substitutes_for(Typed(entry.code, level))
    lower = entry.levels[: entry.levels.index(level)]
    names = [
        type_label(sent.type)
        if sent.definition == entry.code
        else title_of(catalogue.entries[sent.definition].name, sent.type)
        for sent in allowed
    ]
    refused = [_refusal(entry, sent, level) for sent in lower if Typed(entry.code, sent) not in allowed]
    return Replacement(level, names, refused)


def _refusal(entry: CatalogueEntry, sent: int | None, replaced: int | None) -> str:
    labels = [one.capability.label.partition(",")[0].lower() for one in objections(entry, sent, replaced)]
    if not labels:
        return f"{type_label(sent)} is not a like-for-like replacement"
    return f"{type_label(sent)} can fall short on {listed(dict.fromkeys(labels))}"


def _cell(capability: Capability, figure: Figure) -> str | None:
    if figure is None:
        return None
    return "Unknown" if isinstance(figure, str) else capability.requirement(figure)
