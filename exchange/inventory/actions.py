"""The plain forms and buttons of a resource's page, with their API routes."""

from functools import partial
from typing import Any

from flask import url_for

from exchange.core.roles import Permission
from exchange.inventory import blackouts, qualifications, resources, stock, upkeep
from exchange.inventory.hold_models import Blackout
from exchange.inventory.models import KeepBack, Qualification, Resource
from exchange.inventory.schemas import inputs, replies
from exchange.inventory.urls import name_of, resource_url
from exchange.ui.actions import Action, Actions, Subject
from exchange.ui.controls import Picked

_change = partial(
    Action,
    on=Subject(Resource, resource_url),
    permission=Permission.KEEP_INVENTORY,
    party="owner_id",
    reply=replies.ResourceSchema,
)
_detail_form = partial(_change, lead=name_of, label="Save")
_removal = partial(Action, method="DELETE", permission=Permission.KEEP_INVENTORY)


def _first_position(person: Resource) -> dict[str, Any]:
    """Suggest a person's own definition as their first position."""
    if person.qualifications or not person.definition:
        return {}
    return {"definition": Picked(person.definition.code, person.definition.name), "type": person.type}


actions = Actions(
    "inventory",
    __name__,
    "Resources",
    _change(
        verb=upkeep.confirm_resource,
        path="/resources/<int:resource_id>/confirm",
        success=lambda resource: f"Confirmed {name_of(resource)} as still correct.",
    ),
    _change(
        verb=upkeep.retire_resource,
        path="/resources/<int:resource_id>/retire",
        input=inputs.RetireInput,
        title=lambda resource: f"Retire {name_of(resource)}",
        lead="It leaves your lists, totals and teams. Its history stays, and you can restore it.",
        label="Retire",
        success=lambda resource: f"Retired {name_of(resource)}.",
        then=lambda _: url_for("inventory.list_resources"),
    ),
    _change(
        verb=upkeep.restore_resource,
        path="/resources/<int:resource_id>/restore",
        success=lambda resource: f"Restored {name_of(resource)}.",
    ),
    _removal(
        verb=resources.remove_keep_back,
        on=Subject(KeepBack, lambda _: url_for("inventory.keep_back")),
        path="/keep-back/<int:level_id>",
        page="/resources/keep-back/<int:level_id>/remove",
        success="Removed the keep-back level.",
    ),
)

detail_actions = Actions(
    "resource_details",
    __name__,
    "Positions, blackouts and stock",
    _detail_form(
        verb=qualifications.record_position,
        path="/resources/<int:resource_id>/positions",
        input=inputs.QualificationInput,
        reply=replies.QualificationSchema,
        title="Add a position",
        initial=_first_position,
        success="Saved the position.",
    ),
    _removal(
        verb=qualifications.remove_position,
        on=Subject(Qualification, lambda held: resource_url(held.resource)),
        path="/positions/<int:position_id>",
        page="/positions/<int:position_id>/remove",
        success="Removed the position.",
    ),
    _detail_form(
        verb=blackouts.black_out,
        path="/resources/<int:resource_id>/blackouts",
        input=inputs.BlackoutInput,
        reply=replies.BlackoutSchema,
        status=201,
        title="Black out dates",
        success="Blacked out those dates.",
    ),
    _removal(
        verb=blackouts.lift_blackout,
        on=Subject(Blackout, lambda blackout: resource_url(blackout.resource)),
        path="/blackouts/<int:blackout_id>",
        page="/blackouts/<int:blackout_id>/lift",
        success="Lifted the blackout.",
    ),
    _detail_form(
        verb=stock.receive,
        path="/resources/<int:resource_id>/receive",
        input=inputs.StockDeliveryInput,
        title="Receive a delivery",
        success="Added it to the stock.",
    ),
    _detail_form(
        verb=stock.use,
        path="/resources/<int:resource_id>/use",
        input=inputs.StockUseInput,
        title="Record our own use",
        success="Took it out of the stock.",
    ),
)
