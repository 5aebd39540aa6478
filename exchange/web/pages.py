"""The home page, search results and the API reference."""

from importlib.resources import files
from typing import Any, NamedTuple

from flask import current_app, jsonify, redirect, render_template, request, url_for
from sqlalchemy import Select, select

from exchange.accounts.models import Invitation
from exchange.core.access import Actor, is_operator
from exchange.core.database import db
from exchange.core.edge import API_ROOT
from exchange.core.guards import actor, public, requires
from exchange.core.roles import Permission
from exchange.directory.models import Agreement, Organization
from exchange.inventory.models import Resource
from exchange.ui.feature import installed_features
from exchange.ui.pages import Page, page_blueprint
from exchange.ui.queues import task_lists
from exchange.web.search import MOST_PER_KIND, is_number_of, search

pages = page_blueprint("web", __name__, static_folder="static", static_url_path="/static/web")
viewer_files = page_blueprint(
    "api_viewer",
    __name__,
    static_folder=str(files("flask_swagger_ui") / "dist"),
    static_url_path="/static/swagger",
)


class ChecklistItem(NamedTuple):
    title: str
    why: str
    url: str
    is_done: bool


@pages.get("/")
@requires(Permission.VIEW)
def home() -> Page:
    sources = [source for feature in installed_features() for source in feature.queues]
    return render_template("web/home.html", queues=task_lists(actor(), sources))


@pages.get("/search")
@requires(Permission.VIEW)
def search_results() -> Page:
    words = request.args.get("q", "")[:200]
    found = search(words, actor())
    if len(exact := [one for one in found if is_number_of(one, words)]) == 1:
        return redirect(exact[0].path)
    return render_template("web/search.html", words=words, found=found, each_kind=MOST_PER_KIND)


@pages.get(f"{API_ROOT}/openapi.json")
@public
def openapi_document() -> Page:
    return jsonify(current_app.extensions["api"].document())


@pages.get("/api-reference")
@public
def api_reference() -> Page:
    return render_template("web/api_reference.html")


def checklist_panel(viewer: Actor) -> dict[str, Any] | None:
    """Show the host's admin what a new exchange still needs before anyone can lend."""
    if not is_operator(viewer):
        return None
    steps = [
        ChecklistItem(
            "Add the organizations that take part",
            "Counties, cities and districts, each below its state.",
            url_for("directory.add_organization"),
            _any(select(Organization.id).where(Organization.id != viewer.own_id)),
        ),
        ChecklistItem(
            "Add an agreement",
            "Only the members of an agreement can lend to each other.",
            url_for("directory.add_agreement"),
            _any(select(Agreement.id)),
        ),
        ChecklistItem(
            "Invite their managers",
            "Each gets a link, and chooses a password.",
            url_for("accounts.invite"),
            _any(select(Invitation.id)),
        ),
        ChecklistItem(
            "Have one of them list an inventory",
            "A manager uploads the spreadsheet that they already keep.",
            url_for("inventory.list_resources"),
            _any(select(Resource.id)),
        ),
    ]
    is_running = steps[1].is_done and steps[3].is_done
    return None if is_running else {"steps": steps}


def _any(rows: Select[int]) -> bool:
    return db.session.scalar(rows.limit(1)) is not None
