"""API routes that upload, check and confirm an import."""

from typing import Any

from exchange.core.access import visible
from exchange.core.api import ApiBlueprint, Paging, list_of, page_of
from exchange.core.guards import actor, body_limit, find, requires
from exchange.core.roles import Permission
from exchange.inventory.importing import imports, schemas
from exchange.inventory.importing.models import Import
from exchange.sheets.limits import LARGEST_UPLOAD

api = ApiBlueprint("imports", __name__, "Importing and exporting spreadsheets")


@api.get("/imports")
@requires(Permission.VIEW)
@api.query(Paging)
@api.response(200, list_of(schemas.ImportSummarySchema))
def list_imports(query: dict[str, Any]) -> dict[str, Any]:
    """List the organization's imports."""
    return page_of(visible(Import, actor()), query)


@api.post("/imports")
@requires(Permission.VIEW)
@body_limit(LARGEST_UPLOAD)
@api.arguments(schemas.TableInput, location="form", arg_name="form")
@api.arguments(schemas.UploadInput, location="files", arg_name="body")
@api.response(201, schemas.ImportSchema)
def upload(form: dict[str, Any], body: dict[str, Any]) -> Import:
    """Upload a file and see what importing it would do. A long one is `checking` until a job has read it."""
    return imports.upload(actor(), **form, **body)


api.reads(
    "/imports/<int:import_id>", Import, schemas.ImportSchema, "Read an import's state, progress and preview."
)


@api.post("/imports/<int:import_id>/check")
@requires(Permission.VIEW)
@api.body(schemas.ReadingInput)
@api.response(200, schemas.ImportSchema)
def check_again(import_id: int, body: dict[str, Any]) -> Import:
    """Check the file again with another sheet, spelling or mapping of its columns."""
    return imports.choose(find(Import, import_id), actor(), **body)


@api.post("/imports/<int:import_id>/confirm")
@requires(Permission.VIEW)
@api.body(schemas.ConfirmInput)
@api.response(200, schemas.ImportSchema)
def confirm(import_id: int, body: dict[str, Any]) -> Import:
    """Store the file, all or nothing. A long one is `importing` until a job has stored it."""
    return imports.confirm(find(Import, import_id), actor(), **body)
