"""Pages for importing rates, hours and payments."""

from typing import Any

from flask import redirect, render_template, request, url_for

from exchange.core.attachments import LARGEST_ATTACHMENT, MEGABYTE
from exchange.core.fields import LARGEST_ID
from exchange.core.guards import actor, body_limit, find, requires
from exchange.core.roles import Permission
from exchange.reimbursement.files import imports, schemas
from exchange.reimbursement.files.imports import FILE_TYPES
from exchange.reimbursement.models import FileKind, FinanceFile
from exchange.reimbursement.models.files import PAYMENT_FILES
from exchange.sheets.choices import IGNORE
from exchange.sheets.columns import match_columns
from exchange.ui.forms import Form, form_page
from exchange.ui.pages import FORM_METHODS, Page, done, page_blueprint

pages = page_blueprint("reimbursement", __name__)


@pages.route(f"/finance-files/new/<{imports.ANY_KIND}:kind>", methods=FORM_METHODS)
@requires(Permission.RECORD_COSTS)
@body_limit(LARGEST_ATTACHMENT + MEGABYTE)
def upload_file(kind: str) -> Page:
    def save(data: dict[str, Any]) -> Page:
        file = imports.upload_file(actor(), kind=FileKind(kind), mission_id=mission_id, **data)
        return redirect(url_for(".show_file", file_id=file.id), 303)

    file_type = FILE_TYPES[FileKind(kind)]
    mission_id = min(max(request.args.get("mission_id", 0, type=int), 0), LARGEST_ID) or None
    actor().require(file_type.permission)
    form = Form(schemas.FinanceUploadInput() if file_type.takes_start else schemas.FinanceFileInput())
    return form_page(
        form,
        save,
        template="reimbursement/upload.html",
        title=file_type.title,
        lead=file_type.advice,
        kind=kind,
        columns=file_type.columns,
        back=_return_url(FileKind(kind), mission_id),
    )


@pages.route("/finance-files/<int:file_id>", methods=FORM_METHODS)
@requires(Permission.RECORD_COSTS)
def show_file(file_id: int) -> Page:
    def save(data: dict[str, Any]) -> Page:
        imports.set_choices(file, actor(), **data)
        return done("Read the file again.", url_for(".show_file", file_id=file_id))

    file = find(FinanceFile, file_id)
    file_type = FILE_TYPES[file.kind]
    template = "reimbursement/file.html"
    context: dict[str, Any] = {"file": file, "back": _return_url(file.kind, file.mission_id)}
    if file.confirmed_at:
        return render_template(template, outcome=file.outcome, **context)
    preview = imports.preview(file, actor())
    found = match_columns(preview.sheet.header, file_type.known_columns, preview.sheet.choices.columns)
    mapped = [
        {"heading": heading, "column": found[index].name if index in found else IGNORE}
        for index, heading in enumerate(preview.sheet.header)
    ]
    schema = schemas.FinanceChoicesInput(exclude=[] if file_type.takes_start else ["starts_on"])
    form = Form(schema, initial={**file.choices, "starts_on": file.starts_on, "columns": mapped})
    options = {IGNORE: "Ignore it", **{column.name: column.label for column in file_type.known_columns}}
    context |= {"outcome": preview.outcome, "problems": preview.problems, "options": options}
    return form_page(form, save, template=template, **context)


@pages.get("/finance-files/<int:file_id>/marked.xlsx")
@requires(Permission.RECORD_COSTS)
def download_marked_file(file_id: int) -> Page:
    return imports.download_marked(find(FinanceFile, file_id), actor())


@pages.get(f"/finance-file-templates/<{imports.ANY_KIND}:kind>.xlsx")
@requires(Permission.RECORD_COSTS)
def download_template(kind: str) -> Page:
    return imports.download_template(FileKind(kind))


@pages.post("/finance-files/<int:file_id>/confirm")
@requires(Permission.RECORD_COSTS)
def confirm_file(file_id: int) -> Page:
    file = imports.confirm_file(find(FinanceFile, file_id), actor())
    message = f"Imported {file.outcome['summary']}."
    if file.outcome["left_over"]:
        return done(message, url_for(".show_file", file_id=file_id))
    return done(message, _return_url(file.kind, file.mission_id))


def _return_url(kind: FileKind, mission_id: int | None) -> str:
    if kind is FileKind.TIMESHEET and mission_id:
        return url_for(".show_timesheet", mission_id=mission_id)
    return url_for(".list_payments" if kind in PAYMENT_FILES else ".list_rates")
