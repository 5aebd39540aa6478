"""The hurricane's harder orders: requests to answer, odd offers, a need in words, and lines sent further."""

from decimal import Decimal
from typing import Any

from exchange.accounts.identity import actor_for
from exchange.core.access import Actor
from exchange.core.roles import Role
from exchange.demo.scenes.jurisdictions import ALS, BLS, ENGINE, IMT, PUMP, TENDER
from exchange.demo.scenes.storm import COAST, offer, order
from exchange.demo.stage import Stage
from exchange.incidents.incidents import open_incident
from exchange.inventory.resources import add_resource, set_keep_back
from exchange.orders import answers, lines, offers
from exchange.orders.models import Line, Offer
from exchange.orders.orders import copy_order, place_order
from exchange.orders.routing import escalation, fills
from exchange.orders.vocabulary import Priority, Source

CUE = 85

COTS = "X-COTS"
STAGING: dict[str, Any] = {
    "reporting_place": "Fairgrounds staging area, north gate",
    "reporting_position": "Staging Area Manager",
    "safety_concerns": "Downed lines and contaminated floodwater. Bring 72 hours of food and water.",
    "contact": "EOC Logistics, 910-555-0142",
    "funding_code": "EM-4410",
}


def play(stage: Stage) -> None:
    coordinator = actor_for(stage.organizations["NC"], [Role.COORDINATOR], "State coordinator")
    _left_unanswered(stage)
    with stage.at(-0.2):
        _part_of_the_last_cots(stage)
        _relief_engines(stage, coordinator)
        _need_in_words(stage)
        _sent_further(stage, coordinator)
        _drafts_and_a_drill(stage)


def _ask(stage: Stage, line: Line, owner: str, code: str) -> Offer:
    return offers.ask(stage.manager(COAST), line_id=line.id, resource_id=stage.resource(owner, code).id)


def _left_unanswered(stage: Stage) -> None:
    """Leave a request past its deadline, so that the running exchange passes it on in a minute."""
    with stage.at(-4.5):
        _ask(stage, order(stage, COAST, BLS, None, 1, by=28, note="Stand by at the shelter."), "Pender", "A1")


def _part_of_the_last_cots(stage: Stage) -> None:
    owner = stage.manager("Cumberland")
    cots = add_resource(owner, name="Cumberland shelter cots", definition=COTS, quantity=200)
    set_keep_back(owner, definition=COTS, quantity=100)
    line = order(stage, COAST, COTS, None, 200, by=14, note="Open a second shelter.", **STAGING)
    request = offers.ask(stage.manager(COAST), line_id=line.id, resource_id=cots.id, quantity=200)
    answers.answer(request, owner, quantity=150, keep_back_override="Our own shelters will not open.")


def _relief_engines(stage: Stage, coordinator: Actor) -> None:
    line = order(stage, COAST, ENGINE, 1, 5, by=30, note="Relieve the first engine companies.", **STAGING)
    lines.amend_line(line, stage.manager(COAST), quantity=6)
    for code in ("E3", "E4"):
        _ask(stage, line, "Wake", code)
    by_phone = _ask(stage, line, "Mecklenburg", "E5")
    answers.record_phone_answer(by_phone, coordinator, answered_by="Duty chief", offered=True)
    offers.make_offer(
        stage.manager("Pender"),
        line_id=line.id,
        resource_id=stage.resource("Pender", "T1").id,
        difference="We have no engine to spare. This tender has a crew of two.",
        arrives_at=stage.time(33),
    )
    offer(stage, line, "Guilford", "E5")


def _need_in_words(stage: Stage) -> None:
    window = {"needed_by": stage.time(18), "until": stage.time(90)}
    wanted = [
        {"capability": "Pump out a flooded underpass", "quantity": 1, **window},
        {"definition": "X-GENERATOR", "minimums": {"power_kw": 100}, "quantity": 3, **window},
        {
            "definition": BLS,
            "quantity": 2,
            "preferred_source_ids": [stage.organizations["Pender"].id],
            **window,
        },
    ]
    manager, note = stage.manager(COAST), "Reopen the road to the hospital, and keep its annex running."
    placed = place_order(manager, incident_id=stage.incidents[COAST].id, lines=wanted, note=note, **STAGING)
    _, generators, ambulances = placed.lines
    hired: dict[str, Any] = {
        "supplier": "Example Equipment Rental",
        "reference": "PO 7731",
        "cost": Decimal("5400.00"),
    }
    fills.record_fill(generators, manager, source=Source.VENDOR, quantity=2, **hired)
    lines.cancel_line(ambulances, manager, reason="The hospital moved its own patients.")


def _sent_further(stage: Stage, coordinator: Actor) -> None:
    tenders = order(stage, "Onslow", TENDER, 2, 2, by=26, note="The water plant has lost pressure.")
    escalation.broadcast(tenders, stage.manager("Onslow"))
    pumps = order(stage, "Onslow", PUMP, 2, 2, by=16, priority=Priority.URGENT)
    escalation.escalate(pumps, stage.manager("Onslow"), note="Our neighbours have none.")
    team = order(stage, "Brunswick", IMT, 1, 1, by=22)
    lines.mark_unable_to_fill(team, coordinator, reason="No Type 1 team is free. A Type 3 could come today.")


def _drafts_and_a_drill(stage: Stage) -> None:
    manager = stage.manager(COAST)
    place_order(manager, incident_id=stage.incidents[COAST].id, note="Need help at Carolina Beach.")
    drill = open_incident(manager, name="Nursing home tabletop", exercise=True)
    wanted = {"definition": ALS, "quantity": 1, "needed_by": stage.time(20), "until": stage.time(28)}
    practice = place_order(manager, incident_id=drill.id, lines=[wanted])
    offer(stage, practice.lines[0], "Durham", "M1")  # really out on the hurricane, which an exercise ignores
    copy_order(practice, manager)
