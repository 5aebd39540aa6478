"""The report that previews a file's changes."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from exchange.inventory.importing.listing.parts import pack
from exchange.inventory.importing.reports import CHANGES_KEPT, ROWS_SAMPLED, Report, RowGroup
from exchange.inventory.importing.storing.changes import Changes, Edit, is_same
from exchange.inventory.importing.storing.stored import Stored
from exchange.typing.capabilities import CAPABILITIES
from exchange.typing.catalogue import Catalogue, Typed, title_of

GROUPS_KEPT = 2000


def report_on(changes: Changes, catalogue: Catalogue) -> Report:
    every = [*changes, *changes.unchanged]
    report = Report(added=len(changes.new), updated=len(changes.changed), unchanged=len(changes.unchanged))
    report.absent = len(changes.stored) - report.updated - report.unchanged
    report.places = dict(Counter(edit.listed.placed_by for edit in every if _says_where(edit, changes)))
    report.groups = _groups([edit for edit in every if _is_untyped(edit, changes)])
    for edit in changes.new[:ROWS_SAMPLED]:
        report.note_new(_sampled(edit, catalogue))
    for edit in changes.changed[:CHANGES_KEPT]:
        stored = changes.stored[edit.key]
        for column, before, after in _differences(edit, stored, catalogue):
            report.note_change(edit.listed.row, stored["name"], column, before, after)
    return report


def _says_where(edit: Edit, changes: Changes) -> bool:
    return "latitude" in edit.listed.values or edit.key not in changes.stored


def _is_untyped(edit: Edit, changes: Changes) -> bool:
    return not edit.values.get("definition", changes.stored.get(edit.key, {}).get("definition"))


def _groups(edits: list[Edit]) -> list[RowGroup]:
    """Return the groups, suggested and large ones first. Nothing is suggested where the rows disagree."""
    sizes, suggestions = Counter(edit.listed.group for edit in edits), dict[str, set[Typed | None]]()
    for edit in edits:
        suggestions.setdefault(edit.listed.group, set()).add(edit.listed.suggested)
    groups = []
    for description, rows in sizes.most_common():
        definitions = {one.definition if one else None for one in suggestions[description]}
        levels = {one.type if one else None for one in suggestions[description]}
        definition = definitions.pop() if len(definitions) == 1 else None
        level = levels.pop() if definition and len(levels) == 1 else None
        groups.append(RowGroup(description, rows, definition, level))
    return sorted(groups, key=lambda group: group.suggested_definition is None)[:GROUPS_KEPT]


def _sampled(edit: Edit, catalogue: Catalogue) -> dict[str, Any]:
    values = edit.listed.values
    entry = catalogue.entries.get(edit.values["definition"])
    point = f"{values['latitude']:.4f}, {values['longitude']:.4f}" if values["latitude"] is not None else ""
    return {
        "Row": edit.listed.row,
        "Name": values["full_name"] or edit.values["name"],
        "What it is": title_of(entry.name, edit.values["type"]) if entry else values["description"],
        "Quantity": f"{values['quantity']:,}",
        "Place": values["home_location"] or point,
    }


def _differences(edit: Edit, stored: Stored, catalogue: Catalogue) -> Iterator[tuple[str, Any, Any]]:
    for column, after in edit.values.items():
        before = stored[column]
        if isinstance(after, dict):
            for name in before | after:
                if not is_same(before.get(name), after.get(name)):
                    label = CAPABILITIES[name].heading if column == "capabilities" else name
                    yield label, before.get(name), after.get(name)
        else:
            yield column, _in_words(column, before, catalogue), _in_words(column, after, catalogue)


def _in_words(column: str, value: Any, catalogue: Catalogue) -> Any:
    if column == "definition" and value:
        return catalogue.entries[value].name
    if column == "positions":
        return pack(one._replace(definition=catalogue.entries[one.definition].name) for one in value)
    return pack(value) if column == "lots" else value
