"""The two passes over an uploaded file, checking and storing, whether in a request or as a job.

Each reads and compares with no lock held, and then finishes in the caller's transaction.
"""

import json
from collections.abc import Callable, Hashable
from dataclasses import asdict, dataclass
from functools import partial
from typing import Any, NamedTuple

from exchange.accounts.identity import actor_for
from exchange.core import clock, events
from exchange.core.access import Actor
from exchange.core.database import db, lock, transaction
from exchange.core.errors import Refusal
from exchange.core.heavy_work import outside_lock, transact
from exchange.core.job_process import run_in_own_process
from exchange.inventory.importing import notices, progress
from exchange.inventory.importing.listing.repeats import Repeats
from exchange.inventory.importing.models import Import, ImportState
from exchange.inventory.importing.reports import Report
from exchange.inventory.importing.tables import Finish, ImportRun, ImportTable, Outdated
from exchange.inventory.vocabulary import Sharing
from exchange.sheets.problems import Problems
from exchange.sheets.progress import Progress, unwatched
from exchange.sheets.reading import Sheet, read_sheet
from exchange.sheets.schemas import choices_from
from exchange.typing.catalogue import Typed

_PROBLEMS_KEPT_APART = 20_000
# How often a file is compared with no lock held before others are kept from changing what it lists.
MOST_COMPARISONS = 4
# A file of more bytes than this is worth the second that it takes to start a process.
OWN_PROCESS_FROM = 500_000


@dataclass(frozen=True)
class FileToRead:
    """A file and how to read it. It outlasts the transaction, in which the import may not yet be saved."""

    table: ImportTable
    filename: str
    content: bytes
    choices: dict[str, Any]

    @classmethod
    def of(cls, started: Import) -> "FileToRead":
        return cls(started.table, started.file.filename, started.file.content, started.choices)

    @property
    def key(self) -> Hashable:
        return self.table.name, self.content, json.dumps(self.choices, sort_keys=True)

    def sheet(self) -> Sheet:
        return read_sheet(self.content, self.filename, self.table.columns(), choices_from(self.choices))


class _Prepared(NamedTuple):
    rest: Finish
    problems: Problems
    layout: dict[str, Any]

    def finish(self) -> dict[str, Any]:
        """Return the report as JSON. The transaction may be run again, so the problems are copied."""
        problems = Problems()
        problems.extend(self.problems.each())
        return _as_json(self.rest(problems), problems) | self.layout


def check(started: Import, source: FileToRead, actor: Actor, watch: Progress = unwatched) -> None:
    """Report on a file, read with the user's current choices."""

    def prepare() -> _Prepared:
        sheet, run = source.sheet(), _run(source, actor, {}, watch)
        layout = {
            "sheet": None if sheet.grid.separator else sheet.grid.name,
            "sheet_names": [] if sheet.grid.separator else sheet.sheet_names,
            "header_row": sheet.header_row,
        }
        return _Prepared(source.table.prepare_check(sheet, run), run.problems, layout)

    started.report = outside_lock(("check", source.key), prepare).finish()
    started.state = ImportState.CHECKED


def store(
    started: Import, source: FileToRead, actor: Actor, decided: dict[str, Any], watch: Progress = unwatched
) -> None:
    report = _store_rows(source, actor, decided, watch)
    started.report = started.report | report
    started.state, started.confirmed_at = ImportState.DONE, clock.now()
    started.added, started.updated = report["added"], report["updated"]
    summary = f"Imported {started}: {started.added:,} added, {started.updated:,} updated"
    events.record(started, "confirm", actor, summary, also=[started.owner])


def actor_details(actor: Actor) -> dict[str, Any]:
    """Return what a job needs in order to act as this actor."""
    ids = {"user_id": actor.user_id, "token_id": actor.token_id}
    return {"roles": sorted(actor.roles), "name": actor.name, **ids}


def check_later(import_id: int, who: dict[str, Any]) -> None:
    _start(import_id, partial(_attempt, import_id, who, ImportState.CHECKING, check))


def store_later(import_id: int, who: dict[str, Any], decided: dict[str, Any]) -> None:
    _start(
        import_id, partial(_attempt, import_id, who, ImportState.IMPORTING, partial(_store_and_tell, decided))
    )


def _start(import_id: int, attempt: Callable[[], None]) -> None:
    started = db.session.get_one(Import, import_id)
    is_large = started.is_busy and started.file.size > OWN_PROCESS_FROM
    db.session.rollback()  # a snapshot held meanwhile would keep SQLite from emptying its log
    if is_large:
        run_in_own_process(attempt)
    else:
        attempt()


def _store_and_tell(
    decided: dict[str, Any], started: Import, source: FileToRead, actor: Actor, watch: Progress
) -> None:
    store(started, source, actor, decided, watch)
    notices.import_ended(started)


def _store_rows(source: FileToRead, actor: Actor, decided: dict[str, Any], watch: Progress) -> dict[str, Any]:
    """Store the rows, comparing them again whenever others have changed the records meanwhile."""

    def prepare() -> _Prepared:
        run = _run(source, actor, decided, watch)
        return _Prepared(source.table.prepare_store(source.sheet(), run), run.problems, {})

    for attempt in range(MOST_COMPARISONS):
        # It is kept in a list, so that an outdated one is let go before the next is made.
        if current := outside_lock(("store", source.key, attempt), lambda: [prepare()]):
            try:
                with db.session.begin_nested():
                    return current[0].finish()
            except Outdated:
                current.clear()
    source.table.lock_records(actor)
    return prepare().finish()


def _attempt(
    import_id: int,
    who: dict[str, Any],
    state: ImportState,
    work: Callable[[Import, FileToRead, Actor, Progress], None],
) -> None:
    """Do a job's work. No user is waiting on it, so a refusal becomes an error on the import's page."""
    started = db.session.get_one(Import, import_id)
    if started.state is not state:
        return
    source, actor = FileToRead.of(started), actor_for(started.owner, **who)

    def change(watch: Progress) -> None:
        # Another run of this job may have finished, after which the user may have chosen other columns.
        if _is_still(started, state) and started.choices == source.choices:
            work(started, source, actor, watch)

    try:
        with progress.publishing(import_id) as watch:
            transact(partial(change, watch))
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


def _run(source: FileToRead, actor: Actor, decided: dict[str, Any], watch: Progress) -> ImportRun:
    return ImportRun(
        actor,
        progress=watch,
        repeats=Repeats(source.choices.get("repeats") or Repeats.FIRST),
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
