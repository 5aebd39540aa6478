"""Adding, editing, confirming and retiring one resource."""

from typing import Any, NamedTuple

from flask import request, url_for
from marshmallow import Schema

from exchange.core.guards import actor, requires
from exchange.core.roles import Permission
from exchange.inventory import resources, upkeep
from exchange.inventory.models import Resource
from exchange.inventory.pages.blueprint import find_to_change, name_of, pages, resource_url
from exchange.inventory.schemas import inputs
from exchange.inventory.vocabulary import PERSONAL_FIELDS
from exchange.typing.catalogue import ResourceKind
from exchange.typing.schemas import capability_rows
from exchange.ui.controls import Picked
from exchange.ui.forms import Form, current_values, form_page
from exchange.ui.pages import FORM_METHODS, Page, done


class Sort(NamedTuple):
    """One of the forms for a resource, with the fields that only some forms have."""

    label: str
    kind: ResourceKind
    fields: tuple[str, ...]


_TEAM = ("member_ids", "leader_id", "capabilities", "is_package")
_PACKAGE = ("mission_statement", "limitations", "support_needed", "daily_cost")
_MADE = ("quantity", "manufacturer", "model")
SORTS = {
    "equipment": Sort("Equipment", ResourceKind.EQUIPMENT, (*_MADE, "serial_number", "capabilities")),
    "personnel": Sort("Person", ResourceKind.PERSONNEL, PERSONAL_FIELDS),
    "team": Sort("Team", ResourceKind.TEAM, ("quantity", *_TEAM)),
    "package": Sort("Mission Ready Package", ResourceKind.TEAM, (*_TEAM, *_PACKAGE)),
    "supply": Sort("Supply", ResourceKind.SUPPLY, (*_MADE, "unit", "restock_level")),
    "facility": Sort("Facility", ResourceKind.FACILITY, ("capacity", "capacity_unit", "capabilities")),
}
_SPECIAL = {name for sort in SORTS.values() for name in sort.fields}


@pages.route("/resources/new", methods=FORM_METHODS)
@requires(Permission.KEEP_INVENTORY)
def add_resource() -> Page:
    def add(data: dict[str, Any]) -> Page:
        return _saved("Added", resources.add_resource(actor(), **data))

    chosen = name if (name := request.args.get("kind", "")) in SORTS else "equipment"
    sort = SORTS[chosen]
    initial = {"kind": sort.kind, "is_package": chosen == "package"}
    form = Form(_fitted(inputs.ResourceInput, sort), initial=initial)
    return form_page(
        form, add, template="inventory/add.html", title="Add a resource", sorts=SORTS, chosen=chosen
    )


@pages.route("/resources/<int:resource_id>/edit", methods=FORM_METHODS)
@requires(Permission.KEEP_INVENTORY)
def edit_resource(resource_id: int) -> Page:
    def save(data: dict[str, Any]) -> Page:
        return _saved("Saved", resources.edit_resource(resource, actor(), **data))

    resource = find_to_change(resource_id)
    initial = current_values(
        inputs.ResourceEdit(),
        resource,
        definition=resource.definition and Picked(resource.definition.code, resource.definition.name),
        member_ids=[Picked(member.id, name_of(member)) for member in resource.members],
        leader_id=resource.leader and Picked(resource.leader.id, name_of(resource.leader)),
        capabilities=capability_rows(resource.capabilities),
        attributes=inputs.attribute_rows(resource.attributes),
    )
    sort = SORTS["package" if resource.is_package else resource.kind]
    filled = [name for name in _SPECIAL if initial[name] and (name, initial[name]) != ("quantity", 1)]
    form = Form(_fitted(inputs.ResourceEdit, sort, *filled), initial=initial)
    return form_page(
        form, save, title=f"Edit {name_of(resource)}", submit="Save", back=resource_url(resource)
    )


@pages.post("/resources/<int:resource_id>/confirm")
@requires(Permission.KEEP_INVENTORY)
def confirm_resource(resource_id: int) -> Page:
    resource = upkeep.confirm(find_to_change(resource_id), actor())
    return done(f"Confirmed {name_of(resource)} as still correct.", resource_url(resource))


@pages.route("/resources/<int:resource_id>/retire", methods=FORM_METHODS)
@requires(Permission.KEEP_INVENTORY)
def retire_resource(resource_id: int) -> Page:
    def retire(data: dict[str, Any]) -> Page:
        return done(
            f"Retired {name_of(upkeep.retire(resource, actor(), **data))}.", url_for(".list_resources")
        )

    resource = find_to_change(resource_id)
    lead = "It leaves your lists, totals and teams. Its history stays, and you can restore it."
    words = {"title": f"Retire {name_of(resource)}", "lead": lead, "submit": "Retire"}
    return form_page(Form(inputs.RetireInput()), retire, back=resource_url(resource), **words)


@pages.post("/resources/<int:resource_id>/restore")
@requires(Permission.KEEP_INVENTORY)
def restore_resource(resource_id: int) -> Page:
    return _saved("Restored", upkeep.restore(find_to_change(resource_id), actor()))


def _fitted(whole: type[Schema], sort: Sort, *also: str) -> Schema:
    """A schema with only what suits one sort of resource, and what this one already has."""
    schema = whole(exclude=_SPECIAL - {*sort.fields, *also})
    name, is_person = schema.fields["name"], sort.kind is ResourceKind.PERSONNEL
    if is_person:
        name.metadata = {"label": "Shown to others as", "description": "A label, such as Paramedic 12."}
        schema.fields["full_name"].required = not name.required
    else:
        name.metadata, name.required = {}, True
    return schema


def _saved(verb: str, resource: Resource) -> Page:
    return done(f"{verb} {name_of(resource)}.", resource_url(resource))
