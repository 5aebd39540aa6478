"""Pages for exporting the catalogue and importing a newer one."""

from typing import Any

from flask import redirect, render_template, url_for

from exchange.core.attachments import download
from exchange.core.guards import actor, body_limit, find, requires
from exchange.core.roles import Permission
from exchange.core.words import count_of
from exchange.sheets.writing import XLSX_TYPE, write_xlsx
from exchange.typing.definitions import current_catalogue
from exchange.typing.editions import imports, notation
from exchange.typing.editions.schemas import LARGEST_FILE, CatalogueUpload
from exchange.typing.models import CatalogueImport
from exchange.ui.forms import Form, form_page
from exchange.ui.pages import FORM_METHODS, Page, done, page_blueprint

pages = page_blueprint("editions", __name__)


@pages.get("/definitions/catalogue.xlsx")
@requires(Permission.VIEW)
def export() -> Page:
    workbook = write_xlsx({"Catalogue": notation.grid(current_catalogue())})
    return download(workbook, "catalogue.xlsx", XLSX_TYPE)


@pages.route("/definitions/imports/new", methods=FORM_METHODS)
@body_limit(LARGEST_FILE)
@requires(Permission.ADMINISTER)
def upload() -> Page:
    def save(data: dict[str, Any]) -> Page:
        pending = imports.upload(actor(), data["file"].read(), data["file"].filename)
        return redirect(url_for(".check", import_id=pending.id), 303)

    imports.require_operator(actor())
    return form_page(Form(CatalogueUpload()), save, template="editions/upload.html")


@pages.get("/definitions/imports/<int:import_id>")
@requires(Permission.ADMINISTER)
def check(import_id: int) -> Page:
    pending = find(CatalogueImport, import_id)
    return render_template("editions/check.html", pending=pending, review=imports.preview(pending))


@pages.post("/definitions/imports/<int:import_id>/confirm")
@requires(Permission.ADMINISTER)
def confirm(import_id: int) -> Page:
    changes = imports.confirm(find(CatalogueImport, import_id), actor()).changes
    message = f"Added or revised {count_of(len(changes), 'definition')}."
    return done(message, url_for("typing.list_definitions"))
