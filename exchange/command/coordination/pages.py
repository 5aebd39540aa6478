"""The pages of EOCs, Area Commands and MAC Groups."""

from collections.abc import Callable
from typing import Any

from flask import render_template, url_for
from sqlalchemy import select
from sqlalchemy.orm import selectinload

from exchange.command.coordination import eocs, groups, schemas
from exchange.command.coordination.actions import incident_choices
from exchange.command.coordination.models import GROUP_KINDS, LEVELS, STRUCTURES, CoordinatingBody, Eoc, Group
from exchange.command.coordination.standings import standings_of
from exchange.command.models import Command
from exchange.command.urls import body_url
from exchange.core.access import visible
from exchange.core.database import db
from exchange.core.guards import actor, find, requires
from exchange.core.roles import Permission
from exchange.incidents.models import Incident, IncidentState
from exchange.ui.forms import Form, form_page
from exchange.ui.pages import FORM_METHODS, Page, done, page_blueprint
from exchange.ui.timelines import latest_events

pages = page_blueprint("command", __name__)

_WORDS = {"levels": LEVELS, "structures": STRUCTURES, "kinds": GROUP_KINDS}


@pages.get("/coordination")
@requires(Permission.VIEW)
def show_coordination() -> Page:
    commands = visible(Command, actor()).where(Command.incident.has(state=IncidentState.OPEN))
    commands = commands.options(selectinload(Command.members)).order_by(Command.id.desc())
    return render_template(
        "command/coordination.html",
        commands=db.session.scalars(commands).all(),
        eocs=db.session.scalars(visible(Eoc, actor()).order_by(Eoc.level, Eoc.name)).all(),
        groups=db.session.scalars(visible(Group, actor()).order_by(Group.id.desc())).all(),
        **_WORDS,
    )


@pages.get("/eocs/<int:eoc_id>")
@requires(Permission.VIEW)
def show_eoc(eoc_id: int) -> Page:
    eoc = find(Eoc, eoc_id)
    return render_template("command/eoc.html", eoc=eoc, standings=standings_of(eoc, actor()), **_WORDS)


@pages.get("/coordinating-groups/<int:coordinating_group_id>")
@requires(Permission.VIEW)
def show_group(coordinating_group_id: int) -> Page:
    group = find(Group, coordinating_group_id)
    facts = {"standings": standings_of(group, actor()), "timeline": latest_events(group)}
    return render_template("command/group.html", group=group, **facts, **_WORDS)


@pages.route("/eocs/new", methods=FORM_METHODS)
@requires(Permission.ORDER)
def add_eoc() -> Page:
    form = Form(schemas.EocInput(), choices=incident_choices(None))
    return _creation_page(form, eocs.add_eoc, "Set up an EOC")


@pages.route("/coordinating-groups/new", methods=FORM_METHODS)
@requires(Permission.ROUTE)
def form_group() -> Page:
    form = Form(schemas.CoordinatingGroupInput(), choices=incident_choices(None, overseen=True))
    return _creation_page(form, groups.form_group, "Form a group")


def support_panel(incident: Incident) -> dict[str, Any] | None:
    """Show those who run an incident which EOCs and groups support it."""
    if incident.requester_id not in actor().overseen:
        return None
    centers = db.session.scalars(select(Eoc).where(Eoc.incidents.any(Incident.id == incident.id))).all()
    above = groups.groups_over(incident)
    return {"eocs": centers, "groups": above, "url_of": body_url, **_WORDS} if centers or above else None


def _creation_page(form: Form, verb: Callable[..., CoordinatingBody], title: str) -> Page:
    def save(data: dict[str, Any]) -> Page:
        body = verb(actor(), **data)
        return done(f"{body} is ready.", body_url(body))

    return form_page(form, save, title=title, submit="Save", back=url_for(".show_coordination"))
