"""The catalogue's routes."""

from typing import Any

from exchange.core.api import ApiBlueprint, Paging, Search, list_of, page_of_list
from exchange.core.guards import actor, find, requires
from exchange.core.roles import Permission
from exchange.typing import local_definitions
from exchange.typing.capabilities import CAPABILITIES, Assessment, assess
from exchange.typing.definitions import search_definitions
from exchange.typing.models import Definition
from exchange.typing.schemas import (
    AssessmentSchema,
    CapabilitySchema,
    DefinitionEdit,
    DefinitionInput,
    DefinitionSchema,
    MeasuredQuery,
)

api = ApiBlueprint("typing", __name__, "The catalogue of resource definitions")


@api.get("/definitions")
@requires(Permission.VIEW)
@api.query(Search)
@api.response(200, list_of(DefinitionSchema))
def list_definitions(query: dict[str, Any]) -> dict[str, Any]:
    """Search the catalogue by name, alias or ID, best match first. Small typos are forgiven."""
    return page_of_list(search_definitions(query["q"]), query)


@api.post("/definitions")
@requires(Permission.KEEP_INVENTORY)
@api.body(DefinitionInput)
@api.response(201, DefinitionSchema)
def add_definition(body: dict[str, Any]) -> Definition:
    """Add a definition, which the whole exchange can then use."""
    return local_definitions.add_definition(actor(), **body)


@api.get("/definitions/<int:definition_id>")
@requires(Permission.VIEW)
@api.response(200, DefinitionSchema)
def get_definition(definition_id: int) -> Definition:
    """Read a definition."""
    return find(Definition, definition_id)


@api.put("/definitions/<int:definition_id>")
@requires(Permission.KEEP_INVENTORY)
@api.body(DefinitionEdit)
@api.response(200, DefinitionSchema)
def edit_definition(definition_id: int, body: dict[str, Any]) -> Definition:
    """Replace a definition that your organization added."""
    return local_definitions.edit_definition(find(Definition, definition_id), actor(), **body)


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
