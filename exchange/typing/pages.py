"""The catalogue's pages."""

import re
from collections.abc import Mapping
from typing import Any, Protocol

from flask import jsonify, render_template, request
from marshmallow import ValidationError
from sqlalchemy import Select, case

from exchange.core import events
from exchange.core.access import Actor, is_operator, visible
from exchange.core.guards import actor, find, requires
from exchange.core.roles import Permission
from exchange.core.words import label_for
from exchange.typing import comparing
from exchange.typing.capabilities import CAPABILITIES, Capability, assess, shortfalls_against
from exchange.typing.catalogue import CatalogueEntry, ResourceKind
from exchange.typing.definitions import current_catalogue
from exchange.typing.models import Definition
from exchange.typing.schemas import MeasuredQuery
from exchange.typing.searching import search
from exchange.typing.urls import definition_url
from exchange.ui.pages import PICKER_ROWS, Page, page_blueprint, picker_options
from exchange.ui.tables import Column, Filter, Table, table_page

pages = page_blueprint("typing", __name__, static_folder="static", static_url_path="/static/typing")

ORIGINS = {"rtlt": "RTLT", "supplement": "Not RTLT", "local": "Not RTLT, added here"}

_COLUMNS = [
    Column("Name", lambda one: one.name, sort=Definition.name, link=definition_url),
    Column("Kind", lambda one: label_for(one.kind), sort=Definition.kind, minor=True),
    Column("Category", lambda one: one.category, sort=Definition.category, minor=True),
    Column("Types", lambda one: ", ".join(map(str, one.types)) or "Single"),
    Column("RTLT ID", lambda one: one.code if one.url else ORIGINS[one.origin], sort=Definition.code),
]


class CatalogueTable(Table):
    def __init__(self, actor: Actor) -> None:
        words = request.args.get("q", "").strip()
        rows = _order_by_relevance(visible(Definition, actor), words)
        super().__init__(rows, _COLUMNS, filters=_filters(actor))
        self.searchable = True
        self.is_narrowed = self.is_narrowed or bool(words)


class TypedResource(Protocol):
    definition: Definition | None
    type: int | None
    capabilities: dict[str, float]


@pages.get("/definitions")
@requires(Permission.VIEW)
def list_definitions() -> Page:
    table = CatalogueTable(actor())
    return table_page(table, "Catalogue", template="typing/index.html", is_operator=is_operator(actor()))


@pages.get("/definitions/<int:definition_id>")
@requires(Permission.VIEW)
def show_definition(definition_id: int) -> Page:
    definition = find(Definition, definition_id)
    entry, is_ours = definition.entry, definition.organization_id == actor().own_id
    shows_timeline = is_ours or (definition.imported and is_operator(actor()))
    return render_template(
        "typing/definition.html",
        definition=definition,
        entry=entry,
        origin=ORIGINS[definition.origin],
        is_ours=is_ours,
        type_label=comparing.type_label,
        figure_rows=comparing.figure_rows(entry),
        replacements=comparing.replacements(current_catalogue(), entry),
        timeline=events.timeline(definition) if shows_timeline else [],
        **_type_check(entry, request.args),
    )


@pages.get("/pickers/definitions")
@requires(Permission.VIEW)
def pick() -> Page:
    found = search(current_catalogue(), request.args.get("q", ""))[:PICKER_ROWS]
    return picker_options((one.code, one.name, _hint(one)) for one in found)


@pages.get("/pickers/definitions/choices")
@requires(Permission.VIEW)
def choices() -> Page:
    """Return the types and capabilities that a form should offer for a definition; null if it is unknown."""
    entry = current_catalogue().named(request.args.get("definition", ""))
    return jsonify(entry and {"types": entry.types, "capabilities": list(entry.figures)})


def resource_panel(resource: TypedResource) -> dict[str, Any] | None:
    """Show which types a resource meets, if anything that its definition requires has been measured."""
    if resource.definition is None:
        return None
    entry = resource.definition.entry
    if not any(one.key in resource.capabilities for one in _required_capabilities(entry)):
        return None
    return {
        "definition": resource.definition,
        "claimed": resource.type,
        "short": shortfalls_against(entry, resource.type, resource.capabilities),
        "assessment": assess(entry, resource.capabilities),
    }


def _hint(entry: CatalogueEntry) -> str:
    counted = entry.unit and f"counted in {entry.unit}"
    facts = (label_for(entry.kind), counted, entry.category, "" if entry.url else "not RTLT (FEMA's library)")
    return " · ".join(filter(None, facts))


def _type_check(entry: CatalogueEntry, entered: Mapping[str, str]) -> dict[str, Any]:
    asked = _required_capabilities(entry)
    typed = {one.key: text for one in asked if (text := entered.get(one.key, "").strip())}
    plain = {key: re.sub(r",(?=[0-9]{3}\b)", "", text) for key, text in typed.items()}
    try:
        assessment, errors = assess(entry, MeasuredQuery().load(plain)) if typed else None, {}
    except ValidationError as error:
        assessment, errors = None, error.messages_dict
    return {"asked": asked, "typed": typed, "assessment": assessment, "errors": errors}


def _required_capabilities(entry: CatalogueEntry) -> list[Capability]:
    return [CAPABILITIES[key] for key in entry.figures if any(key in row for row in entry.minimums.values())]


def _order_by_relevance(rows: Select[Definition], words: str) -> Select[Definition]:
    if not words:
        return rows.order_by(Definition.name)
    places = {entry.code: place for place, entry in enumerate(search(current_catalogue(), words))}
    rows = rows.where(Definition.code.in_(places))
    return rows.order_by(case(places, value=Definition.code)) if places else rows


def _filters(actor: Actor) -> list[Filter]:
    catalogue = current_catalogue()
    in_rtlt = Definition.code.in_([code for code, one in catalogue.entries.items() if one.url])
    sources = {
        "rtlt": ("RTLT", in_rtlt),
        "other": ("Not RTLT", ~in_rtlt),
        "ours": ("Added by us", Definition.organization_id == actor.own_id),
    }
    categories = {name: (name, Definition.category == name) for name in catalogue.categories()}
    return [
        Filter.by("kind", "Kind", Definition.kind, ResourceKind),
        Filter("category", "Category", categories),
        Filter("source", "Source", sources),
    ]
