"""Pages for missions."""

from datetime import datetime
from typing import Any

from flask import render_template, url_for
from sqlalchemy import Select, and_, or_, select
from sqlalchemy.orm import selectinload

from exchange.core import events
from exchange.core.access import Actor, visible
from exchange.core.database import db
from exchange.core.guards import actor, find, requires
from exchange.core.roles import Permission
from exchange.incidents.models import Incident
from exchange.inventory.models import Resource
from exchange.missions.accountability import alerts
from exchange.missions.changes.pending import pending_extension, pending_reassignment
from exchange.missions.changes.reassignments import may_reassign
from exchange.missions.corrections import correctable
from exchange.missions.crew.links import live_links
from exchange.missions.crew.models import DayLog, Receipt
from exchange.missions.demobilization.check_out import check_out_of, unsigned_desks
from exchange.missions.demobilization.models import Damage, SignOff
from exchange.missions.doors import mission_url, pages
from exchange.missions.lifecycle import lifecycle_of
from exchange.missions.models import OUTBOUND, UNFINISHED, Mission, MissionState, Mode
from exchange.missions.rosters.models import Swap
from exchange.missions.rosters.rosters import roster_seen_by
from exchange.missions.supplies.counts import tally
from exchange.missions.supplies.models import SupplyUse
from exchange.missions.t_card_board.models import Card
from exchange.missions.undo import strikable, way_back
from exchange.orders.emac.signing import first_signed_at
from exchange.orders.models import Line, Offer, Order
from exchange.ui.feature import Queue, Task
from exchange.ui.pages import Page
from exchange.ui.tables import Column, Filter, Table, table_page

_PATH = [*UNFINISHED, MissionState.HOME]
_LISTED = 20


def missions_seen_by(viewer: Actor) -> Select[Mission]:
    return visible(Mission, viewer).options(selectinload(Mission.resource), selectinload(Mission.incident))


@pages.get("/missions")
@requires(Permission.VIEW)
def list_missions() -> Page:
    lent = actor().oversees(Mission.provider_id)
    table = Table(
        missions_seen_by(actor()).join(Mission.resource).join(Mission.incident),
        [
            Column("Mission", lambda one: one.number, sort=Mission.id, link=mission_url),
            Column("Resource", lambda one: one.resource.name, sort=Resource.name),
            Column("From", lambda one: one.resource.owner.name, minor=True),
            Column("Incident", lambda one: one.incident.name, sort=Incident.name, minor=True),
            Column("Until", lambda one: one.until, "time", Mission.until, zone=_zone_of, minor=True),
            Column("Status", lambda one: one.stage, "status", sort=Mission.state),
        ],
        search=[Mission.number, Resource.name, Incident.name],
        filters=[
            Filter("side", "Side", {"lent": ("Lent", lent), "borrowed": ("Borrowed", ~lent)}),
            Filter.by("state", "Status", Mission.state, MissionState),
            Filter("attention", "Needs attention", _attention()),
        ],
    )
    return table_page(table, "Missions", empty="No missions. Accepting an offer makes one.")


@pages.get("/missions/<int:mission_id>")
@requires(Permission.VIEW)
def show_mission(mission_id: int) -> Page:
    mission = find(Mission, mission_id)
    travels = mission.mode is Mode.UNIT
    barred = {"head_home": not travels, "depart": mission.offer.awaits_signatures}
    return render_template(
        "missions/mission.html",
        mission=mission,
        stages=[mission.word_for(state) for state in _PATH if travels or state is not MissionState.RETURNING],
        moves=[one for one in lifecycle_of(mission).moves_for(mission, actor()) if not barred.get(one.name)],
        alerts=[(rule.label, rule.says(mission)) for rule in alerts.broken_by(mission)],
        timeline=events.timeline(mission, mission.offer),
        **_particulars(mission),
    )


def _particulars(mission: Mission) -> dict[str, Any]:
    related = visible(Mission, actor()).where(
        (Mission.previous_id == mission.id) | (Mission.id == mission.previous_id)
    )
    return {
        "card": Card.of(mission),
        "roster": roster_seen_by(actor(), mission),
        "has_link": bool(live_links(mission)),
        "logs": DayLog.of(mission),
        "receipts": Receipt.of(mission),
        "tally": tally(mission) if mission.mode is Mode.SUPPLY else None,
        "extension": pending_extension(mission),
        "reassignment": pending_reassignment(mission),
        "may_reassign": may_reassign(mission),
        "related": db.session.scalars(related).all(),
        "check_out": check_out_of(mission),
        "sign_offs": SignOff.of(mission),
        "unsigned": unsigned_desks(mission),
        "damage": Damage.of(mission),
        "losses": SupplyUse.of(mission) if mission.mode is Mode.SUPPLY else [],
        "strikable": strikable(mission, actor()),
        "way_back": way_back(mission),
        "swaps": Swap.of(mission),
        "correctable": correctable(mission, actor()),
        "signed_after_departure": _signed_after_departure(mission),
    }


def _signed_after_departure(mission: Mission) -> datetime | None:
    """A departure that was entered late may lie before the signatures that allowed it."""
    if mission.departed_at and (signed_at := first_signed_at(mission.offer)):
        return signed_at if mission.departed_at < signed_at.replace(second=0, microsecond=0) else None
    return None


def tracking(incident: Incident) -> dict[str, Any] | None:
    return {"incident": incident} if incident.requester_id in actor().overseen else None


def check_in_link(incident: Incident) -> dict[str, Any] | None:
    """On a phone the tracking links lie below every order, and a unit is waiting at the gate."""
    expected = select(Mission.id).where(Mission.incident_id == incident.id, Mission.state.in_(OUTBOUND))
    if not (actor().may(Permission.TRACK, incident.requester_id) and db.session.scalar(expected.limit(1))):
        return None
    return {"url": url_for("missions.show_desk", incident_id=incident.id), "label": "Check in a unit"}


def of_incident(incident: Incident) -> dict[str, Any] | None:
    return _listing(missions_seen_by(actor()).where(Mission.incident_id == incident.id))


def of_order(order: Order) -> dict[str, Any] | None:
    return _listing(
        missions_seen_by(actor()).join(Mission.offer).join(Offer.line).where(Line.order_id == order.id)
    )


def of_offer(offer: Offer) -> dict[str, Any] | None:
    mission = db.session.scalar(visible(Mission, actor()).filter_by(offer_id=offer.id))
    return {"url": mission_url(mission), "label": f"Open {mission}"} if mission else None


def next_steps(viewer: Actor) -> Queue | None:
    def task(mission: Mission) -> Task:
        label = lifecycle_of(mission).moves_for(mission, viewer)[0].label
        return Task(mission.resource.name, mission.incident.name, mission_url(mission), label, mission.stage)

    if not viewer.may(Permission.TRACK):
        return None
    homeward = [MissionState.COMMITTED, MissionState.RELEASED, MissionState.RETURNING]
    ours = or_(
        and_(Mission.provider_id == viewer.own_id, Mission.state.in_(homeward)),
        and_(Mission.requester_id == viewer.own_id, Mission.state == MissionState.EN_ROUTE),
    )
    unsigned = and_(Mission.state == MissionState.COMMITTED, Mission.offer.has(Offer.awaits_signatures))
    rows = missions_seen_by(viewer).where(ours, ~unsigned).order_by(Mission.needed_by)
    return Queue.of("Movements to record", rows, task, url_for("missions.list_missions"))


def _attention() -> dict[str, Any]:
    scope = Mission.visible_to(actor())
    kinds = {str(kind): (rule.label, alerts.raising([kind], scope)) for kind, rule in alerts.RULES.items()}
    return {"overdue": ("Overdue", alerts.raising(alerts.OVERDUE, scope)), **kinds}


def _listing(rows: Select[Mission]) -> dict[str, Any] | None:
    missions = db.session.scalars(rows.order_by(Mission.id.desc()).limit(_LISTED + 1)).all()
    return {"missions": missions[:_LISTED], "has_more": len(missions) > _LISTED} if missions else None


def _zone_of(mission: Mission) -> str:
    return mission.incident.timezone
