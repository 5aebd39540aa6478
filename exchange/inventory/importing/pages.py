"""Pages for importing and exporting spreadsheets."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

from flask import redirect, render_template, request, url_for

from exchange.core.access import visible
from exchange.core.database import db
from exchange.core.guards import actor, body_limit, find, requires
from exchange.core.roles import Permission
from exchange.core.words import count_of
from exchange.inventory.importing import imports
from exchange.inventory.importing.listing.listed import EXACTNESS_WORDS
from exchange.inventory.importing.models import Import, ImportState
from exchange.inventory.importing.progress import percent_done
from exchange.inventory.importing.reports import RowGroup
from exchange.inventory.importing.schemas import ConfirmInput, ReadingInput, UploadInput
from exchange.inventory.importing.tables import ImportTable, importable_tables, table_named
from exchange.sheets.choices import IGNORE, KEEP
from exchange.sheets.limits import LARGEST_UPLOAD
from exchange.typing.catalogue import Catalogue, title_of
from exchange.typing.definitions import current_catalogue
from exchange.ui.controls import Picked
from exchange.ui.forms import Form, form_page
from exchange.ui.pages import FORM_METHODS, Page, done, page_blueprint

IMPORTS_SHOWN = 20
ASKED_AT_MOST = 100
UNKNOWN_SHOWN = 50

pages = page_blueprint("imports", __name__, static_folder="static", static_url_path="/static/imports")


@dataclass
class TypeQuestions:
    """Groups of untyped rows: `to_level` need a type, `to_tick` a confirmation, `unknown` a definition."""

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


@pages.get("/imports")
@requires(Permission.VIEW)
def list_tables() -> Page:
    recent = db.session.scalars(visible(Import, actor()).order_by(Import.id.desc()).limit(IMPORTS_SHOWN))
    return render_template("importing/tables.html", tables=importable_tables().values(), recent=recent.all())


@pages.route("/imports/new", methods=FORM_METHODS)
@requires(Permission.VIEW)
@body_limit(LARGEST_UPLOAD)
def upload() -> Page:
    def start(data: dict[str, Any]) -> Page:
        return redirect(_url(imports.upload(actor(), table=table.name, **data)), 303)

    table = table_named(request.args.get("table", "resources"))
    actor().require(table.permission)
    return form_page(Form(UploadInput()), start, template="importing/upload.html", table=table)


@pages.route("/imports/<int:import_id>", methods=FORM_METHODS)
@requires(Permission.VIEW)
def preview(import_id: int) -> Page:
    def confirm(data: dict[str, Any]) -> Page:
        if imports.confirm(started, actor(), **data).is_busy:
            return redirect(_url(started), 303)
        return done(_outcome(started), url_for(started.table.home))

    started = find(Import, import_id)
    if started.state is not ImportState.CHECKED and request.method == "GET":
        return render_template("importing/progress.html", started=started, percent=percent_done(started.id))
    questions = _type_questions(started.report.get("groups", []), current_catalogue())
    form = Form(ConfirmInput(), initial=questions.initial(current_catalogue()))
    context = {"started": started, "questions": questions, "exactness": EXACTNESS_WORDS}
    return form_page(form, confirm, template="importing/preview.html", **context, **_columns(started.table))


@pages.route("/imports/<int:import_id>/columns", methods=FORM_METHODS)
@requires(Permission.VIEW)
def choose(import_id: int) -> Page:
    def check_again(data: dict[str, Any]) -> Page:
        return redirect(_url(imports.choose(started, actor(), **data)), 303)

    started = find(Import, import_id)
    if started.state is not ImportState.CHECKED:
        return redirect(_url(started), 303)
    sheets = {name: name for name in started.report.get("sheet_names", ())}
    initial = started.choices | {"columns": started.report["headings"]}
    form = Form(ReadingInput(), initial=initial, choices={"sheet": sheets})
    return form_page(
        form, check_again, template="importing/columns.html", started=started, **_columns(started.table)
    )


def _url(started: Import) -> str:
    return url_for(".preview", import_id=started.id)


def _outcome(started: Import) -> str:
    counts = {"Added": started.added, "Updated": started.updated}
    said = [f"{verb} {count_of(count, started.table.noun)}." for verb, count in counts.items() if count]
    return " ".join(said) or "Everything was already up to date."


def _columns(table: ImportTable) -> dict[str, Any]:
    """Return the label of everything that a heading may be read as."""
    fates = {KEEP: "A custom attribute"} if table.keeps_other_columns else {}
    known = {column.name: column.label for column in sorted(table.columns(), key=lambda one: one.label)}
    return {"meanings": fates | {IGNORE: "Left out"} | known}


def _type_questions(groups: list[dict[str, Any]], catalogue: Catalogue) -> TypeQuestions:
    questions = TypeQuestions()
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
