"""Pages for missions."""

from collections.abc import Callable
from datetime import datetime
from functools import partial
from operator import attrgetter
from typing import Any

from flask import render_template, request, url_for
from sqlalchemy import Select, and_, or_, select
from sqlalchemy.orm import contains_eager, joinedload, lazyload, load_only, selectinload

from exchange.core import events
from exchange.core.access import Actor, visible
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
from exchange.missions.changes.pending import pending_extension, pending_reassignment
from exchange.missions.changes.reassignments import may_reassign
from exchange.missions.corrections import correctable
from exchange.missions.crew import links
from exchange.missions.crew.models import DayLog, Receipt
from exchange.missions.demobilization.check_out import check_out_of, required_desks, unsigned_desks
from exchange.missions.demobilization.models import Damage, SignOff
from exchange.missions.demobilization.release_plan import release_plan
from exchange.missions.ics_forms.downloads import INCIDENT_FORMS
from exchange.missions.lifecycle import lifecycle_of
from exchange.missions.models import HOMEWARD, OUTBOUND, UNFINISHED, Mission, MissionState, Mode
from exchange.missions.rosters.models import Swap
from exchange.missions.rosters.rosters import roster_seen_by
from exchange.missions.supplies.counts import tally
from exchange.missions.supplies.models import SupplyUse
from exchange.missions.t_card_board.models import Card
from exchange.missions.undo import strikable, undo_advice
from exchange.missions.urls import find_own_incident, mission_url
from exchange.orders.emac.models import SupportAgreement
from exchange.orders.emac.signing import first_signed_at
from exchange.orders.models import Line, Offer, Order
from exchange.ui.pages import Page, page_blueprint
from exchange.ui.queues import Queue, Task
from exchange.ui.tables import PAGE_ROWS, Column, Filter, Table, table_page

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
    mission = find(Mission, mission_id)
    travels = mission.mode is Mode.UNIT
    states = [state for state in _MAIN_STATES if travels or state is not MissionState.RETURNING]
    barred = {"head_home": not travels, "depart": mission.offer.awaits_signatures}
    return render_template(
        "missions/mission.html",
        mission=mission,
        stages=[mission.word_for(state) for state in states],
        moves=[one for one in lifecycle_of(mission).moves_for(mission, actor()) if not barred.get(one.name)],
        alerts=[(rule.label, rule.message(mission)) for rule in alerts.broken_by(mission)],
        timeline=events.timeline(mission, mission.offer),
        **_related_records(mission),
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
    plan = release_plan(incident)
    last = max(1, -(-len(plan) // PAGE_ROWS))
    page = min(max(1, request.args.get("page", 1, int)), last)
    return render_template(
        "missions/release_plan.html",
        incident=incident,
        plan=list(enumerate(plan, 1))[(page - 1) * PAGE_ROWS : page * PAGE_ROWS],
        page=page,
        last=last,
        desks=required_desks(incident),
    )


def _related_records(mission: Mission) -> dict[str, Any]:
    adjoins = (Mission.previous_id == mission.id) | (Mission.id == mission.previous_id)
    return {
        "card": Card.of(mission),
        "roster": roster_seen_by(actor(), mission),
        "has_link": bool(links.live_links(mission)),
        "logs": DayLog.of(mission),
        "receipts": Receipt.of(mission),
        "tally": tally(mission) if mission.mode is Mode.SUPPLY else None,
        "extension": pending_extension(mission),
        "reassignment": pending_reassignment(mission),
        "may_reassign": may_reassign(mission),
        "related": db.session.scalars(visible(Mission, actor()).where(adjoins)).all(),
        "check_out": check_out_of(mission),
        "sign_offs": SignOff.of(mission),
        "unsigned": unsigned_desks(mission),
        "damage": Damage.of(mission),
        "losses": SupplyUse.of(mission) if mission.mode is Mode.SUPPLY else [],
        "strikable": strikable(mission, actor()),
        "undo_advice": undo_advice(mission),
        "swaps": Swap.of(mission),
        "correctable": correctable(mission, actor()),
        "signed_after_departure": _signed_after_departure(mission),
    }


def _signed_after_departure(mission: Mission) -> datetime | None:
    """Return when both states signed, if a departure that was entered late lies before that."""
    if mission.departed_at and (signed_at := first_signed_at(mission.offer)):
        return signed_at if mission.departed_at < signed_at.replace(second=0, microsecond=0) else None
    return None


def tracking_links(incident: Incident) -> dict[str, Any] | None:
    return {"incident": incident} if incident.requester_id in actor().overseen else None


def check_in_link(incident: Incident) -> dict[str, Any] | None:
    """Link to check-in from the top of the page, since on a phone the tracking links are far below."""
    expected = select(Mission.id).where(Mission.incident_id == incident.id, Mission.state.in_(OUTBOUND))
    if not (actor().may(Permission.TRACK, incident.requester_id) and db.session.scalar(expected.limit(1))):
        return None
    return {"url": url_for("missions.show_desk", incident_id=incident.id), "label": "Check in a unit"}


def missions_of_incident(incident: Incident) -> dict[str, Any] | None:
    return _listing(missions_seen_by(actor()).where(Mission.incident_id == incident.id))


def missions_of_order(order: Order) -> dict[str, Any] | None:
    rows = missions_seen_by(actor()).join(Mission.offer).join(Offer.line)
    return _listing(rows.where(Line.order_id == order.id))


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


def _listing(rows: Select[Mission]) -> dict[str, Any] | None:
    missions = db.session.scalars(rows.order_by(Mission.id.desc()).limit(_PANEL_ROWS + 1)).all()
    return {"missions": missions[:_PANEL_ROWS], "has_more": len(missions) > _PANEL_ROWS} if missions else None
