"""API routes that read the catalogue."""

from typing import Any

from exchange.core.api import ApiBlueprint, Paging, Search, list_of, page_of_list
from exchange.core.guards import find, requires
from exchange.core.roles import Permission
from exchange.typing.capabilities import CAPABILITIES, Assessment, assess
from exchange.typing.definitions import search_definitions
from exchange.typing.models import Definition
from exchange.typing.schemas import AssessmentSchema, CapabilitySchema, DefinitionSchema, MeasuredQuery

api = ApiBlueprint("typing", __name__, "The catalogue of resource definitions")


@api.get("/definitions")
@requires(Permission.VIEW)
@api.query(Search)
@api.response(200, list_of(DefinitionSchema))
def list_definitions(query: dict[str, Any]) -> dict[str, Any]:
    """Search the catalogue by name, alias or ID, best match first. Small typos are forgiven."""
    return page_of_list(search_definitions(query["q"]), query)


@api.get("/definitions/<int:definition_id>/assessment")
@requires(Permission.VIEW)
@api.query(MeasuredQuery)
@api.response(200, AssessmentSchema)
def assess_capabilities(definition_id: int, query: dict[str, Any]) -> Assessment:
    """Say which types these measurements meet, and what they lack for the next."""
    return assess(find(Definition, definition_id).entry, query)


@api.get("/capabilities")
@requires(Permission.VIEW)
@api.query(Paging)
@api.response(200, list_of(CapabilitySchema))
def list_capabilities(query: dict[str, Any]) -> dict[str, Any]:
    """List what can be measured about a resource, with units."""
    return page_of_list(CAPABILITIES.values(), query)


api.reads("/definitions/<int:definition_id>", Definition, DefinitionSchema, "Read a definition.")
