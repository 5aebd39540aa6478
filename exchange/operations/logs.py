"""Logs as lines of JSON. A request is named by its ID and its route, never by its URL or content.

A URL may hold the secret of a link, and a body may hold a password.
"""

import json
import logging
import re
import time
import uuid
from datetime import UTC, datetime
from typing import Any

from flask import Blueprint, Response, g, has_request_context, request
from flask.blueprints import BlueprintSetupState

HEADER = "X-Request-ID"

log = logging.getLogger("exchange.requests")
hooks = Blueprint("request_log", __name__)


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": record.getMessage(),
            **(_about_request() if has_request_context() else {}),
            **getattr(record, "facts", {}),
        }
        if record.exc_info:
            line["exception"] = self.formatException(record.exc_info)
        return json.dumps(line)


def log_to_terminal(level: str) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(JsonFormatter())
    logging.basicConfig(level=level.upper(), handlers=[handler], force=True)
    for chatty in ("uvicorn", "alembic", "urllib3"):
        logging.getLogger(chatty).setLevel(logging.ERROR)


def route() -> str:
    return request.url_rule.rule if request.url_rule else "(no route)"


def seconds_so_far() -> float:
    return time.perf_counter() - g.get("request_started", time.perf_counter())


@hooks.record_once
def _keep_addresses_out_of_tracebacks(state: BlueprintSetupState) -> None:
    app: Any = state.app
    app.log_exception = lambda exc_info: log.error("The request failed", exc_info=exc_info)


@hooks.before_app_request
def _begin() -> None:
    g.request_started = time.perf_counter()


@hooks.after_app_request
def _finish(response: Response) -> Response:
    response.headers[HEADER] = _request_id()
    facts = {"status": response.status_code, "milliseconds": round(1000 * seconds_so_far(), 1)}
    level = logging.WARNING if response.status_code >= 500 else logging.INFO
    log.log(level, "Answered", extra={"facts": facts})
    return response


def _request_id() -> str:
    """Return a proxy's ID if it sent a well-formed one, so that the two logs can be joined, or a new one."""
    if "request_id" not in g:
        given = request.headers.get(HEADER, "")
        g.request_id = given if re.fullmatch(r"[A-Za-z0-9-]{8,64}", given) else uuid.uuid4().hex
    return g.request_id


def _about_request() -> dict[str, Any]:
    facts: dict[str, Any] = {"request_id": _request_id(), "method": request.method, "route": route()}
    if actor := g.get("actor"):
        facts.update(organization_id=actor.organization_id, user_id=actor.user_id, token_id=actor.token_id)
    return facts
