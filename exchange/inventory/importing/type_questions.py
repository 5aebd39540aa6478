"""Laying out a file's groups of untyped rows, so that a long fleet list takes a few decisions."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

from exchange.inventory.importing.reports import RowGroup
from exchange.typing.catalogue import Catalogue, title_of
from exchange.ui.controls import Picked

ASKED_AT_MOST = 100
UNKNOWN_SHOWN = 50


@dataclass
class Questions:
    """`to_level` need a type, `to_tick` a yes under their definition's title, and `unknown` both."""

    to_level: list[RowGroup] = field(default_factory=list)
    to_tick: dict[str, list[RowGroup]] = field(default_factory=lambda: defaultdict(list))
    unknown: list[RowGroup] = field(default_factory=list)
    not_shown: int = 0

    def initial(self, catalogue: Catalogue) -> dict[str, Any]:
        def typing(group: RowGroup) -> dict[str, Any]:
            entry = catalogue.entries.get(group.suggested_definition or "")
            return {"description": group.description, "definition": entry and Picked(entry.code, entry.name)}

        return {
            "typings": [*map(typing, (*self.to_level, *self.unknown))],
            "accepted": [group.description for groups in self.to_tick.values() for group in groups],
        }


def questions_about(groups: list[dict[str, Any]], catalogue: Catalogue) -> Questions:
    questions = Questions()
    for group in (RowGroup(**one) for one in groups):
        entry = catalogue.entries.get(group.suggested_definition or "")
        if entry is None and len(questions.unknown) < UNKNOWN_SHOWN:
            questions.unknown.append(group)
        elif entry is None:
            questions.not_shown += 1
        elif entry.types and group.suggested_type is None and len(questions.to_level) < ASKED_AT_MOST:
            questions.to_level.append(group)
        else:
            questions.to_tick[title_of(entry.name, group.suggested_type)].append(group)
    return questions
