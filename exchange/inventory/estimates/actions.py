"""The forms and API routes that add, change and remove capability estimates."""

from typing import Any

from exchange.core.roles import Permission
from exchange.inventory.estimates import schemas, targets
from exchange.inventory.estimates.models import CapabilityEstimate
from exchange.inventory.urls import estimate_url
from exchange.ui.actions import Action, Actions, Subject
from exchange.ui.controls import Picked
from exchange.ui.forms import current_values

ESTIMATE = Subject(CapabilityEstimate, estimate_url)


def _current_values(estimate: CapabilityEstimate) -> dict[str, Any]:
    row = schemas.TargetInput()
    rows = [
        current_values(row, one, definition=Picked(one.definition.code, one.definition.name))
        for one in estimate.targets
    ]
    return current_values(schemas.CapabilityEstimateEdit(), estimate, targets=rows)


actions = Actions(
    "capability_estimates",
    __name__,
    "Capability estimates",
    Action(
        verb=targets.add_estimate,
        path="/capability-estimates",
        permission=Permission.KEEP_INVENTORY,
        input=schemas.CapabilityEstimateInput,
        reply=schemas.CapabilityEstimateSchema,
        status=201,
        title="Set targets for a hazard",
        label="Estimate",
        success=lambda estimate: f"Added {estimate}.",
        then=estimate_url,
        back="capability_estimates.list_estimates",
    ),
    Action(
        verb=targets.edit_estimate,
        on=ESTIMATE,
        method="PUT",
        path="/capability-estimates/<int:estimate_id>",
        permission=Permission.KEEP_INVENTORY,
        party="organization_id",
        input=schemas.CapabilityEstimateEdit,
        reply=schemas.CapabilityEstimateSchema,
        title=lambda estimate: f"Edit {estimate}",
        label="Save",
        initial=_current_values,
        success=lambda estimate: f"Saved {estimate}.",
    ),
    Action(
        verb=targets.remove_estimate,
        on=ESTIMATE,
        method="DELETE",
        path="/capability-estimates/<int:estimate_id>",
        permission=Permission.KEEP_INVENTORY,
        page="/capability-estimates/<int:estimate_id>/remove",
        success="Removed the estimate.",
        back="capability_estimates.list_estimates",
    ),
)
