"""The HTTP client that makes one signed call to a peer."""

import json
from datetime import timedelta
from typing import Any

from marshmallow import ValidationError

from exchange.core import fields as f
from exchange.core.attachments import MEGABYTE
from exchange.core.errors import Conflict
from exchange.interop.peers import keys
from exchange.interop.peers.pruning import Pruned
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


class PeerBusy(CallFailed):
    """The peer asked to be left alone for a while."""

    def __init__(self, message: str, retry_after: timedelta) -> None:
        super().__init__(message)
        self.retry_after = retry_after


class CopiesPruned(CallFailed):
    """The peer no longer keeps messages that this exchange has lost."""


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
    if answer.ok:
        return reply
    detail = text_in(reply, "detail")
    why = f"It answered {answer.status}. {detail}".strip()
    if answer.status == Conflict.status:
        raise NumberMismatch(why)
    if answer.status == Pruned.status and detail:
        raise CopiesPruned(why)
    raise PeerBusy(why, answer.retry_after) if answer.retry_after else CallFailed(why)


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
