"""One resource's page, and those of its forms that are not plain."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from flask import render_template, request
from marshmallow import Schema

from exchange.core import events
from exchange.core.guards import actor, find, requires
from exchange.core.places import Point, to_usng
from exchange.core.roles import Permission
from exchange.core.words import label_for
from exchange.inventory import availability, resources, stock, teams
from exchange.inventory.display_status import HOLD_WORDS, display_statuses
from exchange.inventory.models import Lot, Qualification, Resource
from exchange.inventory.plain_fields import GROUPS, OWNER_ONLY_FIELDS, PERSONAL_FIELDS, PlainField
from exchange.inventory.qualifications import record_position
from exchange.inventory.schemas import inputs
from exchange.inventory.urls import name_of, resource_url
from exchange.inventory.vocabulary import SHARING_LABELS
from exchange.typing.capabilities import describe_measurements
from exchange.typing.catalogue import ResourceKind
from exchange.typing.schemas import capability_rows
from exchange.ui.controls import Picked
from exchange.ui.forms import Form, current_values, form_page
from exchange.ui.pages import FORM_METHODS, Page, done, page_blueprint

EVENTS_SHOWN = 30

pages = page_blueprint("inventory", __name__)


class FormVariant(NamedTuple):
    """The form for one kind of resource. `fields` are those of its fields that some other forms lack."""

    label: str
    kind: ResourceKind
    fields: tuple[str, ...]


_TEAM = ("member_ids", "leader_id", "capabilities", "is_package")
_PACKAGE = (*(field.name for field in GROUPS["package"]), "daily_cost")
_FACILITY = (*(field.name for field in GROUPS["facility"]), "capabilities")
_MADE = ("quantity", "manufacturer", "model")
VARIANTS = {
    "equipment": FormVariant("Equipment", ResourceKind.EQUIPMENT, (*_MADE, "serial_number", "capabilities")),
    "personnel": FormVariant("Person", ResourceKind.PERSONNEL, PERSONAL_FIELDS),
    "team": FormVariant("Team", ResourceKind.TEAM, ("quantity", *_TEAM)),
    "package": FormVariant("Mission Ready Package", ResourceKind.TEAM, (*_TEAM, *_PACKAGE)),
    "supply": FormVariant("Supply", ResourceKind.SUPPLY, (*_MADE, "unit", "restock_level")),
    "facility": FormVariant("Facility", ResourceKind.FACILITY, _FACILITY),
}
_VARYING = {name for variant in VARIANTS.values() for name in variant.fields}


@pages.get("/resources/<int:resource_id>")
@requires(Permission.VIEW)
def show_resource(resource_id: int) -> Page:
    resource = find(Resource, resource_id)
    ours = resource.owner_id == actor().own_id
    return render_template(
        "inventory/resource.html",
        resource=resource,
        ours=ours,
        display_status=display_statuses([resource])[0],
        keeps=actor().may(Permission.KEEP_INVENTORY, resource.owner_id),
        seen_by=SHARING_LABELS[resource.sharing],
        facts={name: _facts(resource, group, ours) for name, group in GROUPS.items()},
        coordinates=_coordinates,
        measured=describe_measurements(resource.capabilities),
        teams=teams.teams_of(resource) if ours else [],
        holds=[hold for hold in availability.active_holds([resource.id]) if not hold.shipped],
        hold_words=HOLD_WORDS,
        blackouts=availability.blackouts_of([resource.id]),
        timeline=events.timeline(resource)[::-1] if ours else [],
        events_shown=EVENTS_SHOWN,
    )


@pages.route("/resources/new", methods=FORM_METHODS)
@requires(Permission.KEEP_INVENTORY)
def add_resource() -> Page:
    def add(data: dict[str, Any]) -> Page:
        return _saved("Added", resources.add_resource(actor(), **data))

    chosen = name if (name := request.args.get("kind", "")) in VARIANTS else "equipment"
    variant = VARIANTS[chosen]
    initial = {"kind": variant.kind, "is_package": chosen == "package"}
    form = Form(_schema_for(inputs.ResourceInput, variant), initial=initial)
    return form_page(
        form, add, template="inventory/add.html", title="Add a resource", variants=VARIANTS, chosen=chosen
    )


@pages.route("/resources/<int:resource_id>/edit", methods=FORM_METHODS)
@requires(Permission.KEEP_INVENTORY)
def edit_resource(resource_id: int) -> Page:
    def save(data: dict[str, Any]) -> Page:
        return _saved("Saved", resources.edit_resource(resource, actor(), **data))

    resource = find(Resource, resource_id)
    actor().require(Permission.KEEP_INVENTORY, resource.owner_id)
    initial = current_values(
        inputs.ResourceEdit(),
        resource,
        definition=resource.definition and Picked(resource.definition.code, resource.definition.name),
        member_ids=[Picked(member.id, name_of(member)) for member in resource.members],
        leader_id=resource.leader and Picked(resource.leader.id, name_of(resource.leader)),
        capabilities=capability_rows(resource.capabilities),
        attributes=inputs.attribute_rows(resource.attributes),
    )
    variant = VARIANTS["package" if resource.is_package else resource.kind]
    filled = [name for name in _VARYING if initial[name] and (name, initial[name]) != ("quantity", 1)]
    form = Form(_schema_for(inputs.ResourceEdit, variant, *filled), initial=initial)
    return form_page(
        form, save, title=f"Edit {name_of(resource)}", submit="Save", back=resource_url(resource)
    )


@pages.route("/positions/<int:position_id>", methods=FORM_METHODS)
@requires(Permission.KEEP_INVENTORY)
def update_position(position_id: int) -> Page:
    def save(data: dict[str, Any]) -> Page:
        record_position(person, actor(), definition=held.definition.code, type=held.type, **data)
        return done("Saved the position.", back)

    held, schema = find(Qualification, position_id), inputs.QualificationInput(exclude=("definition", "type"))
    person, back = held.resource, resource_url(held.resource)
    form = Form(schema, initial=current_values(schema, held))
    return form_page(form, save, title=f"Update {held.title}", lead=name_of(person), submit="Save", back=back)


@pages.post("/lots/<int:lot_id>/discard")
@requires(Permission.KEEP_INVENTORY)
def discard_lot(lot_id: int) -> Page:
    lot = find(Lot, lot_id)
    return done(f"Discarded lot {lot.number}.", resource_url(stock.discard(lot, actor())))


def _facts(resource: Resource, group: Sequence[PlainField], ours: bool) -> list[tuple[str, str]]:
    """Return the label and text of each plain field in a group that the reader may see."""
    facts = []
    for field in group:
        value = getattr(resource, field.name)
        if (
            value is not None
            and field.page_label is not None
            and (ours or field.name not in OWNER_ONLY_FIELDS)
        ):
            text = value if isinstance(value, str) else f"{value:,.10g} {field.unit}".strip()
            facts.append((field.page_label or field.label or label_for(field.name), text))
    return facts


def _coordinates(point: Point | None) -> str:
    return f"{point.latitude:.5f}, {point.longitude:.5f}\nUSNG {to_usng(point)}" if point else ""


def _schema_for(whole: type[Schema], variant: FormVariant, *also: str) -> Schema:
    """Return a schema with only the fields that suit one variant, and those that are named in `also`."""
    schema = whole(exclude=_VARYING - {*variant.fields, *also})
    name, is_person = schema.fields["name"], variant.kind is ResourceKind.PERSONNEL
    if is_person:
        name.metadata = {"label": "Shown to others as", "description": "A label, such as Paramedic 12."}
        schema.fields["full_name"].required = not name.required
    else:
        name.metadata, name.required = {}, True
    return schema


def _saved(verb: str, resource: Resource) -> Page:
    return done(f"{verb} {name_of(resource)}.", resource_url(resource))
