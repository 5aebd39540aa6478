"""Routes that write records for other systems."""

from typing import Any

from flask import Response

from exchange.core.api import ApiBlueprint
from exchange.core.guards import actor, feed, find, requires
from exchange.core.roles import Permission
from exchange.interop.markup import XML_TYPE
from exchange.interop.outgoing import feeds, messages, niem
from exchange.interop.schemas import MapFeedQuery, MessageChoice
from exchange.missions.models import Mission
from exchange.orders.models import Offer, Order

api = ApiBlueprint("interop", __name__, "EDXL-RM, NIEM and GeoJSON for other systems")


@api.get("/orders/<int:order_id>/edxl")
@requires(Permission.VIEW)
@api.query(MessageChoice)
@api.file(XML_TYPE)
def order_as_edxl(order_id: int, query: dict[str, Any]) -> Response:
    """Write an order as an EDXL-RM RequestResource, or as another message."""
    return messages.export(find(Order, order_id), actor(), **query)


@api.get("/offers/<int:offer_id>/edxl")
@requires(Permission.VIEW)
@api.query(MessageChoice)
@api.file(XML_TYPE)
def offer_as_edxl(offer_id: int, query: dict[str, Any]) -> Response:
    """Write an offer as an EDXL-RM requisition, response, quote or commitment."""
    return messages.export(find(Offer, offer_id), actor(), **query)


@api.get("/missions/<int:mission_id>/edxl")
@requires(Permission.VIEW)
@api.query(MessageChoice)
@api.file(XML_TYPE)
def mission_as_edxl(mission_id: int, query: dict[str, Any]) -> Response:
    """Write a mission as an EDXL-RM status report, release, return or extension."""
    return messages.export(find(Mission, mission_id), actor(), **query)


@api.get("/missions/<int:mission_id>/niem/<any(request, response):part>")
@requires(Permission.VIEW)
@api.file(XML_TYPE)
def mission_as_niem(mission_id: int, part: str) -> Response:
    """Write a mission's request or its response as a NIEM mutual-aid message."""
    return niem.export(find(Mission, mission_id), actor(), niem.NiemPart(part))


@api.get("/feeds/<any(resources, incidents, missions):layer>.geojson")
@requires(Permission.VIEW)
@feed
@api.query(MapFeedQuery)
@api.file(feeds.GEOJSON_TYPE)
def map_feed(layer: str, query: dict[str, Any]) -> Response:
    """Read resources, incidents or missions as GeoJSON. A feed token may be given as `?token=`."""
    return feeds.collection(feeds.Layer(layer), actor(), **query)
