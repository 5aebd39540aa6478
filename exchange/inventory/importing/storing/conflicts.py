"""What a file may not do to stored resources, found before anything is saved so that rows can be named."""

from exchange.inventory import availability
from exchange.inventory.importing.listing.teams import check_teams
from exchange.inventory.importing.storing.changes import Changes, Edit
from exchange.inventory.importing.storing.stored import Stored
from exchange.inventory.models import Resource
from exchange.inventory.vocabulary import Status
from exchange.sheets.problems import Problems, quoted
from exchange.typing.capabilities import shortfalls_against
from exchange.typing.catalogue import Catalogue, ResourceKind

_FIXED_WHILE_HELD = ("definition", "type", "members")
_PARTS_CHECKED = {"lots", "positions", "leader", "capabilities"}


def check_changes(changes: Changes, catalogue: Catalogue, problems: Problems) -> None:
    _check_members(changes, problems)
    check_holds(changes, problems)
    for edit in changes:
        if not _PARTS_CHECKED.isdisjoint(edit.values) or edit.key in changes.stored:
            after = changes.stored.get(edit.key, {}) | edit.values
            _check_parts(edit, after, catalogue, problems)


def _check_members(changes: Changes, problems: Problems) -> None:
    edited = [edit for edit in changes if edit.values.get("members")]
    if edited:
        members = {key: stored["members"] for key, stored in changes.stored.items()}
        members |= {edit.key: edit.values.get("members", members.get(edit.key, ())) for edit in changes}
        check_teams(members, {edit.key: edit.listed.row for edit in edited}, problems)


def check_holds(changes: Changes, problems: Problems) -> None:
    """A hold changes no resource's version, so this is checked again once the resources are locked."""
    binding = {*_FIXED_WHILE_HELD, "quantity", "status"}
    edits = {
        changes.stored[one.key]["record_id"]: one
        for one in changes.changed
        if not binding.isdisjoint(one.values)
    }
    for resource in availability.held_among(edits):
        _check_held(resource, edits[resource.id], problems)


def _check_held(resource: Resource, edit: Edit, problems: Problems) -> None:
    row, held = edit.listed.row, availability.most_held(resource)
    if edit.values.get("quantity", held) < held:
        problems.error(
            f"{held:,} of {resource} are promised, so the quantity cannot be lower.", row, "quantity"
        )
    if held and edit.values.get("status") is Status.RETIRED:
        problems.error(f"{resource} is promised, so it cannot be retired now.", row, "status")
    for name in _FIXED_WHILE_HELD:
        if held and name in edit.values:
            problems.error(f"{resource} is promised, so its {name} cannot change now.", row, name)


def _check_parts(edit: Edit, after: Stored, catalogue: Catalogue, problems: Problems) -> None:
    row, entry = edit.listed.row, catalogue.entries.get(after["definition"])
    kind = entry.kind if entry else after.get("kind")
    if edit.values.get("lots") and entry and kind is not ResourceKind.SUPPLY:
        problems.error("Only a supply has lots.", row, "lots")
    if edit.values.get("positions") and entry and kind is not ResourceKind.PERSONNEL:
        problems.error("Only a person holds positions.", row, "positions")
    if sum(lot.quantity for lot in after.get("lots", ())) > after.get("quantity", 1):
        problems.error("The quantity is less than its lots add up to.", row, "quantity")
    if edit.values.get("leader") and after["leader"] not in after.get("members", ()):
        problems.error(f"The leader {quoted(after['leader'])} is not one of the members.", row, "leader")
    if entry and edit.values.get("capabilities"):
        for short in shortfalls_against(entry, after["type"], after["capabilities"]):
            needs = short.capability.requirement(short.required)
            problems.warning(f"This falls short of its type, which needs {needs}.", row, short.capability.key)
