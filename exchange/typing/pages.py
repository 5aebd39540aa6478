"""The catalogue's pages."""

from flask import jsonify, render_template, request, url_for

from exchange.core import events
from exchange.core.guards import actor, find, requires
from exchange.core.roles import Permission
from exchange.core.words import label_for
from exchange.typing import comparing, local_definitions, type_check
from exchange.typing.catalogue import CatalogueEntry
from exchange.typing.definitions import current_catalogue
from exchange.typing.editions.imports import is_operator
from exchange.typing.listing import ORIGINS, CatalogueTable, categories
from exchange.typing.models import Definition
from exchange.typing.schemas import DefinitionEdit, DefinitionInput
from exchange.typing.searching import search
from exchange.typing.substituting import implied_substitutions
from exchange.ui.forms import Form, current_values, form_page
from exchange.ui.pages import FORM_METHODS, PICKER_ROWS, Page, done, page_blueprint, picker_options
from exchange.ui.tables import table_page

pages = page_blueprint("typing", __name__, static_folder="static", static_url_path="/static/typing")


@pages.get("/definitions")
@requires(Permission.VIEW)
def index() -> Page:
    table = CatalogueTable(actor())
    return table_page(table, "Catalogue", template="typing/index.html", is_operator=is_operator(actor()))


@pages.get("/definitions/<int:definition_id>")
@requires(Permission.VIEW)
def show(definition_id: int) -> Page:
    definition = find(Definition, definition_id)
    entry, is_ours = definition.entry, definition.organization_id == actor().own_id
    return render_template(
        "typing/definition.html",
        definition=definition,
        entry=entry,
        origin=ORIGINS[definition.origin],
        is_ours=is_ours,
        type_label=comparing.type_label,
        figure_rows=comparing.figure_rows(entry),
        replacements=comparing.replacements(current_catalogue(), entry),
        timeline=events.timeline(definition)
        if is_ours or (definition.imported and is_operator(actor()))
        else [],
        **type_check.of_typed_figures(entry, request.args),
    )


@pages.route("/definitions/new", methods=FORM_METHODS)
@requires(Permission.KEEP_INVENTORY)
def add() -> Page:
    return form_page(
        Form(DefinitionInput(), choices=_choices()),
        lambda data: _saved(local_definitions.add_definition(actor(), **data)),
        title="Add a definition",
        lead="For what the catalogue lacks. Everyone on the exchange can see it, so that they can order it.",
        submit="Add the definition",
        back=url_for(".index"),
    )


@pages.route("/definitions/<int:definition_id>/edit", methods=FORM_METHODS)
@requires(Permission.KEEP_INVENTORY)
def edit(definition_id: int) -> Page:
    definition = find(Definition, definition_id)
    local_definitions.require_author(definition, actor())
    entry, schema = definition.entry, DefinitionEdit()
    substitutes = bool(definition.substitutions) or not implied_substitutions(entry)
    initial = current_values(
        schema, definition, minimums=local_definitions.minimum_rows(entry), substitutes=substitutes
    )
    return form_page(
        Form(schema, initial=initial, choices=_choices()),
        lambda data: _saved(local_definitions.edit_definition(definition, actor(), **data)),
        title=f"Edit {definition.name}",
        submit="Save",
        back=url_for(".show", definition_id=definition.id),
    )


@pages.get("/pickers/definitions")
@requires(Permission.VIEW)
def pick() -> Page:
    found = search(current_catalogue(), request.args.get("q", ""))[:PICKER_ROWS]
    return picker_options((one.code, one.name, _hint(one)) for one in found)


@pages.get("/pickers/definitions/choices")
@requires(Permission.VIEW)
def choices() -> Page:
    """The types and capabilities that a form should offer once a definition is picked; null for none."""
    entry = current_catalogue().named(request.args.get("definition", ""))
    return jsonify(entry and {"types": entry.types, "capabilities": list(entry.figures)})


def _choices() -> dict[str, dict[str, str]]:
    return {"category": {name: name for name in categories()}}


def _saved(definition: Definition) -> Page:
    return done(f"Saved {definition.name}.", url_for(".show", definition_id=definition.id))


def _hint(entry: CatalogueEntry) -> str:
    counted = entry.unit and f"counted in {entry.unit}"
    facts = (label_for(entry.kind), counted, entry.category, "" if entry.url else "not RTLT (FEMA's library)")
    return " · ".join(filter(None, facts))
