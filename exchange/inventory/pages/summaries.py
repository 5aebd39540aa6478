"""An owner's inventory as a whole: its totals, what it keeps back, and what needs attention."""

from typing import Any

from flask import render_template, request, url_for
from sqlalchemy import exists, func, select

from exchange.core.access import Actor, visible
from exchange.core.database import db
from exchange.core.guards import actor, requires
from exchange.core.roles import Permission
from exchange.directory.models import Organization
from exchange.inventory import availability, notices, resources
from exchange.inventory.models import KeepBack, Resource
from exchange.inventory.schemas import inputs
from exchange.inventory.totals import totals_of
from exchange.inventory.urls import resource_url
from exchange.ui.controls import Picked
from exchange.ui.forms import Form, form_page
from exchange.ui.pages import FORM_METHODS, Page, done, page_blueprint
from exchange.ui.queues import ComputedQueue, Task

pages = page_blueprint("inventory", __name__)


@pages.get("/resources/totals")
@requires(Permission.VIEW)
def show_totals() -> Page:
    default = "ours" if actor().may(Permission.KEEP_INVENTORY) else "all"
    ours = request.args.get("whose", default) == "ours"
    totals = totals_of(actor(), actor().own_id if ours else None)
    return render_template("inventory/totals.html", totals=totals, ours=ours)


@pages.route("/resources/keep-back", methods=FORM_METHODS)
@requires(Permission.KEEP_INVENTORY)
def keep_back() -> Page:
    def save(data: dict[str, Any]) -> Page:
        level = resources.set_keep_back(actor(), **data)
        return done(f"You keep {level.quantity:,} of {level.definition.name} at home.", url_for(".keep_back"))

    own = db.session.scalars(visible(KeepBack, actor()).filter_by(owner_id=actor().own_id))
    levels = sorted(own, key=lambda level: level.definition.name)
    values = {
        one.definition.code: {
            "definition": Picked(one.definition.code, one.definition.name),
            "quantity": one.quantity,
        }
        for one in levels
    }
    form = Form(inputs.KeepBackInput(), initial=values.get(request.args.get("definition", "")))
    pools = availability.pools_now(actor().own_id)
    return form_page(form, save, template="inventory/keep_back.html", levels=levels, pools=pools)


def inventory_tasks(user: Actor) -> ComputedQueue | None:
    """Return the home-page queue: list some resources, or if there are some, keep them up to date."""
    if not user.may(Permission.KEEP_INVENTORY):
        return None
    ours = Resource.owner_id == user.own_id
    any_stale = exists().where(ours, Resource.stale())
    needs_a_look = ~exists().where(ours) | any_stale | notices.may_have_reminders(ours)
    rows = select(Organization.id).where(Organization.id == user.own_id, needs_a_look)
    return ComputedQueue("Your inventory", rows, _inventory_tasks, url_for("inventory.list_resources"))


def _inventory_tasks(user: Actor) -> list[Task]:
    ours = Resource.owner_id == user.own_id
    if not db.session.scalar(select(Resource.id).where(ours).limit(1)):
        detail = "Start from the spreadsheet that you already keep."
        return [Task("List what you could lend", detail, url_for("imports.upload"), "Import")]
    tasks = [
        Task(due.title, due.detail, resource_url(due.resource), due.action)
        for due in notices.reminders_for(ours)
    ]
    if stale := db.session.scalar(select(func.count(Resource.id)).where(ours, Resource.stale())):
        detail = "Partners see them marked as stale."
        tasks.insert(0, Task(notices.stale_title(stale), detail, notices.STALE_PATH, "Check"))
    return tasks
