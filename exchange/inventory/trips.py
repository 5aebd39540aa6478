"""Trips of stored resources, under this exchange's settings."""

from flask import current_app

from exchange.core.places import Point
from exchange.inventory.models import Resource
from exchange.inventory.travel import Rules, Trip, trip_between


def current_rules() -> Rules:
    return Rules.from_options(current_app.extensions["settings"].options)


def trip_of(resource: Resource, to: Point | None, *, road_hours: float | None = None) -> Trip | None:
    """Return a resource's trip to a place, or None if no road leads there and transport must be arranged.

    `road_hours` is the owner's own figure for the way. With either place unknown, only that figure counts.
    """
    if resource.point is None or to is None:
        return Trip(0, resource.lead_hours, road_hours or 0)
    travel = (resource.point, to, resource.lead_hours, current_rules())
    return trip_between(*travel, by_air=resource.air_travel, road_hours=road_hours)
