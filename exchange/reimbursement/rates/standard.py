"""The rates that ship with the exchange, so that estimates work before anything is imported."""

import csv
from functools import cache
from pathlib import Path
from typing import NamedTuple

from exchange.reimbursement.pricing.rate_cards import RateEntry

_DATA = Path(__file__).parent / "data"


class DefinitionDefaults(NamedTuple):
    """The FEMA cost code and the crew that are assumed for a definition until its owner says otherwise."""

    cost_code: str
    crew: int


@cache
def standard_rates() -> tuple[RateEntry, ...]:
    return tuple(map(RateEntry.of, _rows("standard.csv")))


def defaults_for(definition: str, level: int | None) -> DefinitionDefaults | None:
    return _defaults().get((definition, str(level))) or _defaults().get((definition, ""))


@cache
def _defaults() -> dict[tuple[str, str], DefinitionDefaults]:
    rows = _rows("cost_codes.csv")
    return {
        (row["definition"], row["type"]): DefinitionDefaults(row["cost_code"], int(row["crew"]))
        for row in rows
    }


def _rows(name: str) -> list[dict[str, str]]:
    return list(csv.DictReader((_DATA / name).read_text(encoding="utf-8").splitlines()))
