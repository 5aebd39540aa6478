"""An agreement's signed document."""

from flask import Response

from exchange.core.attachments import download
from exchange.core.errors import NotFound
from exchange.core.guards import find
from exchange.directory.models import Agreement
from exchange.ui.actions import Downloads

downloads = Downloads("directory", __name__, "Organizations and agreements")


@downloads.get("/agreements/<int:agreement_id>/document", "application/octet-stream")
def get_document(agreement_id: int) -> Response:
    """Download the signed document."""
    agreement = find(Agreement, agreement_id)
    if (document := agreement.document) is None:
        raise NotFound(f"No signed document has been filed for {agreement}.")
    return download(document.content, document.filename, document.content_type)
