"""The HTTP client that makes one signed call to a peer."""

import json
from typing import Any

from marshmallow import ValidationError

from exchange.core import fields as f
from exchange.core.attachments import MEGABYTE
from exchange.interop.peers import keys
from exchange.notifications import outgoing

UNSIGNED = "Something answered, but not with a receipt signed by the peer's key."

# A message must fit a cost's largest receipt in base64. An answer must fit that message in base64 again.
LARGEST_MESSAGE = 15 * MEGABYTE
_LARGEST_ANSWER = 22 * MEGABYTE


class CallFailed(Exception):
    """A call to a peer failed. The message says why, for an admin."""


class PeerUnreachable(CallFailed):
    """No answer came."""


class NumberMismatch(CallFailed):
    """The peer's record of our message numbers differs from ours."""


def post(url: str, key: str, number: int, body: bytes, content_type: str) -> dict[str, Any]:
    """Post a signed body and return the peer's answer. The caller must check the answer's signature."""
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
    reply = _object_in(answer.body)
    if not answer.ok:
        kind = NumberMismatch if answer.status == 409 else CallFailed
        raise kind(f"It answered {answer.status}. {text_in(reply, 'detail')}".strip())
    return reply


def text_in(reply: dict[str, Any], name: str) -> str:
    try:
        return str(f.Text(500).deserialize(reply.get(name)))
    except ValidationError:
        return ""


def _object_in(body: bytes) -> dict[str, Any]:
    try:
        reply = json.loads(body)
    except (ValueError, RecursionError):
        return {}
    return reply if isinstance(reply, dict) else {}
