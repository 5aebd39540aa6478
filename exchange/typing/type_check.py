"""What pages show about the types that a unit meets: a stored resource, or figures typed in."""

import re
from collections.abc import Mapping
from typing import Any, Protocol

from marshmallow import ValidationError

from exchange.typing.capabilities import CAPABILITIES, Capability, assess, shortfalls_against
from exchange.typing.catalogue import CatalogueEntry
from exchange.typing.models import Definition
from exchange.typing.schemas import MeasuredQuery


class TypedResource(Protocol):
    definition: Definition | None
    type: int | None
    capabilities: dict[str, float]


def of_unit(unit: TypedResource) -> dict[str, Any] | None:
    """Nothing, unless something that the definition requires has been measured."""
    if unit.definition is None:
        return None
    entry = unit.definition.entry
    if not any(one.key in unit.capabilities for one in _required(entry)):
        return None
    return {
        "definition": unit.definition,
        "claimed": unit.type,
        "short": shortfalls_against(entry, unit.type, unit.capabilities),
        "assessment": assess(entry, unit.capabilities),
    }


def of_typed_figures(entry: CatalogueEntry, entered: Mapping[str, str]) -> dict[str, Any]:
    asked = _required(entry)
    typed = {one.key: text for one in asked if (text := entered.get(one.key, "").strip())}
    plain = {key: re.sub(r",(?=[0-9]{3}\b)", "", text) for key, text in typed.items()}
    try:
        assessment, errors = assess(entry, MeasuredQuery().load(plain)) if typed else None, {}
    except ValidationError as error:
        assessment, errors = None, error.messages_dict
    return {"asked": asked, "typed": typed, "assessment": assessment, "errors": errors}


def _required(entry: CatalogueEntry) -> list[Capability]:
    return [CAPABILITIES[key] for key in entry.figures if any(key in row for row in entry.minimums.values())]
