"""The list of resources, and what can be done to many of them at once."""

from collections.abc import Callable
from functools import partial
from typing import Any

from flask import redirect, request, url_for
from sqlalchemy import func
from sqlalchemy.orm import joinedload, load_only

from exchange.core.access import Actor, visible
from exchange.core.database import db
from exchange.core.errors import Invalid
from exchange.core.fields import LARGEST_ID
from exchange.core.guards import actor, requires
from exchange.core.prebuilt import Narrowing, prebuilt
from exchange.core.roles import Permission
from exchange.core.words import count_of, label_for, listed
from exchange.directory.models import Organization
from exchange.inventory import upkeep
from exchange.inventory.display_status import display_statuses
from exchange.inventory.models import Resource
from exchange.inventory.schemas import inputs
from exchange.inventory.search.filters import by_words
from exchange.inventory.search.queries import narrowing_for
from exchange.inventory.urls import name_of, resource_url
from exchange.inventory.vocabulary import Sharing, Status
from exchange.typing.catalogue import ResourceKind
from exchange.ui.forms import Form, form_page
from exchange.ui.pages import FORM_METHODS, PICKER_ROWS, Page, done, page_blueprint, picker_options
from exchange.ui.tables import Column, Filter, Table, table_page

NAMES_SHOWN = 5

_OWNERS_NAME = func.coalesce(func.nullif(Resource.full_name, ""), Resource.name)
LISTING_LOADS = [
    load_only(
        *(
            Resource.code,
            Resource.name,
            Resource.full_name,
            Resource.owner_id,
            Resource.definition_id,
            Resource.type,
        ),
        *(Resource.sharing, Resource.quantity, Resource.status, Resource.confirmed_at, Resource.capabilities),
    ),
    joinedload(Resource.owner).load_only(Organization.name),
]
_SEEN_BY = {Sharing.OWNER: "Only us", Sharing.PARTNERS: "Partners", Sharing.EVERYONE: "Everyone"}


# This blueprint also serves the templates and the stylesheet of the whole package.
pages = page_blueprint(
    "inventory", "exchange.inventory", static_folder="static", static_url_path="/static/inventory"
)


def columns_for(*, only_ours: bool) -> list[Column]:
    seen_by = Column("Seen by", lambda one: _SEEN_BY[one.sharing], sort=Resource.sharing, minor=True)
    return [
        Column("Name", name_of, sort=_OWNERS_NAME if only_ours else Resource.name, link=resource_url),
        Column("What it is", lambda one: one.title),
        seen_by if only_ours else Column("Owner", lambda one: one.owner.name, minor=True),
        Column("Quantity", lambda one: one.quantity, "number", sort=Resource.quantity, minor=True),
        Column("Status", display_statuses, "status", in_bulk=True),
        Column("To check", _to_check, "status", sort=Resource.confirmed_at, minor=True),
    ]


def _to_check(resource: Resource) -> str | None:
    return "short_of_type" if resource.shortfalls else "stale" if resource.is_stale else None


@pages.get("/resources")
@requires(Permission.VIEW)
def list_resources() -> Page:
    return table_page(_table(), "Resources", template="inventory/list.html")


@pages.post("/resources/chosen")
@requires(Permission.KEEP_INVENTORY)
def act_on_chosen() -> Page:
    """Confirm or edit the ticked rows. The query string has the filters that define "every row" here."""
    ids = _ids_in(request.form.getlist("ids"))
    if request.form.get("every_row"):
        ids = _table().ids()
    if not ids:
        raise Invalid("Tick at least one resource first.")
    if request.form.get("action") == "edit":
        chosen = ",".join(str(resource.id) for resource in upkeep.chosen(ids, actor()))
        return redirect(url_for(".edit_chosen", ids=chosen), 303)
    confirmed = upkeep.confirm_all(actor(), ids=ids)
    return done(f"Confirmed {count_of(len(confirmed), 'resource')}.", url_for(".list_resources"))


@pages.route("/resources/bulk-edit", methods=FORM_METHODS)
@requires(Permission.KEEP_INVENTORY)
def edit_chosen() -> Page:
    def save(data: dict[str, Any]) -> Page:
        upkeep.edit_all(actor(), ids=ids, **data)
        return done(f"Changed {how_many}.", back)

    ids, back = _ids_in(request.args.get("ids", "").split(",")), url_for(".list_resources")
    names = [name_of(resource) for resource in upkeep.chosen(ids, actor())]
    how_many = count_of(len(names), "resource")
    shown = names[:NAMES_SHOWN] + [f"{len(names) - NAMES_SHOWN} more"] * (len(names) > NAMES_SHOWN)
    lead = f"{listed(shown)}. What you leave blank stays as it is."
    form = Form(inputs.BulkChanges())
    return form_page(form, save, title=f"Edit {how_many}", lead=lead, submit="Save", back=back)


@pages.get("/pickers/resources")
@requires(Permission.VIEW)
def pick_own() -> Page:
    conditions, parameters = _with_words()
    own = visible(Resource, actor()).where(Resource.owner_id == actor().own_id, *conditions)
    rows = own.where(Resource.status != Status.RETIRED).order_by(Resource.name).limit(PICKER_ROWS)
    return picker_options((one.id, name_of(one), one.title) for one in db.session.scalars(rows, parameters))


def _table() -> Table:
    only_ours = request.args.get("whose", _whose_by_default(actor())) == "ours"
    table = _prebuilt_table(actor(), only_ours)(narrowed_by=_with_words())
    table.searchable = True  # the words are looked up in the search index, not in columns
    return table


def _whose_by_default(viewer: Actor) -> str:
    return "ours" if viewer.may(Permission.KEEP_INVENTORY) else ""


@prebuilt
def _prebuilt_table(viewer: Actor, only_ours: bool) -> Callable[..., Table]:
    ours = Resource.owner_id == viewer.own_id
    statuses = {"in_use": ("Not retired", Resource.status != Status.RETIRED)}
    statuses |= {str(one): (label_for(one), Resource.status == one) for one in Status}
    statuses["available"] = ("In service", Resource.status == Status.AVAILABLE)
    owners = {"ours": ("Ours", ours), "others": ("Shared with us", ~ours)}
    kinds = {str(kind): (label_for(kind), Resource.of_kind(kind)) for kind in ResourceKind}
    needs = {"stale": ("Checking", Resource.stale()), "untyped": ("Typing", Resource.definition_id.is_(None))}
    filters = [
        Filter("whose", "Whose", owners, _whose_by_default(viewer)),
        Filter("kind", "Kind", kinds),
        Filter("status", "Status", statuses, "in_use"),
        Filter("checked", "Needs", needs),
    ]
    rows = visible(Resource, viewer).options(*LISTING_LOADS)
    rows = rows.order_by(Resource.definition_id.is_(None), _OWNERS_NAME if only_ours else Resource.name)
    columns = columns_for(only_ours=only_ours)
    return partial(Table, rows, columns, filters=filters, may_be_vast=not only_ours, is_prebuilt=True)


def _with_words() -> Narrowing:
    return narrowing_for(by_words(request.args.get("q", ""), actor().own_id))


def _ids_in(texts: list[str]) -> list[int]:
    given = [text for text in texts if text]
    if not all(text.isascii() and text.isdigit() and len(text) < len(str(LARGEST_ID)) for text in given):
        raise Invalid("Choose resources by ticking them in the list.")
    return [int(text) for text in given]
