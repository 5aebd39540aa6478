"""The pages of a command and of its records, the public's pages, and the panels of an incident."""

from functools import partial
from typing import Any

from flask import Response, render_template, url_for
from sqlalchemy import or_
from sqlalchemy.orm import joinedload

from exchange.command.commands import complex_of
from exchange.command.facts import Facts, current_period
from exchange.command.forms.models import PLAN, Edition
from exchange.command.forms.pages import editing_page
from exchange.command.forms.plan_forms import PLAN_FORMS
from exchange.command.models import COMPLEXITIES, Command
from exchange.command.organization.chart import chart_of
from exchange.command.organization.models import Staffer, Transfer
from exchange.command.planning.models import Period
from exchange.command.public import releases
from exchange.command.public.models import Release, ReleaseState
from exchange.command.public.releases import RELEASE
from exchange.command.reports.models import Activity, GeneralMessage
from exchange.command.reports.report_forms import REPORTS
from exchange.command.urls import message_url, release_url
from exchange.core import clock
from exchange.core.access import Actor, visible
from exchange.core.database import db
from exchange.core.errors import NotFound
from exchange.core.guards import actor, find, public, requires
from exchange.core.roles import Permission
from exchange.incidents.models import Incident, IncidentState
from exchange.reimbursement.reports.spending import Spending
from exchange.ui.pages import FORM_METHODS, Page, page_blueprint
from exchange.ui.paging import Paged
from exchange.ui.queues import Queue, Task
from exchange.ui.tables import Column, Table, table_page
from exchange.ui.timelines import latest_events

pages = page_blueprint("command", __name__, static_folder="static", static_url_path="/static/command")

RECENT_EVENTS, NEWEST_RELEASES, SURPLUS_SHOWN = 8, 50, 20


@pages.get("/incidents/<int:incident_id>/command")
@requires(Permission.VIEW)
def show_command(incident_id: int) -> Page:
    command = find(Command, incident_id)
    return render_template(
        "command/command.html",
        command=command,
        facts=Facts.current(command.incident, actor()),
        complexity=COMPLEXITIES[command.complexity],
        periods=Period.of(command),
        reports=REPORTS,
        releases=Release.of(command),
        within=complex_of(command),
        timeline=latest_events(command, size=RECENT_EVENTS),
    )


@pages.get("/incidents/<int:incident_id>/organization")
@requires(Permission.VIEW)
def show_organization(incident_id: int) -> Page:
    command = find(Command, incident_id)
    return render_template(
        "command/organization.html",
        command=command,
        chart=chart_of(command.incident),
        staff=Staffer.of(command, checked_out_at=None),
        transfers=Transfer.of(command),
    )


@pages.get("/periods/<int:period_id>")
@requires(Permission.VIEW)
def show_period(period_id: int) -> Page:
    period = find(Period, period_id)
    facts = Facts.of_period(period, actor())
    return render_template(
        "command/period.html",
        command=period.command,
        period=period,
        facts=facts,
        surplus=Paged.of_list(facts.worksheet.surplus, size=SURPLUS_SHOWN),
        layouts=PLAN_FORMS,
        editions=Edition.of(period.command, period_id=period.id, form=PLAN),
    )


@pages.get("/incidents/<int:incident_id>/messages")
@requires(Permission.VIEW)
def list_messages(incident_id: int) -> Page:
    command = find(Command, incident_id)
    columns = [
        Column("Subject", lambda one: one.subject, sort=GeneralMessage.subject, link=message_url),
        Column("To", lambda one: one.to, sort=GeneralMessage.to),
        Column("From", lambda one: one.sender, sort=GeneralMessage.sender, minor=True),
        Column("Sent", lambda one: one.created_at, "time", zone=lambda _: command.timezone, minor=True),
        Column("Replies", lambda one: len(one.replies), "number"),
    ]
    rows = visible(GeneralMessage, actor()).filter_by(command_id=command.id)
    searched = [GeneralMessage.subject, GeneralMessage.text, GeneralMessage.to, GeneralMessage.sender]
    table = Table(rows, columns, search=searched)
    links = {"Send a message": url_for(".send_message", incident_id=command.id)}
    return _listing(command, table, "Messages", "No general messages (ICS 213) have been sent.", links)


@pages.get("/incidents/<int:incident_id>/log")
@requires(Permission.VIEW)
def list_activities(incident_id: int) -> Page:
    command = find(Command, incident_id)
    columns = [
        Column("When", lambda one: one.at, "time", sort=Activity.at, zone=lambda _: command.timezone),
        Column("Activity", lambda one: one.text),
        Column("Name", lambda one: one.name, sort=Activity.name, minor=True),
        Column("Position", lambda one: one.position, minor=True),
    ]
    rows = visible(Activity, actor()).filter_by(command_id=command.id).order_by(Activity.at.desc())
    table = Table(rows, columns, search=[Activity.text, Activity.name, Activity.position])
    pdf = url_for(".print_incident_form", incident_id=command.id, form="ics-214")
    links = {
        "Log an activity": url_for(".log_activity", incident_id=command.id),
        "Print the whole log (ICS 214)": pdf,
    }
    return _listing(command, table, "Activity log", "Nothing has been logged yet.", links)


@pages.get("/general-messages/<int:general_message_id>")
@requires(Permission.VIEW)
def show_message(general_message_id: int) -> Page:
    message = find(GeneralMessage, general_message_id)
    return render_template("command/message.html", message=message, command=message.command)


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


def cost_shares_panel(subject: tuple[Incident, Spending]) -> dict[str, Any] | None:
    """Show each member's share of a unified command's costs, to those who may see all of the costs."""
    incident, spending = subject
    command = db.session.scalar(visible(Command, actor()).filter_by(id=incident.id))
    if not (command and command.members and incident.requester_id in actor().overseen):
        return None
    columns = [dict(command.shares_of(cost)) for cost in (spending.to_date, spending.forecast)]
    return {"shares": [(member, *(column[member] for column in columns)) for member in command.members]}


def command_panel(incident: Incident) -> dict[str, Any] | None:
    """Link an incident to its plan or its complex. With neither, invite those who may to start a plan."""
    command = db.session.scalar(visible(Command, actor()).filter_by(id=incident.id))
    may_plan = actor().may(Permission.ORDER, incident.requester_id) and incident.state is IncidentState.OPEN
    within = complex_of(incident) if incident.requester_id in actor().overseen else None
    if not (command or may_plan or within):
        return None
    period = command and current_period(Period.of(command))
    return {"incident": incident, "command": command, "period": period, "within": within}


def releases_to_approve(viewer: Actor) -> Queue | None:
    def task(release: Release) -> Task:
        return Task(release.headline, str(release.command), release_url(release), "Review")

    if not viewer.may(Permission.SIGN):
        return None
    ours = or_(Command.requester_id == viewer.own_id, Command.members.any(organization_id=viewer.own_id))
    drafts = visible(Release, viewer).filter_by(state=ReleaseState.DRAFT).where(Release.command.has(ours))
    drafts = drafts.options(joinedload(Release.command)).order_by(Release.id)
    return Queue("Releases to approve", drafts, task, url_for("command.show_coordination"))


def _listing(command: Command, table: Table, title: str, empty: str, links: dict[str, str]) -> Page:
    context = {"command": command, "empty": empty, "actions": links if command.allows(actor()) else {}}
    return table_page(table, title, template="command/listing.html", **context)


def _newest(*conditions: Any) -> list[Release]:
    newest = releases.published().where(*conditions).order_by(Release.published_at.desc(), Release.id.desc())
    return list(db.session.scalars(newest.limit(NEWEST_RELEASES)))
