"""One resource's page."""

from flask import render_template

from exchange.core import events
from exchange.core.guards import actor, find, requires
from exchange.core.places import Point, to_usng
from exchange.core.roles import Permission
from exchange.inventory import availability, teams
from exchange.inventory.display_status import HOLD_WORDS, DisplayStatuses
from exchange.inventory.models import Resource
from exchange.inventory.pages.blueprint import pages
from exchange.inventory.vocabulary import SHARING_LABELS
from exchange.typing.capabilities import describe_measurements
from exchange.ui.pages import Page

EVENTS_SHOWN = 30


@pages.get("/resources/<int:resource_id>")
@requires(Permission.VIEW)
def show_resource(resource_id: int) -> Page:
    resource = find(Resource, resource_id)
    ours = resource.owner_id == actor().own_id
    return render_template(
        "inventory/resource.html",
        resource=resource,
        ours=ours,
        situation=DisplayStatuses([resource.id]).of(resource),
        keeps=actor().may(Permission.KEEP_INVENTORY, resource.owner_id),
        seen_by=SHARING_LABELS[resource.sharing],
        coordinates=_coordinates,
        measured=describe_measurements(resource.capabilities),
        teams=teams.teams_of(resource) if ours else [],
        holds=[hold for hold in availability.active_holds([resource.id]) if not hold.shipped],
        hold_words=HOLD_WORDS,
        blackouts=availability.blackouts_of([resource.id]),
        timeline=events.timeline(resource)[::-1] if ours else [],
        events_shown=EVENTS_SHOWN,
    )


def _coordinates(point: Point | None) -> str:
    return f"{point.latitude:.5f}, {point.longitude:.5f}\nUSNG {to_usng(point)}" if point else ""
