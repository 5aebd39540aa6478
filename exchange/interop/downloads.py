"""The files that are kept with a received message."""

from flask import Response

from exchange.core.attachments import download
from exchange.core.errors import NotFound
from exchange.core.guards import find, requires
from exchange.core.roles import Permission
from exchange.interop.markup import XML_TYPE
from exchange.interop.models import ReceivedMessage
from exchange.ui.actions import Downloads

# Another system's XML could carry a script, so it is sent under a type that no browser runs.
_INERT_TYPE = "application/octet-stream"

downloads = Downloads("messages", __name__, "EDXL-RM messages from other systems")


@downloads.api.get("/edxl-messages/<int:message_id>/original")
@requires(Permission.VIEW)
@downloads.api.file(_INERT_TYPE)
def get_original(message_id: int) -> Response:
    """Download a message exactly as it arrived."""
    return download_part(message_id, "original")


@downloads.api.get("/edxl-messages/<int:message_id>/reply")
@requires(Permission.VIEW)
@downloads.api.file(XML_TYPE)
def get_reply(message_id: int) -> Response:
    """Download the EDXL-RM message that answers a message."""
    return download_part(message_id, "reply")


@downloads.pages.get("/edxl-messages/<int:message_id>/<any(original, reply):part>")
@requires(Permission.VIEW)
def download_part(message_id: int, part: str) -> Response:
    message = find(ReceivedMessage, message_id)
    file, content_type = (message.original, _INERT_TYPE) if part == "original" else (message.reply, XML_TYPE)
    if file is None:
        raise NotFound("This message has no reply.")
    return download(file.content, file.filename, content_type)
