"""Routes for capability estimates."""

from typing import Any

from exchange.core.access import visible
from exchange.core.api import ApiBlueprint, Paging, list_of, page_of
from exchange.core.guards import actor, requires
from exchange.core.roles import Permission
from exchange.inventory.estimates import schemas
from exchange.inventory.estimates.models import CapabilityEstimate
from exchange.inventory.estimates.outlook import outlook_of

api = ApiBlueprint("capability_estimates", __name__, "Capability estimates")


@api.get("/capability-estimates")
@requires(Permission.VIEW)
@api.query(Paging)
@api.response(200, list_of(schemas.CapabilityEstimateSchema))
def list_estimates(query: dict[str, Any]) -> dict[str, Any]:
    """List capability estimates."""
    return page_of(visible(CapabilityEstimate, actor()), query)


api.reads(
    "/capability-estimates/<int:estimate_id>",
    CapabilityEstimate,
    schemas.CapabilityEstimateSchema,
    "Read a capability estimate's targets.",
)
api.reads(
    "/capability-estimates/<int:estimate_id>/outlook",
    CapabilityEstimate,
    list_of(schemas.TargetOutlookSchema),
    "For each target: what is owned, what aid could arrive in time, the gap, and what is contested.",
    lambda estimate: {"items": outlook_of(estimate, actor()), "next": None},
)
