"""Routes for missions."""

from typing import Any

from sqlalchemy.orm import selectinload

from exchange.core import events
from exchange.core.access import visible
from exchange.core.api import (
    EventSchema,
    Paging,
    Plus,
    equal_to,
    list_of,
    page_of,
    page_of_list,
)
from exchange.core.guards import actor, find, requires
from exchange.core.roles import Permission
from exchange.missions import commitment
from exchange.missions.doors import api
from exchange.missions.models import Mission
from exchange.missions.schemas import AcceptedOfferSchema, MissionSchema, MissionSearch
from exchange.orders import offers
from exchange.orders.models import Offer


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
    return page_of(
        rows.options(*map(selectinload, (Mission.resource, Mission.provider, Mission.requester))), query
    )


@api.get("/missions/<int:mission_id>")
@requires(Permission.VIEW)
@api.response(200, MissionSchema)
def get_mission(mission_id: int) -> Mission:
    """Read a mission."""
    return find(Mission, mission_id)


@api.get("/missions/<int:mission_id>/events")
@requires(Permission.VIEW)
@api.query(Paging)
@api.response(200, list_of(EventSchema))
def list_mission_events(mission_id: int, query: dict[str, Any]) -> dict[str, Any]:
    """Read a mission's timeline, which is the same for both sides."""
    mission = find(Mission, mission_id)
    return page_of_list(events.timeline(mission, mission.offer), query)
