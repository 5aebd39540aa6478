"""Routes for exporting the catalogue and importing a newer one."""

from typing import Any

from flask import Response

from exchange.core.api import ApiBlueprint, Plus
from exchange.core.attachments import download
from exchange.core.guards import actor, body_limit, find, requires
from exchange.core.roles import Permission
from exchange.sheets.writing import CSV_TYPE, write_csv
from exchange.typing.definitions import current_catalogue
from exchange.typing.editions import imports, notation
from exchange.typing.editions.schemas import LARGEST_FILE, CatalogueImportSchema, CatalogueUpload
from exchange.typing.models import CatalogueImport

api = ApiBlueprint("editions", __name__, "Exporting and importing the catalogue")


@api.get("/catalogue.csv")
@requires(Permission.VIEW)
@api.file(CSV_TYPE)
def export_catalogue() -> Response:
    """Download the catalogue in the form that an import takes."""
    return download(write_csv(notation.grid(current_catalogue())), "catalogue.csv", CSV_TYPE)


@api.post("/catalogue-imports")
@body_limit(LARGEST_FILE)
@requires(Permission.ADMINISTER)
@api.arguments(CatalogueUpload, location="files", arg_name="body")
@api.response(201, CatalogueImportSchema)
def upload_catalogue(body: dict[str, Any]) -> Plus:
    """Upload a newer catalogue and see what it would change."""
    pending = imports.upload(actor(), body["file"].read(), body["file"].filename)
    return Plus(pending, review=imports.preview(pending))


@api.post("/catalogue-imports/<int:import_id>/confirm")
@requires(Permission.ADMINISTER)
@api.response(200, CatalogueImportSchema)
def confirm_catalogue(import_id: int) -> Plus:
    """Apply an uploaded catalogue."""
    pending = find(CatalogueImport, import_id)
    return Plus(pending, review=imports.confirm(pending, actor()))
