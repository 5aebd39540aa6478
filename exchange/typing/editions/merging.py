"""What a catalogue file would change. It can add and revise, but never takes away what records may use."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from exchange.core.errors import Invalid
from exchange.core.words import label_for, listed
from exchange.sheets.parsing import parse_upload
from exchange.sheets.problems import Problems
from exchange.sheets.records import Row
from exchange.typing.capabilities import CAPABILITIES
from exchange.typing.catalogue import (
    LOCAL_PREFIX,
    UNKNOWN,
    Catalogue,
    CatalogueEntry,
    Figure,
    Substitution,
    Typed,
    implied_substitutions,
    normalize_name,
    objections,
    write_figures,
)
from exchange.typing.editions.notation import COLUMNS, write_substitutions

_PLAIN = ("name", "category", "core_capability", "edition", "unit", "aliases")


@dataclass(frozen=True)
class DefinitionChange:
    """`differences` is empty for a definition that is new."""

    row: int
    entry: CatalogueEntry
    substitutions: list[Substitution]
    differences: list[str]


@dataclass(frozen=True)
class Review:
    changes: list[DefinitionChange]
    unchanged: int
    problems: Problems


def review(content: bytes, filename: str, catalogue: Catalogue) -> Review:
    _, rows, problems = parse_upload(content, filename, COLUMNS)
    changes, seen = [], set()
    for row in rows:
        try:
            if row["code"] in seen:
                raise Invalid("This ID is on an earlier row too.", field="code")
            seen.add(row["code"])
            changes.append(_change(row, catalogue, problems))
        except Invalid as error:
            problems.error(error.message, row.number, *error.fields)
    real = [one for one in changes if one.differences or one.entry.code not in catalogue.entries]
    _check_whole_catalogue(real, catalogue, problems)
    return Review(real, len(changes) - len(real), problems)


def _change(row: Row, catalogue: Catalogue, problems: Problems) -> DefinitionChange:
    stored = catalogue.entries.get(row["code"])
    entry = _revised(stored, row, problems) if stored else _new(row)
    before = catalogue.substitutions_by(entry.code) if stored else []
    pairs = sorted(set(_substitutions(row, entry, stored, before)), key=str)
    differences = list(_differences(stored, entry, before, pairs)) if stored else []
    return DefinitionChange(row.number, entry, pairs, differences)


def _new(row: Row) -> CatalogueEntry:
    for column in ("name", "kind"):
        if row[column] is None:
            raise Invalid("This is required for a new definition.", field=column)
    entry = _with_cells(CatalogueEntry(row["code"], "", row["kind"], "", row["types"] or (), ()), row)
    return replace(entry, figures=row["minimums"] or {})


def _with_cells(entry: CatalogueEntry, row: Row) -> CatalogueEntry:
    types = entry.types if row["types"] is None else row["types"]
    if any(len(figures) != max(1, len(types)) for figures in (row["minimums"] or {}).values()):
        raise Invalid("Give each capability one figure for each type.", field="minimums")
    return replace(entry, types=types, **{name: row[name] for name in _PLAIN if row[name] is not None})


def _revised(stored: CatalogueEntry, row: Row, problems: Problems) -> CatalogueEntry:
    if row["kind"] not in (None, stored.kind):
        raise Invalid("A definition's kind cannot change. Give the new one another ID.", field="kind")
    given = _with_cells(stored, row)
    if bool(given.types) != bool(stored.types):
        raise Invalid("A single type cannot become several, or the reverse. Use another ID.", field="types")
    if set(stored.types) - set(given.types):
        problems.warning("A type that is left out is kept, since records may use it.", row.number, "types")
    renamed = normalize_name(given.name) != normalize_name(stored.name)
    aliases = tuple(dict.fromkeys([*given.aliases, stored.name])) if renamed else given.aliases
    entry = replace(given, types=tuple(sorted({*stored.types, *given.types})), aliases=aliases)
    return replace(entry, figures=dict(_merged_figures(stored, given, entry, row["minimums"])))


def _merged_figures(
    stored: CatalogueEntry,
    given: CatalogueEntry,
    entry: CatalogueEntry,
    minimums: dict[str, tuple[Figure, ...]] | None,
) -> Iterator[tuple[str, tuple[Figure, ...]]]:
    """Yield the file's figure where it has one, or else the stored one, or else unknown."""
    for key in stored.figures if minimums is None else minimums:
        known = dict(zip(stored.levels, stored.figures.get(key, ()), strict=False))
        known.update(zip(given.levels, (minimums or {}).get(key, ()), strict=False))
        yield key, tuple(known.get(level, UNKNOWN) for level in entry.levels)


def _substitutions(
    row: Row, entry: CatalogueEntry, stored: CatalogueEntry | None, old: list[Substitution]
) -> list[Substitution]:
    """Return the row's substitutions, or else the stored ones still valid and those implied for new types."""
    if (stated := row["stands_in_for"]) is not None:
        return [(Typed(entry.code, sent), Typed(code or entry.code, level)) for sent, code, level in stated]
    kept = [(a, b) for a, b in old if a.definition != b.definition or not objections(entry, a.type, b.type)]
    had = set(stored.levels if stored else ())
    return kept + [(a, b) for a, b in implied_substitutions(entry) if not {a.type, b.type} <= had]


def _differences(
    stored: CatalogueEntry, entry: CatalogueEntry, old: list[Substitution], new: list[Substitution]
) -> Iterator[str]:
    was, now = _as_text(stored, old), _as_text(entry, new)
    for name in {**was, **now}:
        if was.get(name) != now.get(name):
            yield f"{name}: {now.get(name) or 'none'} (was {was.get(name) or 'none'})"


def _as_text(entry: CatalogueEntry, pairs: list[Substitution]) -> dict[str, str]:
    plain = {label_for(name): getattr(entry, name) for name in (*_PLAIN, "types")}
    return {
        **{name: "; ".join(map(str, one)) if isinstance(one, tuple) else one for name, one in plain.items()},
        **{CAPABILITIES[key].heading: write_figures(row) for key, row in entry.figures.items()},
        "Stands in for": write_substitutions(pairs),
    }


def _check_whole_catalogue(changes: list[DefinitionChange], catalogue: Catalogue, problems: Problems) -> None:
    """Check the changed rows against the catalogue as it would be."""
    entries = catalogue.entries | {change.entry.code: change.entry for change in changes}
    holders: dict[str, set[str]] = {}
    for entry in entries.values():
        for name in (entry.code, entry.name, *entry.aliases):
            holders.setdefault(normalize_name(name), set()).add(entry.code)
    for change in changes:
        _check_names(change, holders, problems)
        for sent, replaced in change.substitutions:
            if fault := _substitution_error(sent, replaced, entries):
                problems.error(fault, change.row, "stands_in_for")


def _check_names(change: DefinitionChange, holders: dict[str, set[str]], problems: Problems) -> None:
    entry = change.entry
    for column, names in (("code", [entry.code]), ("name", [entry.name]), ("aliases", entry.aliases)):
        for name in names:
            if others := sorted(holders[normalize_name(name)] - {entry.code}):
                only_local = all(code.startswith(LOCAL_PREFIX) for code in others)
                report = problems.warning if only_local else problems.error
                report(f"“{name}” also names {listed(others)}.", change.row, column)


def _substitution_error(sent: Typed, replaced: Typed, entries: dict[str, CatalogueEntry]) -> str | None:
    for code, level in (sent, replaced):
        if code not in entries or level not in entries[code].levels:
            return f"There is no {code} of {f'Type {level}' if level else 'a single type'}."
    if sent == replaced:
        return "A type needs no substitution for itself."
    entry = entries[sent.definition]
    if entry.code == replaced.definition and objections(entry, sent.type, replaced.type):
        return f"By the minimums, Type {sent.type} cannot stand in for Type {replaced.type}."
    return None
