"""Importing a spreadsheet: upload it, check what it says, and confirm."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import select
from werkzeug.datastructures import FileStorage

from exchange.core.access import Actor
from exchange.core.attachments import store_upload
from exchange.core.database import add, db, lock
from exchange.core.errors import Conflict, Invalid
from exchange.core.outbox import enqueue
from exchange.inventory.importing import passes
from exchange.inventory.importing.models import Import, ImportState
from exchange.inventory.importing.tables import table_named
from exchange.inventory.vocabulary import Sharing
from exchange.sheets.limits import LARGEST_FILE
from exchange.sheets.reading import check_mapping
from exchange.sheets.workbooks import check_archive
from exchange.typing.catalogue import Typed
from exchange.typing.definitions import resolve_definition


def upload(actor: Actor, *, file: FileStorage, table: str = "resources") -> Import:
    """Store a file and check it, using the user's last corrections to this table's columns."""
    actor.require(table_named(table).permission)
    stored = store_upload(file, limit=LARGEST_FILE)
    choices = {"columns": _remembered_columns(actor, table)}
    started = add(Import(owner_id=actor.own_id, table_name=table, file=stored, choices=choices))
    if _is_long(started):
        check_archive(stored.content, stored.filename)
    return _check(started, actor)


def choose(
    started: Import, actor: Actor, *, columns: Sequence[dict[str, str]] = (), **spelling: Any
) -> Import:
    """Check the file again with the user's choices. Only the columns that they corrected are remembered."""
    _begin(started, actor)
    read_as = {one["heading"]: one["column"] for one in started.report["headings"]}
    wanted = {one["heading"]: one["column"] for one in columns}
    if all(spelling.get(name) in (None, started.report.get(name)) for name in ("sheet", "header_row")):
        check_mapping(wanted, list(read_as), started.table.columns())
    corrected = {heading: name for heading, name in wanted.items() if name != read_as.get(heading)}
    earlier = {one["heading"]: one["column"] for one in started.choices["columns"]}
    kept = {
        one: name for one, name in earlier.items() if one not in read_as or name not in corrected.values()
    }
    mapping = [{"heading": heading, "column": name} for heading, name in (kept | corrected).items()]
    started.choices = started.choices | spelling | {"columns": mapping}
    return _check(started, actor)


def confirm(
    started: Import,
    actor: Actor,
    *,
    typings: Sequence[dict[str, Any]] = (),
    accepted: Sequence[str] = (),
    sharing: Sharing = Sharing.PARTNERS,
) -> Import:
    """Store the file. New resources that are typed are shared as asked; the rest stay private."""
    _begin(started, actor)
    started.problems.refuse_errors()
    groups = {group["description"] for group in started.report["groups"]}
    for name, descriptions in (("accepted", accepted), ("typings", [one["description"] for one in typings])):
        if unknown := [one for one in descriptions if one not in groups]:
            raise Invalid(f"No untyped rows of the file are described as “{unknown[0]}”.", field=name)
    decided = {"typings": _typed_groups(typings), "accepted": list(accepted), "sharing": sharing}
    if _is_long(started):
        started.state = ImportState.IMPORTING
        enqueue(passes.store_later, import_id=started.id, who=passes.actor_details(actor), decided=decided)
    else:
        passes.store(started, passes.FileToRead.of(started), actor, decided)
    return started


def _begin(started: Import, actor: Actor) -> None:
    actor.require(started.table.permission, started.owner_id)
    lock(started)
    if started.state is ImportState.DONE:
        raise Conflict("This file has already been imported.")
    if started.is_busy:
        raise Conflict(f"The exchange is still {started.state} this file. Wait until it has finished.")


def _check(started: Import, actor: Actor) -> Import:
    if _is_long(started):
        started.state = ImportState.CHECKING
        enqueue(passes.check_later, import_id=started.id, who=passes.actor_details(actor))
    else:
        passes.check(started, passes.FileToRead.of(started), actor)
    return started


def _is_long(started: Import) -> bool:
    return started.file.size > started.table.long_from


def _remembered_columns(actor: Actor, table: str) -> list[dict[str, str]]:
    earlier = select(Import.choices).filter_by(
        owner_id=actor.own_id, table_name=table, state=ImportState.DONE
    )
    choices = db.session.scalar(earlier.order_by(Import.id.desc()).limit(1))
    return choices["columns"] if choices else []


def _typed_groups(typings: Sequence[dict[str, Any]]) -> dict[str, Typed]:
    typed = {}
    for index, typing in enumerate(typings):
        if typing.get("definition"):
            try:
                definition = resolve_definition(typing["definition"], typing.get("type"))
            except Invalid as error:
                raise error.under(f"typings.{index}") from None
            typed[typing["description"]] = Typed(definition.code, typing.get("type"))
    return typed
