"""Uploading a finance file, previewing it, and importing either all of it or none."""

import datetime as dt
from dataclasses import dataclass
from decimal import Decimal
from pathlib import PurePath
from typing import Any

from flask import Response
from werkzeug.datastructures import FileStorage

from exchange.core import clock, events
from exchange.core.access import Actor, fetch
from exchange.core.attachments import download, store_upload
from exchange.core.database import add, lock
from exchange.core.errors import Conflict, Invalid
from exchange.core.money import show_money
from exchange.core.roles import Permission
from exchange.core.times import show_date
from exchange.missions.models import Mission
from exchange.reimbursement.files import fema, gsa, own_rates, payroll, remittances
from exchange.reimbursement.files.file_types import FileReading, FinanceUpload
from exchange.reimbursement.models import FileKind, FinanceFile
from exchange.sheets.annotating import annotated_workbook
from exchange.sheets.blanks import blank_workbook
from exchange.sheets.parsing import Parsed, parse_upload
from exchange.sheets.problems import Problems
from exchange.sheets.reading import Sheet, check_mapping
from exchange.sheets.schemas import choices_from
from exchange.sheets.writing import XLSX_TYPE

FILE_TYPES = {
    FileKind.RATES: own_rates.OWN_RATES,
    FileKind.FEMA_EQUIPMENT: fema.FEMA_EQUIPMENT,
    FileKind.GSA_PER_DIEM: gsa.GSA_PER_DIEM,
    FileKind.TIMESHEET: payroll.PAYROLL,
    FileKind.PAYMENTS_MADE: remittances.MADE,
    FileKind.PAYMENTS_RECEIVED: remittances.RECEIVED,
}
ANY_KIND = f"any({', '.join(FileKind)})"  # for a route's path
ROWS_SHOWN = 200


@dataclass(frozen=True)
class FilePreview:
    sheet: Sheet
    problems: Problems
    reading: FileReading

    @property
    def outcome(self) -> dict[str, Any]:
        """The preview as plain text, which is stored on confirming. It lists every unmatched row."""
        reading = self.reading
        return {
            "summary": reading.summary,
            "headings": [heading.replace("$", "#") for heading in reading.headings],
            "count": len(reading.rows),
            "rows": [_texts(row, reading) for row in reading.rows[:ROWS_SHOWN]],
            "left_over": [_texts(row, reading) for row in reading.left_over],
        }


def upload_file(
    actor: Actor,
    *,
    kind: FileKind,
    file: FileStorage,
    mission_id: int | None = None,
    starts_on: dt.date | None = None,
    **choices: Any,
) -> FinanceFile:
    """Keep a file to be previewed. One that cannot be read at all is refused here."""
    actor.require(FILE_TYPES[kind].permission)
    mission = _mission(mission_id, actor) if kind is FileKind.TIMESHEET else None
    facts = {"kind": kind, "mission": mission, "starts_on": starts_on, "choices": choices}
    stored = add(FinanceFile(owner_id=actor.own_id, attachment=store_upload(file), **facts))
    _parse(stored)
    return stored


def set_choices(
    file: FinanceFile, actor: Actor, *, starts_on: dt.date | None = None, **choices: Any
) -> FinanceFile:
    """Store the user's choices of how to read the file's dates, decimals and columns."""
    _lock_unconfirmed(file, actor)
    before = _parse(file).sheet.header
    file.starts_on, file.choices = starts_on, choices
    # A form that picks another sheet still names the columns of the previous one.
    headings = [*before, *_parse(file).sheet.header]
    check_mapping(choices_from(choices).columns, headings, FILE_TYPES[file.kind].known_columns)
    return file


def preview(file: FinanceFile, actor: Actor) -> FilePreview:
    sheet, rows, problems = _parse(file)
    upload = FinanceUpload(sheet, rows, file.attachment.filename, actor, file.starts_on, file.mission)
    return FilePreview(sheet, problems, FILE_TYPES[file.kind].read(upload, problems))


def confirm_file(file: FinanceFile, actor: Actor) -> FinanceFile:
    _lock_unconfirmed(file, actor)
    read = preview(file, actor)
    read.problems.refuse_errors()
    if not read.reading.rows:
        raise Invalid("Nothing was imported: the file has no row that can be used.")
    file.outcome, file.confirmed_at = read.outcome, clock.now()
    read.reading.save()
    events.record(file, "confirm", actor, f"Imported {file.attachment.filename}", note=read.reading.summary)
    return file


def download_template(kind: FileKind) -> Response:
    return download(blank_workbook(kind, FILE_TYPES[kind].columns), f"{kind}.xlsx", XLSX_TYPE)


def download_marked(file: FinanceFile, actor: Actor) -> Response:
    read = preview(file, actor)
    content = annotated_workbook(read.sheet, FILE_TYPES[file.kind].known_columns, read.problems)
    return download(content, f"{PurePath(file.attachment.filename).stem} (marked).xlsx", XLSX_TYPE)


def _lock_unconfirmed(file: FinanceFile, actor: Actor) -> None:
    actor.require(FILE_TYPES[file.kind].permission, file.owner_id)
    lock(file)
    if file.confirmed_at:
        raise Conflict("That file has already been imported.")


def _mission(mission_id: int | None, actor: Actor) -> Mission:
    if mission_id is None:
        raise Invalid("Say which mission the hours are for.", field="mission_id")
    mission = fetch(Mission, mission_id, actor, field="mission_id")
    actor.require(Permission.RECORD_COSTS, mission.provider_id)
    return mission


def _parse(file: FinanceFile) -> Parsed:
    content, columns = file.attachment, FILE_TYPES[file.kind].known_columns
    return parse_upload(content.content, content.filename, columns, choices_from(file.choices))


def _texts(row: Any, reading: FileReading) -> list[str]:
    def text(cell: Any, heading: str) -> str:
        if isinstance(cell, Decimal) and heading.endswith("$"):
            return show_money(cell)
        return show_date(cell) if isinstance(cell, dt.date) else "" if cell is None else str(cell)

    return [text(cell, heading) for cell, heading in zip(row, reading.headings, strict=True)]
