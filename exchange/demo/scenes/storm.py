"""A flood that is over, and a hurricane that is not: orders, offers and missions at every stage."""

from typing import Any

from exchange.demo.scenes.jurisdictions import ALS, ENGINE, HAZMAT, PUMP, SWIFTWATER, TENDER
from exchange.demo.stage import Stage
from exchange.incidents.incidents import open_incident
from exchange.missions import commitment, movement
from exchange.missions.models import Mission
from exchange.orders import offers
from exchange.orders.models import Line, Offer
from exchange.orders.orders import place_order
from exchange.orders.vocabulary import Priority

CUE = 40

COAST = "New Hanover"


def play(stage: Stage) -> None:
    _past_flood(stage)
    with stage.at(-40):
        for place in (COAST, "Brunswick", "Onslow", "Horry"):
            name = f"Hurricane exercise: {place} County"
            stage.incidents[place] = open_incident(stage.manager(place), name=name, declared=place != "Horry")
    _first_wave(stage)
    _second_wave(stage)


def order(
    stage: Stage, place: str, definition: str, level: int | None, quantity: int, **details: Any
) -> Line:
    """Order one line, needed by the hour `by` for `days` days."""
    by, days = details.pop("by"), details.pop("days", 4)
    line: dict[str, Any] = {"definition": definition, "type": level, "quantity": quantity}
    line |= {"needed_by": stage.time(by), "until": stage.time(by + 24 * days)}
    return place_order(
        stage.manager(place), incident_id=stage.incidents[place].id, lines=[line], **details
    ).lines[0]


def offer(stage: Stage, line: Line, owner: str, code: str) -> Offer:
    return offers.make_offer(
        stage.manager(owner), line_id=line.id, resource_id=stage.resource(owner, code).id
    )


def send(stage: Stage, line: Line, owner: str, code: str, *hours: float) -> Mission:
    """Commit a unit. It departs, checks in, is released and gets home at as many `hours` as are given."""
    place = next(name for name, one in stage.organizations.items() if one.id == line.order.requester_id)
    mission = commitment.mission_of(offers.accept(offer(stage, line, owner, code), stage.manager(place)))
    steps = zip(
        ("depart", "check_in", "release", "return"), (owner, place, place, owner), hours, strict=False
    )
    for step, side, hour in steps:
        with stage.at(hour):
            movement.STEPS[step](mission, stage.manager(side))
    return mission


def _past_flood(stage: Stage) -> None:
    with stage.at(-24 * 21):
        stage.incidents[COAST] = open_incident(stage.manager(COAST), name="Cape Fear River flood exercise")
        stage.incidents["flood"] = stage.incidents[COAST]
        line = order(
            stage, COAST, ENGINE, 1, 5, by=-24 * 21 + 8, days=3, note="Cover stations cut off by water."
        )
        hours = [-24 * 21 + after for after in (3, 7, 78, 82)]
        units = [("Wake", "E1"), ("Wake", "E2"), ("Wake", "E3"), ("Wake", "E4"), ("Durham", "E1")]
        stage.missions["flood"] = [send(stage, line, owner, code, *hours) for owner, code in units]


def _first_wave(stage: Stage) -> None:
    with stage.at(-36):
        engines = order(
            stage, COAST, ENGINE, 1, 5, by=-24, priority=Priority.URGENT, note="Clear roads and cover calls."
        )
        refused = offers.ask(
            stage.manager(COAST), line_id=engines.id, resource_id=stage.resource("Wake", "E5").id
        )
        offers.decline(refused, stage.manager("Wake"), reason="Its pump is being repaired.")
        boats = order(stage, COAST, SWIFTWATER, 1, 2, by=-20, priority=Priority.URGENT)
        tenders = order(stage, "Brunswick", TENDER, 2, 2, by=-24, days=2)
        stage.missions["hurricane"] = [
            send(stage, engines, "Wake", "E1", -33, -29),
            send(stage, engines, "Wake", "E2", -33, -29),
            send(stage, engines, "Cumberland", "E1", -32, -30),
            send(stage, engines, "Durham", "E1", -32, -28, -2),
            send(stage, boats, "Wake", "SW1", -30, -26),
            send(stage, boats, "Guilford", "SW1", -30, -25),
            send(stage, tenders, "Wake", "T1", -31, -27, -9, -5),
            send(stage, tenders, "Cumberland", "T1", -31, -28),
        ]


def _second_wave(stage: Stage) -> None:
    with stage.at(-4):
        medics = order(
            stage, COAST, ALS, None, 6, by=8, priority=Priority.URGENT, note="Evacuate two nursing homes."
        )
        stage.missions["hurricane"] += [
            send(stage, medics, "Durham", "M1", -1),
            send(stage, medics, "Wake", "M1"),
        ]
        offer(stage, medics, "Guilford", "M1")
        order(stage, "Onslow", SWIFTWATER, 1, 4, by=7, priority=Priority.URGENT)
        order(stage, "Brunswick", PUMP, 1, 3, by=20)
        order(stage, "Brunswick", HAZMAT, 2, 1, by=30, priority=Priority.LOW)
        order(stage, "Horry", SWIFTWATER, 1, 5, by=12, priority=Priority.URGENT)
    with stage.at(0):
        offers.ask(stage.manager(COAST), line_id=medics.id, resource_id=stage.resource("Wake", "M2").id)
