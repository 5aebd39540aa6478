"""API routes that make and read missions, and list what is recorded on them."""

from typing import Any

from sqlalchemy.orm import selectinload

from exchange.core import events
from exchange.core import fields as f
from exchange.core.access import visible
from exchange.core.api import (
    ApiBlueprint,
    EventSchema,
    Paging,
    Plus,
    equal_to,
    list_of,
    page_of,
    page_of_list,
)
from exchange.core.errors import NotFound
from exchange.core.guards import actor, find, requires
from exchange.core.roles import Permission
from exchange.core.tokens import reply_holds_secret
from exchange.incidents.models import Incident
from exchange.missions import commitment
from exchange.missions.arrivals.models import Arrival
from exchange.missions.arrivals.schemas import ArrivalSchema
from exchange.missions.changes.models import Extension, Reassignment
from exchange.missions.changes.schemas import ExtensionSchema, ReassignmentSchema, ReassignmentSearch
from exchange.missions.crew import links
from exchange.missions.crew.models import DayLog, Receipt
from exchange.missions.crew.schemas import CrewLinkSchema, CrewReceiptSchema, DayLogSchema
from exchange.missions.demobilization.check_out import check_out_of, required_desks
from exchange.missions.demobilization.models import CheckOut, Damage, SignOff
from exchange.missions.demobilization.release_plan import release_plan
from exchange.missions.demobilization.schemas import (
    CheckOutSchema,
    DamageSchema,
    ReleaseCandidateSchema,
    RequiredSignOffs,
    SignOffSchema,
)
from exchange.missions.models import Mission, MissionRecord
from exchange.missions.rosters.models import RosterEntry, Swap
from exchange.missions.rosters.schemas import RosterEntrySchema, SwapSchema
from exchange.missions.schemas import AcceptedOfferSchema, MissionSchema, MissionSearch, SupplyUseSchema
from exchange.missions.supplies.models import SupplyUse
from exchange.missions.urls import find_own_incident
from exchange.orders import offers
from exchange.orders.models import Offer

api = ApiBlueprint("missions", __name__, "Missions")


@api.post("/offers/<int:offer_id>/accept")
@requires(Permission.SIGN)
@api.response(200, AcceptedOfferSchema)
def accept_offer(offer_id: int) -> Plus:
    """Accept an offer, which makes a mission."""
    offer = offers.accept(find(Offer, offer_id), actor())
    return Plus(offer, mission_id=commitment.mission_of(offer).id)


@api.get("/missions")
@requires(Permission.VIEW)
@api.query(MissionSearch)
@api.response(200, list_of(MissionSchema))
def list_missions(query: dict[str, Any]) -> dict[str, Any]:
    """List the missions to which the caller is party."""
    rows = visible(Mission, actor()).where(*equal_to(query, Mission.incident_id, Mission.state))
    related = map(selectinload, (Mission.resource, Mission.provider, Mission.requester))
    return page_of(rows.options(*related), query)


@api.get("/missions/<int:mission_id>/events")
@requires(Permission.VIEW)
@api.query(Paging)
@api.response(200, list_of(EventSchema))
def list_mission_events(mission_id: int, query: dict[str, Any]) -> dict[str, Any]:
    """Read a mission's timeline, which is the same for both sides."""
    mission = find(Mission, mission_id)
    return page_of_list(events.timeline(mission, mission.offer), query)


@api.get("/reassignments")
@requires(Permission.VIEW)
@api.query(ReassignmentSearch)
@api.response(200, list_of(ReassignmentSchema))
def search_reassignments(query: dict[str, Any]) -> dict[str, Any]:
    """List the reassignments to which the caller is one of the three parties."""
    return page_of(visible(Reassignment, actor()).where(*equal_to(query, Reassignment.state)), query)


@api.get("/incidents/<int:incident_id>/release-plan")
@requires(Permission.VIEW)
@api.query(Paging)
@api.response(200, list_of(ReleaseCandidateSchema))
def get_release_plan(incident_id: int, query: dict[str, Any]) -> dict[str, Any]:
    """List the units on an incident in the suggested order of release."""
    return page_of_list(release_plan(find_own_incident(incident_id)), query)


@api.post("/missions/<int:mission_id>/crew-link")
@requires(Permission.TRACK)
@api.response(201, CrewLinkSchema)
def issue_crew_link(mission_id: int) -> dict[str, str]:
    """Make a link for the crew leader, which replaces any earlier one. It is shown only once."""
    mission = find(Mission, mission_id)
    reply_holds_secret()
    return {"url": links.issue_link(mission, actor())}


def _planned_check_out(mission: Mission) -> CheckOut:
    if sheet := check_out_of(mission):
        return sheet
    raise NotFound(f"The check-out of {mission.resource} has not been planned.")


api.reads("/missions/<int:mission_id>", Mission, MissionSchema, "Read a mission.")
api.reads(
    "/incidents/<int:incident_id>/required-sign-offs",
    Incident,
    RequiredSignOffs,
    "Read who must sign an ICS 221.",
    lambda incident: {"desks": required_desks(find_own_incident(incident.id))},
)
api.reads(
    "/missions/<int:mission_id>/check-out",
    Mission,
    CheckOutSchema,
    "Read the plan for a unit's check-out.",
    _planned_check_out,
)
api.reads("/arrivals/<int:arrival_id>", Arrival, ArrivalSchema, "Read an unrequested arrival.")
api.reads(
    "/reassignments/<int:reassignment_id>",
    Reassignment,
    ReassignmentSchema,
    "Read a reassignment, with who has agreed so far.",
)
api.lists(
    "/incidents/<int:incident_id>/arrivals",
    Incident,
    Arrival.incident_id,
    ArrivalSchema,
    "List an incident's unrequested arrivals.",
)

_RECORDS_OF_A_MISSION: list[tuple[str, type[MissionRecord], type[f.Schema], str]] = [
    ("roster", RosterEntry, RosterEntrySchema, "List a mission's people and vehicles."),
    ("crew-swaps", Swap, SwapSchema, "List the changes to a crew since it left home."),
    ("hours", DayLog, DayLogSchema, "List the hours and miles reported."),
    ("receipts", Receipt, CrewReceiptSchema, "List the receipts handed in."),
    ("use", SupplyUse, SupplyUseSchema, "List the supplies used, damaged or short."),
    ("extensions", Extension, ExtensionSchema, "List the requests for more time."),
    ("reassignments", Reassignment, ReassignmentSchema, "List proposed reassignments."),
    ("sign-offs", SignOff, SignOffSchema, "List a mission's ICS 221 sign-offs."),
    ("damage-reports", Damage, DamageSchema, "List what was damaged or lost."),
]
for path, model, schema, summary in _RECORDS_OF_A_MISSION:
    api.lists(f"/missions/<int:mission_id>/{path}", Mission, model.mission_id, schema, summary)
