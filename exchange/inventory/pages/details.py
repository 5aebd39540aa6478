"""Forms for a resource's positions, blackouts and stock."""

from collections.abc import Callable
from functools import partial
from typing import Any

from exchange.core.access import Actor
from exchange.core.guards import actor, find, requires
from exchange.core.roles import Permission
from exchange.inventory import blackouts, qualifications, stock
from exchange.inventory.hold_models import Blackout
from exchange.inventory.models import Lot, Qualification, Resource
from exchange.inventory.pages.blueprint import find_to_change, name_of, pages, resource_url
from exchange.inventory.schemas import inputs
from exchange.ui.controls import Picked
from exchange.ui.forms import Form, current_values, form_page
from exchange.ui.pages import FORM_METHODS, Page, done


@pages.route("/resources/<int:resource_id>/positions", methods=FORM_METHODS)
@requires(Permission.KEEP_INVENTORY)
def add_position(resource_id: int) -> Page:
    person = find_to_change(resource_id)
    first = person.definition if not person.qualifications else None
    initial = {"definition": Picked(first.code, first.name), "type": person.type} if first else {}
    form = Form(inputs.QualificationInput(), initial=initial)
    return _detail_page(person, form, qualifications.record_position, "Add a position", "Saved the position.")


@pages.route("/positions/<int:position_id>", methods=FORM_METHODS)
@requires(Permission.KEEP_INVENTORY)
def update_position(position_id: int) -> Page:
    held, schema = find(Qualification, position_id), inputs.QualificationInput(exclude=("definition", "type"))
    record = partial(qualifications.record_position, definition=held.definition.code, type=held.type)
    form = Form(schema, initial=current_values(schema, held))
    return _detail_page(held.resource, form, record, f"Update {held.title}", "Saved the position.")


@pages.post("/positions/<int:position_id>/remove")
@requires(Permission.KEEP_INVENTORY)
def remove_position(position_id: int) -> Page:
    held = find(Qualification, position_id)
    back = resource_url(held.resource)
    qualifications.remove_position(held, actor())
    return done("Removed the position.", back)


@pages.route("/resources/<int:resource_id>/blackouts", methods=FORM_METHODS)
@requires(Permission.KEEP_INVENTORY)
def black_out(resource_id: int) -> Page:
    resource, form = find_to_change(resource_id), Form(inputs.BlackoutInput())
    return _detail_page(resource, form, blackouts.black_out, "Black out dates", "Blacked out those dates.")


@pages.post("/blackouts/<int:blackout_id>/lift")
@requires(Permission.KEEP_INVENTORY)
def lift_blackout(blackout_id: int) -> Page:
    blackout = find(Blackout, blackout_id)
    back = resource_url(blackout.resource)
    blackouts.lift(blackout, actor())
    return done("Lifted the blackout.", back)


@pages.route("/resources/<int:resource_id>/receive", methods=FORM_METHODS)
@requires(Permission.KEEP_INVENTORY)
def receive_stock(resource_id: int) -> Page:
    supply, form = find_to_change(resource_id), Form(inputs.StockDeliveryInput())
    return _detail_page(supply, form, stock.receive, "Receive a delivery", "Added it to the stock.")


@pages.route("/resources/<int:resource_id>/use", methods=FORM_METHODS)
@requires(Permission.KEEP_INVENTORY)
def use_stock(resource_id: int) -> Page:
    def use(supply: Resource, user: Actor, quantity: int) -> Resource:
        return stock.use(supply, quantity, user)

    supply, form = find_to_change(resource_id), Form(inputs.StockUseInput())
    return _detail_page(supply, form, use, "Record our own use", "Took it out of the stock.")


@pages.post("/lots/<int:lot_id>/discard")
@requires(Permission.KEEP_INVENTORY)
def discard_lot(lot_id: int) -> Page:
    lot = find(Lot, lot_id)
    return done(f"Discarded lot {lot.number}.", resource_url(stock.discard(lot, actor())))


def _detail_page(resource: Resource, form: Form, verb: Callable[..., object], title: str, said: str) -> Page:
    def act(data: dict[str, Any]) -> Page:
        verb(resource, actor(), **data)
        return done(said, resource_url(resource))

    return form_page(
        form, act, title=title, lead=name_of(resource), submit="Save", back=resource_url(resource)
    )
