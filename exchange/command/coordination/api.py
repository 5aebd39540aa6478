"""API routes that create and read EOCs, Area Commands and MAC Groups."""

from typing import Any

from sqlalchemy.orm import selectinload

from exchange.command.coordination import eocs, groups, schemas
from exchange.command.coordination.models import CoordinatingBody, Eoc, Group
from exchange.command.coordination.schemas import CoordinatingGroupSchema, EocSchema
from exchange.command.coordination.standings import standings_of
from exchange.core.access import visible
from exchange.core.api import ApiBlueprint, Paging, list_of, page_of
from exchange.core.guards import actor, requires
from exchange.core.roles import Permission

api = ApiBlueprint("command", __name__, "Incident command")


@api.get("/eocs")
@requires(Permission.VIEW)
@api.query(Paging)
@api.response(200, list_of(EocSchema))
def list_eocs(query: dict[str, Any]) -> dict[str, Any]:
    """List emergency operations centers."""
    parts = map(selectinload, (Eoc.seats, Eoc.activations, Eoc.incidents))
    return page_of(visible(Eoc, actor()).options(*parts), query)


@api.post("/eocs")
@requires(Permission.ORDER)
@api.body(schemas.EocInput)
@api.response(201, EocSchema)
def post_eoc(body: dict[str, Any]) -> Eoc:
    """Set up an EOC, at level 3, with the positions of its structure."""
    return eocs.add_eoc(actor(), **body)


@api.get("/coordinating-groups")
@requires(Permission.VIEW)
@api.query(Paging)
@api.response(200, list_of(CoordinatingGroupSchema))
def list_groups(query: dict[str, Any]) -> dict[str, Any]:
    """List Area Commands and MAC Groups."""
    return page_of(visible(Group, actor()).options(selectinload(Group.incidents)), query)


@api.post("/coordinating-groups")
@requires(Permission.ROUTE)
@api.body(schemas.CoordinatingGroupInput)
@api.response(201, CoordinatingGroupSchema)
def post_group(body: dict[str, Any]) -> Group:
    """Form an Area Command or a MAC Group over some incidents."""
    return groups.form_group(actor(), **body)


def _standings(body: CoordinatingBody) -> dict[str, Any]:
    return {"items": standings_of(body, actor()), "next": None}


_EOC, _GROUP = "/eocs/<int:eoc_id>", "/coordinating-groups/<int:coordinating_group_id>"
_STANDINGS = list_of(schemas.IncidentStandingSchema)

api.reads(_EOC, Eoc, EocSchema, "Read an EOC, with its roster and its history of levels.")
api.reads(f"{_EOC}/incidents", Eoc, _STANDINGS, "List the incidents that an EOC supports.", _standings)
api.reads(_GROUP, Group, CoordinatingGroupSchema, "Read an Area Command or a MAC Group.")
api.reads(f"{_GROUP}/incidents", Group, _STANDINGS, "List a group's incidents by rank.", _standings)
