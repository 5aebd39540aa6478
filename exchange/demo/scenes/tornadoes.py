"""Two tornadoes run as a complex: water shipped, a shelter opened, and an ambulance sent on between them."""

from exchange.command import commands
from exchange.command.commands import add_to_complex
from exchange.command.coordination import groups
from exchange.command.coordination.models import GroupKind
from exchange.demo.scenes.jurisdictions import BLS
from exchange.demo.scenes.preparedness import SHELTER, WATER
from exchange.demo.scenes.storm import COAST, send
from exchange.demo.stage import Stage
from exchange.incidents.incidents import open_incident
from exchange.incidents.models import Incident
from exchange.missions import commitment, movement
from exchange.missions.changes import reassignments
from exchange.missions.supplies.supplies import use_supplies
from exchange.missions.t_card_board.check_in import check_in
from exchange.orders import offers
from exchange.orders.models import Line
from exchange.orders.orders import place_order

CUE = 900

COUNTY = "Pender"


def play(stage: Stage) -> None:
    chief = stage.manager(COUNTY)
    with stage.at(-20):
        north, south = (
            open_incident(chief, name=f"Tornado exercise: {town}") for town in ("Burgaw", "Hampstead")
        )
        add_to_complex(
            commands.start_command(north, chief, commander="Reese Sample"), chief, incident_id=south.id
        )
        send(stage, _order(stage, north, SHELTER, 2), "Wake", "SH1", -19, -17)
        _ship_water(stage, north)
        _reassign(stage, north, south)
        groups.form_group(
            stage.manager("NC"),
            kind=GroupKind.AREA_COMMAND,
            incident_ids=[north.id, stage.incidents[COAST].id],
            name="Cape Fear Area Command",
            leaders="Sage Sample, Area Commander",
            objectives="Share ambulances between the flood and the tornadoes.",
        )


def _order(
    stage: Stage, incident: Incident, definition: str, level: int | None = None, quantity: int = 1
) -> Line:
    line = {"definition": definition, "type": level, "quantity": quantity}
    span = {"needed_by": stage.time(-8), "until": stage.time(72)}
    return place_order(stage.manager(COUNTY), incident_id=incident.id, lines=[line | span]).lines[0]


def _ship_water(stage: Stage, incident: Incident) -> None:
    chief, owner = stage.manager(COUNTY), stage.manager("Wake")
    line, water = _order(stage, incident, WATER, quantity=2000), stage.resource("Wake", "W1")
    offer = offers.make_offer(owner, line_id=line.id, resource_id=water.id, quantity=line.quantity)
    mission = commitment.mission_of(offers.accept(offer, chief))
    with stage.at(-18):
        movement.depart(mission, owner)
    with stage.at(-14):
        check_in(mission, chief, received=1960, damaged=24)
    with stage.at(-3):
        use_supplies(mission, chief, quantity=700, note="Handed out at the high school.")


def _reassign(stage: Stage, first: Incident, second: Incident) -> None:
    chief = stage.manager(COUNTY)
    mission = send(stage, _order(stage, first, BLS), "Wake", "A1", -18, -15)
    with stage.at(-10):
        line, reason = _order(stage, second, BLS), "Everyone at Burgaw has been moved."
        change = reassignments.propose_reassignment(mission, chief, line_id=line.id, reason=reason)
        reassignments.agree_to_reassignment(change, stage.manager("Wake"))
    with stage.at(-9):
        check_in(commitment.mission_of(line.offers[0]), chief)
