"""Checks of a request's size and shape, made before it can keep the database waiting."""

import re

from flask import request
from werkzeug.exceptions import RequestEntityTooLarge

from exchange.core.attachments import MEGABYTE
from exchange.core.errors import Invalid
from exchange.core.guards import mark_of

LARGEST_BODY = 2 * MEGABYTE
DEEPEST_NESTING = 32

_JSON_START = re.compile(rb"\s*[\[{]")
_STRING_OR_BRACKET = re.compile(rb'"(?:[^"\\]++|\\.)*+"?|[\[\]{}]', re.DOTALL)


def limit_body() -> None:
    """Refuse a body that says it is too large, without reading it."""
    if size := mark_of("body_limit"):
        request.max_content_length = size
    if (request.content_length or 0) > (request.max_content_length or 0):
        raise RequestEntityTooLarge


def read_body() -> None:
    """Read the body now. It is cached unless it is an upload, so JSON sent as a form is not lost."""
    if request.mimetype != "multipart/form-data":
        check_nesting(request.get_data())
    if any(name is None for name in (*request.form, *request.files)):
        raise Invalid("A part of the upload has no name that can be read in its Content-Disposition header.")


def check_nesting(body: bytes) -> None:
    if not _JSON_START.match(body):
        return
    depth = 0
    for found in _STRING_OR_BRACKET.finditer(body):
        depth += (found[0] in (b"[", b"{")) - (found[0] in (b"]", b"}"))
        if depth > DEEPEST_NESTING:
            raise Invalid(f"The body nests more than {DEEPEST_NESTING} levels deep, at byte {found.end():,}.")
