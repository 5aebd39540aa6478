"""Turning a requested item into an order's line: what it states, what it omits, and what it may mean."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from marshmallow import ValidationError

from exchange.core import clock
from exchange.core.errors import Invalid
from exchange.core.words import listed
from exchange.interop.edxl.display import units_of
from exchange.interop.edxl.messages import Item, Schedule
from exchange.orders.schemas import LineInput
from exchange.orders.suggestions import suggest_definitions
from exchange.sheets.problems import quoted
from exchange.typing.catalogue import CatalogueEntry, check_type, parse_type
from exchange.typing.definitions import current_catalogue

SUGGESTED_NOTICE = timedelta(hours=12)
SUGGESTED_STAY = timedelta(days=3)

ARRIVALS = (Schedule.REQUESTED_ARRIVAL, Schedule.REPORT_TO, Schedule.ESTIMATED_ARRIVAL)
ENDINGS = (
    *(Schedule.REQUESTED_RETURN_DEPARTURE, Schedule.ESTIMATED_RETURN_DEPARTURE),
    *(Schedule.REQUESTED_RETURN_ARRIVAL, Schedule.ESTIMATED_RETURN_ARRIVAL),
)


@dataclass(frozen=True)
class StatedNeed:
    """A requested item. `stated` has only what it says for certain, under the names of a line's fields."""

    item: Item
    entry: CatalogueEntry | None
    stated: dict[str, Any]

    @property
    def gaps(self) -> list[str]:
        """The reasons why it cannot be ordered as it is."""
        stated, entry, gaps = self.stated, self.entry, []
        if entry is None:
            gaps.append("is not a known definition")
        elif "definition" not in stated:
            types = entry.types and listed(map(str, entry.types), "or")
            gaps.append(f"needs one of Types {types}" if types else "has no types")
        if "quantity" not in stated:
            gaps.append("has no quantity")
        if "needed_by" not in stated or stated["needed_by"] < clock.now():
            gaps.append("was needed at a time that has passed" if "needed_by" in stated else "has no start")
        if "until" not in stated or stated["until"] <= stated.get("needed_by", clock.now()):
            gaps.append("ends before it starts" if "until" in stated else "has no end")
        return [f"{quoted(self.item.label or self.item.id)} {listed(gaps)}."] if gaps else []

    def candidates(self) -> list[CatalogueEntry]:
        """Return the definitions that it may mean, likeliest first."""
        if self.entry:
            return [self.entry]
        return [one.entry for one in suggest_definitions(f"{self.item.label} {self.item.function}"[:500])]

    def suggested(self) -> dict[str, Any]:
        """Return a whole line for a person to check: what was stated, with a guess for the rest."""
        soon = (clock.now() + SUGGESTED_NOTICE).replace(minute=0, second=0, microsecond=0)
        line = {"item_id": self.item.id, "quantity": 1, "substitutes": True, **self.stated}
        if line.get("needed_by", clock.now()) <= clock.now():
            line["needed_by"] = soon
        if line.get("until", line["needed_by"]) <= line["needed_by"]:
            line["until"] = line["needed_by"] + SUGGESTED_STAY
        if "definition" not in line:
            line["capability"] = line.get("capability") or self.item.label[:500]
            for entry in self.candidates()[:1]:
                level = self.item.type if self.item.type in entry.types else None
                line |= {"definition": entry.code, "type": level}
        return line


def need_of(item: Item) -> StatedNeed:
    entry, level = _definition_and_type(item)
    stated = {
        "quantity": units_of(item),
        "needed_by": item.time(*ARRIVALS),
        "until": item.time(*ENDINGS),
        "capability": _capability_text(item),
    }
    stated = {name: value for name, value in stated.items() if value} | _extra_facts(item)
    if entry:
        with suppress(Invalid):
            check_type(entry.name, entry.types, level, required=True)
            stated |= {"definition": entry.code, "type": level}
    return StatedNeed(item, entry, stated)


def _definition_and_type(item: Item) -> tuple[CatalogueEntry | None, int | None]:
    """Find the definition by exact code, name or alias. A name may end with its type."""
    catalogue = current_catalogue()
    for words in filter(None, (item.definition, item.name, item.type_name)):
        if entry := catalogue.named(words):
            return entry, item.type
        name, _, level = words.lower().rpartition("type ")
        with suppress(ValueError):
            if entry := catalogue.named(name):
                return entry, parse_type(level)
    return None, item.type


def _capability_text(item: Item) -> str:
    requirements = "" if any(name.startswith("capability.") for name in item.facts) else item.requirements
    said = (item.function, requirements, item.credentials, item.certifications)
    return "; ".join(filter(None, said))[:500]


def _extra_facts(item: Item) -> dict[str, Any]:
    """Return the facts that this product adds to its own messages, checked as the API would check them."""
    names = ("priority", "minimum", "substitutes")
    given: dict[str, Any] = {name: item.facts[name] for name in names if name in item.facts}
    parts = ((*name.partition("."), value) for name, value in item.facts.items())
    if minimums := {key: value for group, _, key, value in parts if group == "capability"}:
        given["minimums"] = minimums
    try:
        return dict(LineInput(only=list(given)).load(given)) if given else {}
    except ValidationError as error:
        raise Invalid(f"Item {quoted(item.id)}: {Invalid.in_fields(error.messages).message}") from None
