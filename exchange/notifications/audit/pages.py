"""The audit log's pages."""

from typing import Any

from flask import render_template, request, url_for
from marshmallow import Schema, ValidationError

from exchange.core.errors import Invalid
from exchange.core.events import Event
from exchange.core.guards import actor, requires
from exchange.core.roles import Permission
from exchange.notifications.audit import queries, schemas, tampering
from exchange.ui.pages import Page, page_blueprint
from exchange.ui.tables import Column, Table, table_page

pages = page_blueprint("audit", __name__)

CHECKED_AT_FIRST = 1000

_RECORDED = Column("Recorded", lambda event: event.created_at, "time", sort=Event.created_at)
_WHO = [
    Column("By", lambda event: event.actor_name, sort=Event.actor_name, minor=True),
    Column("For", lambda event: event.organization_name if event.organization_id else "", minor=True),
]
_SHOWN = [
    Column("What happened", lambda event: ". ".join(filter(None, (event.summary, event.note)))),
    *_WHO,
    _RECORDED,
]
_EXPORTED = [
    _RECORDED,
    Column("What happened", lambda event: event.summary),
    Column("Note", lambda event: event.note),
    *_WHO,
    Column("Happened", lambda event: event.occurred_at, "time"),
    Column("Kind", lambda event: event.kind),
    Column("Subject", lambda event: event.subject),
    Column("Entry", lambda event: event.position, "number"),
    Column("Seal", lambda event: event.seal),
]


@pages.get("/audit")
@requires(Permission.ADMINISTER)
def search_log() -> Page:
    query = _load_query(schemas.AuditQuery(only=["q", "since", "until", "about"]))
    columns = _EXPORTED if request.args.get("export") else _SHOWN
    table = Table(queries.search_log(actor(), query), columns, may_be_vast=True)
    return table_page(
        table,
        "Audit log",
        template="notifications/audit.html",
        lead=f"Who did what, in whatever concerns {actor().organization_name}.",
        empty="Nothing matches.",
        actions={"Check for tampering": url_for(".check_log")},
    )


@pages.get("/audit/check")
@requires(Permission.ADMINISTER)
def check_log() -> Page:
    kept = _load_query(schemas.CheckInput()).get("checkpoint")
    most = tampering.CHECKED_ON_REQUEST if "further" in request.args else CHECKED_AT_FIRST
    check = tampering.check_recent(actor(), kept, most)
    may_go_further = check["checked"] < min(check["entries"], tampering.CHECKED_ON_REQUEST)
    return render_template("notifications/check.html", check=check, kept=kept, may_go_further=may_go_further)


def _load_query(schema: Schema) -> dict[str, Any]:
    try:
        return schema.load({name: request.args[name] for name in schema.fields if request.args.get(name)})
    except ValidationError as error:
        raise Invalid.in_fields(error.messages) from None
