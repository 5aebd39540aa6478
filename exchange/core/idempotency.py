"""Makes a repeated request harmless: the first reply is kept with its effects, and given again."""

import hashlib
import json
from collections.abc import Callable
from datetime import timedelta
from functools import cache
from typing import Any

from flask import Response, request
from sqlalchemy import Executable, UniqueConstraint, bindparam, select, update
from sqlalchemy.orm import Mapped, mapped_column

from exchange.core import clock
from exchange.core.database import Record, db, insert_for
from exchange.core.errors import Conflict, Invalid
from exchange.core.pruning import delete_in_batches

HEADER = "Idempotency-Key"
FORM_FIELD = "idempotency_key"
LONGEST_KEY = 255
KEPT_FOR = timedelta(days=7)


class Reply(Record):
    __tablename__ = "replies"
    __table_args__ = (UniqueConstraint("caller", "key"),)

    caller: Mapped[str]
    key: Mapped[str]
    fingerprint: Mapped[str]
    status: Mapped[int] = mapped_column(default=0)
    content_type: Mapped[str | None]
    location: Mapped[str | None]
    body: Mapped[bytes | None]


_KEEP = update(Reply).where(Reply.id == bindparam("reply_id"))


def once(caller: str, respond: Callable[[], Response]) -> Response:
    """Answer the current request, or repeat the answer that its key already got."""
    header = request.headers.get(HEADER)
    if header and len(header) > LONGEST_KEY:
        raise Invalid(f"An {HEADER} has at most {LONGEST_KEY} characters.", field=HEADER)
    if not header and FORM_FIELD not in request.form:
        return respond()
    fingerprint = _fingerprint()
    # A form that is edited and sent again is a new request, so its whole content is its key.
    key = _digest(header.encode()) if header else fingerprint
    connection, begun = db.session.connection(), db.session().get_transaction()
    claim = {"caller": caller, "key": key, "fingerprint": fingerprint}
    # This waits for a twin request that is still running.
    if (reply_id := connection.scalar(_claiming(connection.dialect.name), claim)) is None:
        first = db.session.scalars(select(Reply).filter_by(caller=caller, key=key)).one()
        return _repeat(first, fingerprint)
    response = respond()
    if response.status_code < 400 and db.session().get_transaction() is begun:
        connection.execute(_KEEP, {"reply_id": reply_id, **_columns_of(response)})
    return response


def forget_old_replies() -> None:
    delete_in_batches(Reply, Reply.created_at < clock.now() - KEPT_FOR)


@cache
def _claiming(dialect_name: str) -> Executable:
    claim = insert_for(dialect_name, Reply).on_conflict_do_nothing(index_elements=["caller", "key"])
    return claim.returning(Reply.id)


def _columns_of(response: Response) -> dict[str, Any]:
    response.direct_passthrough = False
    return {
        "status": response.status_code,
        "content_type": response.content_type,
        "location": response.headers.get("Location"),
        "body": None if response.cache_control.no_store else response.get_data(),
    }


def _repeat(reply: Reply, fingerprint: str) -> Response:
    if reply.fingerprint != fingerprint:
        raise Invalid(f"That {HEADER} was already used for a different request.", field=HEADER)
    if reply.body is None:
        raise Conflict("That was already done. Its secret is shown only once; make another if it is lost.")
    headers = {"Location": reply.location} if reply.location else {}
    return Response(reply.body, reply.status, headers, content_type=reply.content_type)


def _fingerprint() -> str:
    parts = [f"{request.method} {request.full_path}".encode(), repr(sorted(request.form.lists())).encode()]
    for name, upload in request.files.items(multi=True):
        parts += [repr((name, upload.filename)).encode(), upload.read()]
        upload.seek(0)
    return _digest(*parts, _canonical(request.get_data()))


def _canonical(body: bytes) -> bytes:
    """Normalize a JSON body, because a retry may have other spacing or another order of keys."""
    try:
        return json.dumps(json.loads(body), sort_keys=True).encode()
    except (ValueError, RecursionError):
        return body


def _digest(*parts: bytes) -> str:
    return hashlib.sha256(b"".join(hashlib.sha256(part).digest() for part in parts)).hexdigest()
