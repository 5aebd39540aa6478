"""Pages for missions."""

from collections.abc import Callable
from functools import partial
from operator import attrgetter
from typing import Any

from flask import render_template, url_for
from sqlalchemy import Select, and_, bindparam, or_, select
from sqlalchemy.orm import contains_eager, joinedload, lazyload, load_only, selectinload

from exchange.core.access import Actor, visible, visible_among
from exchange.core.database import db
from exchange.core.guards import actor, find, requires
from exchange.core.prebuilt import prebuilt
from exchange.core.roles import Permission
from exchange.core.tokens import reply_holds_secret
from exchange.directory.models import Organization
from exchange.documents.forms import qr_code
from exchange.incidents.models import Incident
from exchange.inventory.models import Resource
from exchange.missions.accountability import alerts
from exchange.missions.crew import links
from exchange.missions.demobilization.check_out import required_desks
from exchange.missions.demobilization.release_plan import release_plan
from exchange.missions.details import details_of, fetch_to_show
from exchange.missions.ics_forms.downloads import INCIDENT_FORMS
from exchange.missions.lifecycle import lifecycle_of
from exchange.missions.models import HOMEWARD, OUTBOUND, UNFINISHED, Mission, MissionState, Mode
from exchange.missions.urls import find_own_incident, mission_url
from exchange.orders.emac.models import SupportAgreement
from exchange.orders.models import Line, Offer, Order
from exchange.ui.pages import Page, page_blueprint
from exchange.ui.paging import Paged
from exchange.ui.queues import Queue, Task
from exchange.ui.tables import Column, Filter, Table, table_page
from exchange.ui.timelines import latest_events

_MAIN_STATES = [*UNFINISHED, MissionState.HOME]
_PANEL_ROWS = 20
_ZONE = attrgetter("timezone")

pages = page_blueprint("missions", __name__, static_folder="static", static_url_path="/static/missions")


_LISTING_LOADS = [
    load_only(
        Mission.code, Mission.state, Mission.mode, Mission.until, Mission.resource_id, Mission.incident_id
    ),
    contains_eager(Mission.resource).options(
        load_only(Resource.name, Resource.owner_id),
        joinedload(Resource.owner).load_only(Organization.name),
        lazyload(Resource.definition),
    ),
    contains_eager(Mission.incident),
]


def missions_seen_by(viewer: Actor) -> Select[Mission]:
    return visible(Mission, viewer).options(selectinload(Mission.resource), selectinload(Mission.incident))


@pages.get("/missions")
@requires(Permission.VIEW)
def list_missions() -> Page:
    table = _missions_table(actor())()
    return table_page(table, "Missions", empty="No missions. Accepting an offer makes one.")


@prebuilt
def _missions_table(viewer: Actor) -> Callable[[], Table]:
    lent = viewer.oversees(Mission.provider_id)
    return partial(
        Table,
        visible(Mission, viewer).join(Mission.resource).join(Mission.incident).options(*_LISTING_LOADS),
        [
            Column("Mission", lambda one: one.number, sort=Mission.id, link=mission_url),
            Column("Resource", lambda one: one.resource.name, sort=Resource.name),
            Column("From", lambda one: one.resource.owner.name, minor=True),
            Column("Incident", lambda one: one.incident.name, sort=Incident.name, minor=True),
            Column("Until", lambda one: one.until, "time", Mission.until, zone=_ZONE, minor=True),
            Column("Status", lambda one: one.stage, "status", sort=Mission.state),
        ],
        search=[Mission.number, Resource.name, Incident.name],
        filters=[
            Filter("side", "Side", {"lent": ("Lent", lent), "borrowed": ("Borrowed", ~lent)}),
            Filter.by("state", "Status", Mission.state, MissionState),
            Filter("attention", "Needs attention", _alert_filters(viewer)),
        ],
        is_prebuilt=True,
    )


@pages.get("/missions/<int:mission_id>")
@requires(Permission.VIEW)
def show_mission(mission_id: int) -> Page:
    mission = fetch_to_show(mission_id, actor())
    travels = mission.mode is Mode.UNIT
    states = [state for state in _MAIN_STATES if travels or state is not MissionState.RETURNING]
    barred = {"head_home": not travels, "depart": mission.offer.awaits_signatures}
    return render_template(
        "missions/mission.html",
        mission=mission,
        stages=[mission.word_for(state) for state in states],
        moves=[one for one in lifecycle_of(mission).moves_for(mission, actor()) if not barred.get(one.name)],
        alerts=[(rule.label, rule.message(mission)) for rule in alerts.broken_by(mission)],
        timeline=latest_events(mission, mission.offer),
        **details_of(mission, actor()),
    )


@pages.post("/missions/<int:mission_id>/crew-link")
@requires(Permission.TRACK)
def issue_link(mission_id: int) -> Page:
    mission = find(Mission, mission_id)
    reply_holds_secret()
    url = links.issue_link(mission, actor())
    return render_template("missions/crew_link.html", mission=mission, secret=url, qr=qr_code(url))


@pages.get("/incidents/<int:incident_id>/forms")
@requires(Permission.VIEW)
def list_forms(incident_id: int) -> Page:
    incident = find_own_incident(incident_id)
    forms = [(name, form.title, form.parts(incident)) for name, form in INCIDENT_FORMS.items()]
    return render_template("missions/forms.html", incident=incident, forms=forms)


@pages.get("/incidents/<int:incident_id>/release-plan")
@requires(Permission.VIEW)
def show_release_plan(incident_id: int) -> Page:
    incident = find_own_incident(incident_id)
    return render_template(
        "missions/release_plan.html",
        incident=incident,
        plan=Paged.of_list(release_plan(incident)),
        desks=required_desks(incident),
    )


def tracking_links(incident: Incident) -> dict[str, Any] | None:
    return {"incident": incident} if incident.requester_id in actor().overseen else None


def check_in_link(incident: Incident) -> dict[str, Any] | None:
    """Link to check-in from the top of the page, since on a phone the tracking links are far below."""
    expected = select(Mission.id).where(Mission.incident_id == incident.id, Mission.state.in_(OUTBOUND))
    if not (actor().may(Permission.TRACK, incident.requester_id) and db.session.scalar(expected.limit(1))):
        return None
    return {"url": url_for("missions.show_desk", incident_id=incident.id), "label": "Check in a unit"}


def missions_of_incident(incident: Incident) -> dict[str, Any] | None:
    return _listing(incident)


def missions_of_order(order: Order) -> dict[str, Any] | None:
    return _listing(order) if any(line.offers for line in order.lines) else None


def mission_link(offer: Offer) -> dict[str, Any] | None:
    mission = db.session.scalar(visible(Mission, actor()).filter_by(offer_id=offer.id))
    return {"url": mission_url(mission), "label": f"Open {mission}"} if mission else None


def ics_213rr_link(order: Order) -> dict[str, Any]:
    return {"url": url_for("missions.order_form", order_id=order.id), "label": "ICS 213RR"}


def printed_agreement_link(agreement: SupportAgreement) -> dict[str, Any]:
    url = url_for("missions.offer_form", offer_id=agreement.offer_id)
    return {"url": url, "label": "Print the agreement"}


def movements_to_record(viewer: Actor) -> Queue | None:
    def task(mission: Mission) -> Task:
        label = lifecycle_of(mission).moves_for(mission, actor())[0].label
        return Task(mission.resource.name, mission.incident.name, mission_url(mission), label, mission.stage)

    if not viewer.may(Permission.TRACK):
        return None
    providers_turn = [MissionState.COMMITTED, *HOMEWARD]
    ours = or_(
        and_(Mission.provider_id == viewer.own_id, Mission.state.in_(providers_turn)),
        and_(Mission.requester_id == viewer.own_id, Mission.state == MissionState.EN_ROUTE),
    )
    unsigned = and_(Mission.state == MissionState.COMMITTED, Mission.offer.has(Offer.awaits_signatures))
    rows = missions_seen_by(viewer).where(ours, ~unsigned).order_by(Mission.needed_by)
    return Queue("Movements to record", rows, task, url_for("missions.list_missions"))


def _alert_filters(viewer: Actor) -> dict[str, Any]:
    scope = Mission.visible_to(viewer)
    kinds = {str(kind): (rule.label, alerts.has_alert([kind], scope)) for kind, rule in alerts.RULES.items()}
    return {"overdue": ("Overdue", alerts.has_alert(alerts.OVERDUE, scope)), **kinds}


def _listing(subject: Incident | Order) -> dict[str, Any] | None:
    latest = _latest_missions(actor(), type(subject))
    missions = db.session.scalars(latest, {"subject_id": subject.id, **actor().parameters}).all()
    return {"missions": missions[:_PANEL_ROWS], "has_more": len(missions) > _PANEL_ROWS} if missions else None


@prebuilt
def _latest_missions(viewer: Actor, of: type[Incident | Order]) -> Select[Mission]:
    offers = select(Offer.id).join(Offer.line).where(Line.order_id == bindparam("subject_id"))
    is_its = Mission.offer_id.in_(offers) if of is Order else Mission.incident_id == bindparam("subject_id")
    ids = visible_among(Mission, viewer, is_its).with_only_columns(Mission.id)
    latest = ids.order_by(Mission.id.desc()).limit(_PANEL_ROWS + 1).correlate(None)
    rows = select(Mission).where(Mission.id.in_(latest)).join(Mission.resource).join(Mission.incident)
    return rows.options(*_LISTING_LOADS).order_by(Mission.id.desc())
