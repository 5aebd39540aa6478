"""The catalogue as one sheet with a row for each definition, written and read."""

import re
from collections.abc import Iterable, Iterator, Mapping

from exchange.core.words import listed
from exchange.sheets.columns import FileColumn
from exchange.typing.capabilities import CAPABILITIES
from exchange.typing.catalogue import (
    LOCAL_PREFIX,
    Catalogue,
    Figure,
    ResourceKind,
    Substitution,
    Typed,
    parse_figures,
    parse_type,
    write_figures,
)

# A blank cell keeps what is stored, so this word is needed to clear a value.
NONE = "none"
LONGEST_TEXT = 200

_SUBSTITUTION = re.compile(r"([1-9]?) *> *(?:([1-9])|([^\s:]{2,})(?::([1-9]))?)")


def grid(catalogue: Catalogue) -> Iterator[list[str]]:
    """Yield the catalogue's rows, without organizations' own definitions. Importing them changes nothing."""
    yield [column.name for column in COLUMNS]
    for entry in catalogue.entries.values():
        if not entry.code.startswith(LOCAL_PREFIX):
            yield [
                *(entry.code, entry.name, entry.kind.value, entry.category, entry.core_capability),
                *(";".join(map(str, entry.types)), entry.edition, entry.unit, ";".join(entry.aliases)),
                _write_minimums(entry.figures),
                write_substitutions(catalogue.substitutions_by(entry.code)),
            ]


def _write_minimums(figures: Mapping[str, tuple[Figure, ...]]) -> str:
    return " | ".join(f"{key}={write_figures(row)}" for key, row in figures.items()) or NONE


def write_substitutions(pairs: Iterable[Substitution]) -> str:
    return ";".join(f"{sent.type or ''}>{_target(sent, replaced)}" for sent, replaced in pairs) or NONE


def _target(sent: Typed, replaced: Typed) -> str:
    if sent.definition == replaced.definition:
        return str(replaced.type)
    return f"{replaced.definition}:{replaced.type}" if replaced.type else replaced.definition


def _code(text: str) -> str:
    if not re.fullmatch(r"[0-9A-Z][0-9A-Z-]{1,39}", code := text.upper()):
        raise ValueError("An ID has 2 to 40 letters, digits and hyphens, like 4-508-1276.")
    if code.startswith(LOCAL_PREFIX):
        raise ValueError(f"IDs that begin {LOCAL_PREFIX} belong to the organizations that added them.")
    return code


def _text(text: str) -> str:
    if len(words := " ".join(text.split())) > LONGEST_TEXT or not words.isprintable():
        raise ValueError(f"Use at most {LONGEST_TEXT} characters, and no control characters.")
    return words


def _kind(text: str) -> ResourceKind:
    try:
        return ResourceKind(text.casefold())
    except ValueError:
        raise ValueError(f"“{text}” is not a kind. Use {listed(ResourceKind, 'or')}.") from None


def _parts(text: str, separator: str = ";") -> list[str]:
    return [] if text.casefold() == NONE else [part.strip() for part in text.split(separator) if part.strip()]


def _types(text: str) -> tuple[int, ...]:
    levels = [level for level in map(parse_type, _parts(text)) if level]
    if levels != sorted(set(levels)):
        raise ValueError("List each type once, in order, like 1;2;3.")
    return tuple(levels)


def _aliases(text: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(map(_text, _parts(text))))


def _minimums(text: str) -> dict[str, tuple[Figure, ...]]:
    figures = {}
    for part in _parts(text, "|"):
        key, equals, row = (piece.strip() for piece in part.partition("="))
        if key not in CAPABILITIES or not equals or key in figures:
            raise ValueError(f"“{part}” is not understood. Name each capability once, like pump_gpm=500;250.")
        figures[key] = parse_figures(row)
    return figures


def _substitutions(text: str) -> list[tuple[int | None, str | None, int | None]]:
    """Parse each into the type sent, and the code (None for the row's own) and type that it replaces."""
    found = [_SUBSTITUTION.fullmatch(part) for part in _parts(text)]
    if not all(found):
        raise ValueError("Write substitutions like 1>2;1>3, or 1>4-508-1276:2 for another definition.")
    return [(parse_type(one[1]), one[3], parse_type(one[2] or one[4] or "")) for one in found if one]


COLUMNS = [
    FileColumn("code", _code, required=True, aliases=("id", "rtlt id", "fema id")),
    FileColumn("name", _text, aliases=("title",)),
    FileColumn("kind", _kind),
    FileColumn("category", _text),
    FileColumn("core_capability", _text),
    FileColumn("types", _types, aliases=("type levels",)),
    FileColumn("edition", _text, aliases=("version",)),
    FileColumn("unit", _text),
    FileColumn("aliases", _aliases),
    FileColumn("minimums", _minimums),
    FileColumn("stands_in_for", _substitutions),
]
