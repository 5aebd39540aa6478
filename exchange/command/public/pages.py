"""The pages of releases, both the command's own and the public's."""

from functools import partial
from typing import Any

from flask import Response, render_template, url_for
from sqlalchemy import or_
from sqlalchemy.orm import joinedload

from exchange.command.forms.pages import editing_page
from exchange.command.models import Command
from exchange.command.public import releases
from exchange.command.public.models import Release, ReleaseState
from exchange.command.public.releases import RELEASE
from exchange.command.urls import release_url
from exchange.core import clock
from exchange.core.access import Actor, visible
from exchange.core.database import db
from exchange.core.errors import NotFound
from exchange.core.guards import actor, find, public, requires
from exchange.core.roles import Permission
from exchange.ui.feature import Queue, Task
from exchange.ui.pages import FORM_METHODS, Page, page_blueprint

pages = page_blueprint("command", __name__)

NEWEST_SHOWN = 50


@pages.get("/news-releases/<int:news_release_id>")
@requires(Permission.VIEW)
def show_release(news_release_id: int) -> Page:
    release = find(Release, news_release_id)
    totals = release.totals or releases.totals_of(release.command, actor())
    return render_template("command/release.html", release=release, command=release.command, totals=totals)


@pages.route("/news-releases/<int:news_release_id>/edit", methods=FORM_METHODS)
@requires(Permission.ORDER)
def edit_release(news_release_id: int) -> Page:
    release = find(Release, news_release_id)
    save = partial(releases.edit_release, release, actor())
    placing = {"zone": release.timezone, "back": release_url(release), "title": "Edit the release"}
    return editing_page(RELEASE, release.paper, save, **placing)


@pages.get("/public")
@pages.get("/public/<int:news_release_id>")
@public
def show_public(news_release_id: int | None = None) -> Page:
    shown = _newest(*([] if news_release_id is None else [Release.id == news_release_id]))
    if news_release_id is not None and not shown:
        raise NotFound("There is no such release, or it has been withdrawn.")
    return render_template("command/public.html", releases=shown, bare=True)


@pages.get("/public/feed.atom")
@public
def public_feed() -> Response:
    shown = _newest()
    updated = shown[0].published_at if shown else clock.now()
    feed = render_template("command/feed.xml", releases=shown, updated=updated)
    return Response(feed, mimetype="application/atom+xml")


def releases_to_approve(viewer: Actor) -> Queue | None:
    def task(release: Release) -> Task:
        return Task(release.headline, str(release.command), release_url(release), "Review")

    if not viewer.may(Permission.SIGN):
        return None
    ours = or_(Command.requester_id == viewer.own_id, Command.members.any(organization_id=viewer.own_id))
    drafts = visible(Release, viewer).filter_by(state=ReleaseState.DRAFT).where(Release.command.has(ours))
    drafts = drafts.options(joinedload(Release.command)).order_by(Release.id)
    return Queue.of("Releases to approve", drafts, task, url_for("command.show_coordination"))


def _newest(*conditions: Any) -> list[Release]:
    newest = releases.published().where(*conditions).order_by(Release.published_at.desc(), Release.id.desc())
    return list(db.session.scalars(newest.limit(NEWEST_SHOWN)))
