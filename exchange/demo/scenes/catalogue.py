"""A county adds a definition for something that the national catalogue lacks."""

from exchange.demo.stage import Stage
from exchange.typing.catalogue import ResourceKind
from exchange.typing.local_definitions import add_definition

CUE = 15


def play(stage: Stage) -> None:
    tanks = {1: 1000, 2: 400}
    with stage.at(-24 * 60):
        add_definition(
            stage.manager("Wake"),
            name="Drinking Water Trailer",
            kind=ResourceKind.EQUIPMENT,
            category="Mass Care Services",
            aliases=["water buffalo"],
            types=list(tanks),
            minimums=[
                {"type": level, "capability": "tank_gal", "value": gal} for level, gal in tanks.items()
            ],
        )
