"""Where a held resource is at present."""

from exchange.core.places import Point
from exchange.inventory.hold_models import Hold


def move_to(hold: Hold, name: str, point: Point | None) -> None:
    """Record where a hold's units are. A resource of which only some units went keeps its location."""
    for one in hold.with_parts:
        if not one.consumes and one.quantity >= one.resource.quantity:
            resource = one.resource
            resource.present_location = name
            resource.present_latitude, resource.present_longitude = point or (None, None)


def bring_home(hold: Hold) -> None:
    move_to(hold, "", None)
