"""The catalogue as a table, ranked by its own search."""

from flask import request, url_for
from sqlalchemy import Select, case

from exchange.core.access import Actor, visible
from exchange.core.words import label_for
from exchange.typing.catalogue import ResourceKind
from exchange.typing.definitions import current_catalogue
from exchange.typing.models import Definition
from exchange.typing.searching import search
from exchange.ui.tables import Column, Filter, Table

ORIGINS = {"rtlt": "RTLT", "supplement": "Not RTLT", "local": "Not RTLT, added here"}

_COLUMNS = [
    Column(
        "Name",
        lambda one: one.name,
        sort=Definition.name,
        link=lambda one: url_for("typing.show", definition_id=one.id),
    ),
    Column("Kind", lambda one: label_for(one.kind), sort=Definition.kind, minor=True),
    Column("Category", lambda one: one.category, sort=Definition.category, minor=True),
    Column("Types", lambda one: ", ".join(map(str, one.types)) or "Single"),
    Column("RTLT ID", lambda one: one.code if one.url else ORIGINS[one.origin], sort=Definition.code),
]


class CatalogueTable(Table):
    def __init__(self, actor: Actor) -> None:
        words = request.args.get("q", "").strip()
        super().__init__(_ranked(visible(Definition, actor), words), _COLUMNS, filters=_filters(actor))
        self.searchable = True
        self.is_narrowed = self.is_narrowed or bool(words)


def categories() -> list[str]:
    return sorted({entry.category for entry in current_catalogue().entries.values()} - {""})


def _ranked(rows: Select[Definition], words: str) -> Select[Definition]:
    if not words:
        return rows.order_by(Definition.name)
    places = {entry.code: place for place, entry in enumerate(search(current_catalogue(), words))}
    rows = rows.where(Definition.code.in_(places))
    return rows.order_by(case(places, value=Definition.code)) if places else rows


def _filters(actor: Actor) -> list[Filter]:
    in_rtlt = Definition.code.in_([code for code, one in current_catalogue().entries.items() if one.url])
    sources = {
        "rtlt": ("RTLT", in_rtlt),
        "other": ("Not RTLT", ~in_rtlt),
        "ours": ("Added by us", Definition.organization_id == actor.own_id),
    }
    return [
        Filter.by("kind", "Kind", Definition.kind, ResourceKind),
        Filter("category", "Category", {name: (name, Definition.category == name) for name in categories()}),
        Filter("source", "Source", sources),
    ]
