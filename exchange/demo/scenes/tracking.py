"""The hurricane on the ground: places, rosters, the board, a crew's reports, and things going wrong."""

from decimal import Decimal
from typing import Any

from exchange.core import clock
from exchange.core.access import Actor
from exchange.core.times import to_local
from exchange.demo.scenes.storm import COAST
from exchange.demo.stage import Stage
from exchange.incidents.models import PlaceKind
from exchange.incidents.places import add_place
from exchange.missions import movement
from exchange.missions.arrivals.arrivals import record_arrival
from exchange.missions.changes.extensions import ask_extension
from exchange.missions.corrections import correct
from exchange.missions.crew import reports
from exchange.missions.demobilization import check_out
from exchange.missions.demobilization.models import Condition
from exchange.missions.models import Mission, MissionState
from exchange.missions.rosters.models import RosterEntry
from exchange.missions.rosters.rosters import change_roster
from exchange.missions.steps import MissionStep
from exchange.missions.t_card_board import card_status, formations
from exchange.missions.t_card_board.models import Card, FormationKind, Outage

CUE = 45

PLACES = [
    (PlaceKind.COMMAND_POST, "County EOC", 34.246, -77.868),
    (PlaceKind.STAGING_AREA, "North Staging", 34.335, -77.902),
    (PlaceKind.BASE, "Fairgrounds Base", 34.178, -77.915),
]
# Fictional crews.
POSITIONS = ("Officer", "Operator", "Responder", "Responder")
SURNAMES = ("Ábrego", "Birch", "Cedar", "Dương", "Elm", "Fir", "Hazel", "Ivy", "Juniper", "Larch")


def play(stage: Stage) -> None:
    incident, chief = stage.incidents[COAST], stage.manager(COAST)
    ours = [mission for mission in stage.missions["hurricane"] if mission.incident is incident]
    here = [mission for mission in ours if mission.state is MissionState.CHECKED_IN]
    with stage.at(-38):
        places = [
            add_place(incident, chief, kind=kind, name=name, latitude=latitude, longitude=longitude)
            for kind, name, latitude, longitude in PLACES
        ]
    for index, mission in enumerate(ours):
        if not mission.resource.members:
            _name_crew(stage, mission, index)
    _run_board(stage, here, places[1].id, places[2].id)
    _report(stage, here[0], next(one for one in ours if one.state is MissionState.EN_ROUTE))
    _put_right(stage, swapped=here[1], damaged=here[2])
    with stage.at(-1):
        volunteers = {"name": "Volunteer boat crew", "description": "Two flat-bottomed boats"}
        record_arrival(
            incident, chief, people=5, resource_id=None, place_id=places[1].id, at=None, **volunteers
        )
        ask_extension(here[1], chief, until=stage.time(120), reason="The river has not yet crested.")
        check_out.plan_check_out(
            here[2], chief, planned_release_at=stage.time(6), condition=Condition.NEEDS_SERVICE
        )


def _owner(stage: Stage, mission: Mission) -> Actor:
    return stage.manager(mission.provider.name.removesuffix(" County"))


def _name_crew(stage: Stage, mission: Mission, index: int) -> None:
    surname = SURNAMES[index % len(SURNAMES)]
    people = [
        {"name": f"{initial}. {surname}", "position": position, "is_leader": position == POSITIONS[0]}
        for initial, position in zip("ABCD", POSITIONS, strict=True)
    ]
    with clock.fixed_at(mission.departed_at or stage.time(-2)):
        change_roster(mission, _owner(stage, mission), people=people)


def _run_board(stage: Stage, here: list[Mission], staging: int, base: int) -> None:
    incident, chief = stage.incidents[COAST], stage.manager(COAST)
    first, second, third, *boats = (Card.of(mission).id for mission in here)
    changes: list[tuple[int, list[int], dict[str, Any]]] = [
        (-24, [first, second, third, *boats], {"place_id": staging}),
        (-17, boats[:1], {"assignment": "Rescue Group"}),
        (-9, [first, second], {"assignment": "Division A"}),
        (-3, [third], {"outage": Outage.MECHANICAL, "back_at": stage.time(4), "place_id": base}),
    ]
    for hour, card_ids, change in changes:
        with stage.at(hour):
            card_status.set_status(incident, chief, card_ids=card_ids, **change)
    with stage.at(-9):
        team = {"name": "Strike Team 1", "leader": "Strike team leader"}
        formations.create_formation(
            incident, chief, card_ids=[first, second], kind=FormationKind.STRIKE_TEAM, at=None, **team
        )


def _put_right(stage: Stage, *, swapped: Mission, damaged: Mission) -> None:
    """A crew swap, a report of damage, and a check-in whose time came later on paper."""
    with stage.at(-7):
        relief = [{"name": "E. Maple", "position": POSITIONS[-1]}]
        relieved = [RosterEntry.of(swapped)[-1].id]
        change_roster(swapped, _owner(stage, swapped), people=relief, leaving_ids=relieved)
    with stage.at(-3):
        chief, what = stage.manager(COAST), "Floodwater reached the alternator on River Road."
        check_out.report_damage(damaged, chief, item="Alternator", description=what)
        correct(
            swapped, chief, step=MissionStep.CHECK_IN, at=stage.time(-29.5), reason="From the paper ICS 211."
        )


def _report(stage: Stage, working: Mission, travelling: Mission) -> None:
    with stage.at(-6):
        day = to_local(stage.time(-24), working.timezone).date()
        owner = _owner(stage, working)
        reports.report_hours(working, owner, day=day, hours=Decimal(12), equipment_hours=Decimal("7.5"))
    with stage.at(-0.25):
        owner = _owner(stage, travelling)
        reports.report_position(travelling, owner, latitude=35.52, longitude=-78.56, note="I-40 near Benson")
        movement.give_eta(travelling, owner, eta=stage.time(2))
