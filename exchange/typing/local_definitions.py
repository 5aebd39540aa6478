"""Definitions that an organization adds for what the catalogue lacks."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from exchange.core import events
from exchange.core.access import Actor
from exchange.core.database import add, begin_edit
from exchange.core.errors import Conflict, Forbidden, Invalid
from exchange.core.roles import Permission
from exchange.typing.catalogue import (
    LOCAL_PREFIX,
    Catalogue,
    CatalogueEntry,
    Figure,
    ResourceKind,
    check_type,
    implied_substitutions,
    normalize_name,
)
from exchange.typing.definitions import changing_catalogue
from exchange.typing.models import Definition

_LOCAL_CODE = re.compile(rf"{normalize_name(LOCAL_PREFIX)} [0-9]+")


def add_definition(
    actor: Actor, *, kind: ResourceKind, substitutes: bool = True, **details: Any
) -> Definition:
    """Add a definition, which the whole exchange can then use.

    `details` are a `name`, and optionally a `category`, `unit`, `types`, `aliases` and `minimums`.
    """
    actor.require(Permission.KEEP_INVENTORY)
    with changing_catalogue() as catalogue:
        number = 1 + sum(code.startswith(LOCAL_PREFIX) for code in catalogue.entries)
        definition = Definition(organization_id=actor.own_id)
        _fill(definition, _entry(f"{LOCAL_PREFIX}{number}", kind, **details), substitutes, catalogue)
        add(definition)
    events.record(definition, "added", actor, f"Added {definition.name} to the catalogue")
    return definition


def edit_definition(
    definition: Definition,
    actor: Actor,
    *,
    version: int | None = None,
    substitutes: bool = True,
    **details: Any,
) -> Definition:
    """Replace a definition that your organization added.

    Its kind and its existing types stay, since resources and orders anywhere may use them.
    """
    require_author(definition, actor)
    with changing_catalogue() as catalogue:
        begin_edit(definition, version)
        entry = _entry(definition.code, definition.kind, **details)
        if not set(definition.entry.levels) <= set(entry.levels):
            advice = "keep each type that it has" if definition.types else "it must stay a single type"
            raise Invalid(
                f"Resources and orders may already use this definition, so {advice}.", field="types"
            )
        _fill(definition, entry, substitutes, catalogue)
    events.record(definition, "edited", actor, f"Edited {definition.name}")
    return definition


def require_author(definition: Definition, actor: Actor) -> None:
    if definition.organization_id is None:
        raise Forbidden("Only the exchange's operator can change this definition, by importing a catalogue.")
    actor.require(Permission.KEEP_INVENTORY, definition.organization_id)


def _entry(
    code: str,
    kind: ResourceKind,
    *,
    name: str,
    category: str = "",
    unit: str = "",
    types: Sequence[int] = (),
    aliases: Sequence[str] = (),
    minimums: Sequence[Mapping[str, Any]] = (),
) -> CatalogueEntry:
    levels, other_names = tuple(sorted(set(types))), tuple(dict.fromkeys(aliases))
    entry = CatalogueEntry(code, name, kind, category, levels, other_names, unit=unit)
    return replace(entry, figures=_figures(entry, minimums))


def _figures(entry: CatalogueEntry, minimums: Sequence[Mapping[str, Any]]) -> dict[str, tuple[Figure, ...]]:
    given: dict[str, dict[int | None, float]] = {}
    for at, row in enumerate(minimums):
        try:
            if any(value is not None for value in row.values()):
                _add_minimum(entry, row, given)
        except Invalid as error:
            raise error.under(f"minimums.{at}") from None
    return {key: tuple(by_level.get(level) for level in entry.levels) for key, by_level in given.items()}


def _add_minimum(
    entry: CatalogueEntry, row: Mapping[str, Any], given: dict[str, dict[int | None, float]]
) -> None:
    for name in ("capability", "value"):
        if name not in row:
            raise Invalid("A minimum needs both a capability and a value.", field=name)
    check_type(entry.name, entry.types, row.get("type"), required=True)
    by_level = given.setdefault(row["capability"], {})
    if row.get("type") in by_level:
        raise Invalid("This type already has a minimum for this capability.", field="capability")
    by_level[row.get("type")] = row["value"]


def _fill(definition: Definition, entry: CatalogueEntry, substitutes: bool, catalogue: Catalogue) -> None:
    had = (definition.name, *(definition.aliases or ()))
    for field, names in (("name", [entry.name]), ("aliases", entry.aliases)):
        for name in (name for name in names if name not in had):
            _check_free(name, entry.code, catalogue, field)
    definition.update_from(entry, implied_substitutions(entry) if substitutes else ())


def _check_free(name: str, code: str, catalogue: Catalogue, field: str) -> None:
    if not any(character.isalpha() for character in name) or _LOCAL_CODE.fullmatch(normalize_name(name)):
        raise Invalid(f"“{name}” could be taken for an ID. Use words.", field=field)
    if (holder := catalogue.named(name)) and holder.code != code:
        raise Conflict(f"“{name}” already means {holder.name}. Use that, or choose other words.", field=field)
