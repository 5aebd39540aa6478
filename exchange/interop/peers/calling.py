"""One signed call to a peer."""

import json
from typing import Any

from marshmallow import ValidationError

from exchange.core import fields as f
from exchange.core.attachments import MEGABYTE
from exchange.interop.peers import keys
from exchange.notifications import outgoing

UNSIGNED = "Something answered, but not with a receipt signed by the peer's key."

# The largest receipt, in base64; and a page of copies that ends with such a message, in base64 again.
LARGEST_MESSAGE = 15 * MEGABYTE
_LARGEST_ANSWER = 22 * MEGABYTE


class Trouble(Exception):
    """A call came to nothing. The message says why, for an admin."""


class PeerUnreachable(Trouble):
    """No answer came."""


class Mismatch(Trouble):
    """The peer's record of our numbers is not the same as ours."""


def post(url: str, key: str, number: int, body: bytes, content_type: str) -> dict[str, Any]:
    """What the peer answered. Whether it signed that is for the caller to check."""
    headers = {
        "Content-Type": content_type,
        "Peer-Key": keys.own_key(),
        "Peer-Number": str(number),
        "Peer-Signature": keys.sign(keys.statement("message", key, number, body)),
    }
    try:
        answer = outgoing.post(url, body, headers, largest=_LARGEST_ANSWER)
    except outgoing.Unreachable as error:
        raise PeerUnreachable(str(error)) from None
    said = _object_in(answer.body)
    if not answer.ok:
        kind = Mismatch if answer.status == 409 else Trouble
        raise kind(f"It answered {answer.status}. {text_in(said, 'detail')}".strip())
    return said


def text_in(said: dict[str, Any], name: str) -> str:
    try:
        return str(f.Text(500).deserialize(said.get(name)))
    except ValidationError:
        return ""


def _object_in(body: bytes) -> dict[str, Any]:
    try:
        said = json.loads(body)
    except (ValueError, RecursionError):
        return {}
    return said if isinstance(said, dict) else {}
