"""The two passes over an uploaded file, checking and storing, whether in a request or as a job."""

from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import asdict
from typing import Any

from exchange.accounts.identity import actor_for
from exchange.core import clock, events
from exchange.core.access import Actor
from exchange.core.database import db, lock, transaction
from exchange.core.errors import Refusal
from exchange.inventory.importing import notices, progress
from exchange.inventory.importing.listing.repeats import Repeats
from exchange.inventory.importing.models import Import, ImportState
from exchange.inventory.importing.reports import Report
from exchange.inventory.importing.tables import ImportRun
from exchange.inventory.vocabulary import Sharing
from exchange.sheets.problems import Problems
from exchange.sheets.progress import Progress, unwatched
from exchange.sheets.reading import Sheet, read_sheet
from exchange.sheets.schemas import choices_from
from exchange.typing.catalogue import Typed

_PROBLEMS_KEPT_APART = 20_000


def sheet_of(started: Import) -> Sheet:
    file = started.file
    return read_sheet(file.content, file.filename, started.table.columns(), choices_from(started.choices))


def check(started: Import, actor: Actor, watch: Progress = unwatched) -> dict[str, Any]:
    """Return the report on a file, read with the user's current choices."""
    sheet, run = sheet_of(started), _run(started, actor, {}, watch)
    layout = {
        "sheet": None if sheet.grid.separator else sheet.grid.name,
        "sheet_names": [] if sheet.grid.separator else sheet.sheet_names,
        "header_row": sheet.header_row,
    }
    return _as_json(started.table.check(sheet, run), run.problems) | layout


def store(
    started: Import, sheet: Sheet, actor: Actor, decided: dict[str, Any], watch: Progress = unwatched
) -> None:
    run = _run(started, actor, decided, watch)
    report = started.table.store(sheet, run)
    started.report = started.report | _as_json(report, run.problems)
    started.state, started.confirmed_at = ImportState.DONE, clock.now()
    started.added, started.updated = report.added, report.updated
    summary = f"Imported {started}: {report.added:,} added, {report.updated:,} updated"
    events.record(started, "confirm", actor, summary, also=[started.owner])


def actor_details(actor: Actor) -> dict[str, Any]:
    """Return what a job needs in order to act as this actor."""
    ids = {"user_id": actor.user_id, "token_id": actor.token_id}
    return {"roles": sorted(actor.roles), "name": actor.name, **ids}


def check_later(import_id: int, who: dict[str, Any]) -> None:
    def work(started: Import, actor: Actor, watch: Progress) -> None:
        with transaction() if started.table.writes_to_check else nullcontext():
            report = check(started, actor, watch)
        with transaction():
            if _is_still(started, ImportState.CHECKING):
                started.state, started.report = ImportState.CHECKED, report

    _attempt(import_id, who, ImportState.CHECKING, work)


def store_later(import_id: int, who: dict[str, Any], decided: dict[str, Any]) -> None:
    def work(started: Import, actor: Actor, watch: Progress) -> None:
        sheet = sheet_of(started)
        with transaction():
            if _is_still(started, ImportState.IMPORTING):
                store(started, sheet, actor, decided, watch)
                notices.import_ended(started)

    _attempt(import_id, who, ImportState.IMPORTING, work)


def _attempt(
    import_id: int, who: dict[str, Any], state: ImportState, work: Callable[[Import, Actor, Progress], None]
) -> None:
    """Do a job's work. No user is waiting on it, so a refusal becomes an error on the import's page."""
    started = db.session.get_one(Import, import_id)
    if started.state is not state:
        return
    try:
        with progress.publishing(import_id) as watch:
            work(started, actor_for(started.owner, **who), watch)
    except Refusal as refusal:
        problems = Problems()
        problems.error(refusal.message)
        with transaction():
            if _is_still(started, state):
                started.state = ImportState.CHECKED
                started.report = (
                    _as_json(Report(), problems) | started.report | {"problems": _problem_list(problems)}
                )
                notices.import_ended(started)


def _is_still(started: Import, state: ImportState) -> bool:
    lock(started)
    return started.state is state


def _run(started: Import, actor: Actor, decided: dict[str, Any], watch: Progress) -> ImportRun:
    return ImportRun(
        actor,
        progress=watch,
        repeats=Repeats(started.choices.get("repeats") or Repeats.FIRST),
        typings={description: Typed(*typed) for description, typed in decided.get("typings", {}).items()},
        accepted=frozenset(decided.get("accepted", ())),
        sharing=Sharing(decided.get("sharing", Sharing.PARTNERS)),
    )


def _as_json(report: Report, problems: Problems) -> dict[str, Any]:
    return asdict(report) | {"problems": _problem_list(problems)}


def _problem_list(problems: Problems) -> list[dict[str, Any]]:
    """Return each problem separately for the annotated workbook, or grouped if there are too many."""
    each = list(problems.each())
    return [vars(problem) for problem in (each if len(each) <= _PROBLEMS_KEPT_APART else problems)]
