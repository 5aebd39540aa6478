"""The search page: what was shared with the user, nearest first, as a map and a table."""

from typing import Any

from flask import render_template, request
from marshmallow import ValidationError
from sqlalchemy import case, select
from werkzeug.datastructures import MultiDict

from exchange.core.distances import show_distance
from exchange.core.errors import Invalid
from exchange.core.guards import actor, requires
from exchange.core.places import Point, great_circle_miles
from exchange.core.roles import Permission
from exchange.inventory.models import Resource
from exchange.inventory.pages.listing import columns_for
from exchange.inventory.schemas import inputs
from exchange.inventory.search.queries import SearchRequest
from exchange.inventory.urls import name_of, resource_url
from exchange.inventory.vocabulary import Status
from exchange.ui.controls import Entries
from exchange.ui.maps import Map, Marker, Tone
from exchange.ui.pages import Page, page_blueprint
from exchange.ui.tables import Column, Table

MOST_SHOWN = 100


pages = page_blueprint("inventory", __name__)


@pages.get("/resources/find")
@requires(Permission.VIEW)
def find_resources() -> Page:
    schema, entries = inputs.SearchInput(), Entries(MultiDict(request.args), actor().timezone)
    try:
        search = SearchRequest(actor(), **_checked(schema, entries))
        found = search.nearest(MOST_SHOWN + 1)
    except Invalid as refusal:
        entries.errors = {**refusal.fields, **entries.errors}
        return render_template("inventory/find.html", controls=entries.controls(schema), table=None), 422
    table = _table(found[:MOST_SHOWN], search.centre)
    return table.export("resources") or render_template(
        "inventory/find.html",
        controls=entries.controls(schema),
        table=table,
        has_more=len(found) > MOST_SHOWN,
        map=_map(found[:MOST_SHOWN], search),
    )


def _checked(schema: inputs.SearchInput, entries: Entries) -> dict[str, Any]:
    try:
        return schema.load(entries.read(schema))
    except ValidationError as error:
        raise Invalid.in_fields(error.messages) from None


def _table(found: list[Resource], centre: Point | None) -> Table:
    def distance(resource: Resource) -> str | None:
        point = resource.point
        return show_distance(great_circle_miles(centre, point)) if centre and point else None

    rank = case({0: 0} | {one.id: place for place, one in enumerate(found)}, value=Resource.id)
    rows = select(Resource).where(Resource.id.in_([one.id for one in found])).order_by(rank)
    columns = columns_for(only_ours=False)
    return Table(rows, [*columns[:2], Column("Distance", distance, sort=rank), *columns[2:]])


def _map(found: list[Resource], search: SearchRequest) -> Map:
    markers = []
    for one in found:
        tone: Tone = "active" if one.status is Status.AVAILABLE else "neutral"
        if one.point:
            markers.append(
                Marker(one.point, name_of(one), f"{one.title} · {one.owner}", resource_url(one), tone)
            )
    if search.place and search.centre:
        markers.append(Marker(search.centre, search.place, tone="warning", pinned=True))
    return Map("Where they are based", markers)
