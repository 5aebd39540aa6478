"""Routes for the event feed and the audit log."""

from typing import Any
from urllib.parse import urlencode

from flask import request

from exchange.core.api import ApiBlueprint, list_of, page_of
from exchange.core.guards import actor, requires
from exchange.core.roles import Permission
from exchange.notifications.audit import queries, schemas, tampering

api = ApiBlueprint("events", __name__, "The event feed and the audit log")


@api.get("/events")
@requires(Permission.VIEW)
@api.query(schemas.FeedQuery)
@api.response(200, schemas.FeedSchema)
def read_feed(query: dict[str, Any]) -> dict[str, Any]:
    """Read what has happened since a cursor, in the order in which it was committed."""
    items, cursor, has_more = queries.read_feed(actor(), query["after"], query["limit"], query["kind"])
    next_url = f"{request.base_url}?{urlencode({**query, 'after': cursor}, doseq=True)}"
    return {"items": items, "cursor": cursor, "next": next_url if has_more else None}


@api.get("/audit")
@requires(Permission.ADMINISTER)
@api.query(schemas.AuditQuery)
@api.response(200, list_of(schemas.AuditEntrySchema))
def search_log(query: dict[str, Any]) -> dict[str, Any]:
    """Search the audit log."""
    return page_of(queries.search_log(actor(), query), query)


@api.get("/audit/check")
@requires(Permission.ADMINISTER)
@api.query(schemas.CheckInput)
@api.response(200, schemas.CheckSchema)
def check_log(query: dict[str, Any]) -> dict[str, Any]:
    """Check the audit log for tampering."""
    return tampering.check_recent(actor(), query.get("checkpoint"))
