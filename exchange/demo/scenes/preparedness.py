"""Fictional people, with teams, a package, supplies, generators, a shelter and hurricane targets."""

from datetime import timedelta
from decimal import Decimal
from typing import Any

from exchange.demo.scenes.jurisdictions import ALS, ENGINE, SWIFTWATER
from exchange.demo.stage import Stage
from exchange.inventory import stock
from exchange.inventory.blackouts import black_out
from exchange.inventory.estimates.models import Hazard
from exchange.inventory.estimates.targets import add_estimate
from exchange.inventory.models import Resource
from exchange.inventory.qualifications import record_position
from exchange.inventory.resources import add_resource
from exchange.inventory.vocabulary import QualificationStage

CUE = 15

FIREFIGHTER, PARAMEDIC, EMT = ("4-509-1481", 1), ("3-509-1015", None), ("3-509-1010", None)
STRIKE_TEAM, SHELTER, GENERATOR, WATER, COTS = "4-508-1278", "9-508-1192", "X-GENERATOR", "X-WATER", "X-COTS"

# Each of Wake County's people, with positions: the step reached, and the days until it expires.
ROSTER: dict[str, list[Any]] = {
    "Avery Example": [
        (FIREFIGHTER, QualificationStage.CREDENTIALED, 400),
        (PARAMEDIC, QualificationStage.CERTIFIED, 20),
    ],
    "Blake Sample": [
        (FIREFIGHTER, QualificationStage.CREDENTIALED, 700),
        (EMT, QualificationStage.CERTIFIED, 300),
    ],
    "Casey Specimen": [
        (PARAMEDIC, QualificationStage.CREDENTIALED, 500),
        (FIREFIGHTER, QualificationStage.TRAINEE, None),
    ],
}

# Definition, type, quantity, and the hours in which a coastal county needs them.
TARGETS = [
    (ENGINE, 1, 12, 6),
    (ALS, None, 8, 6),
    (SWIFTWATER, 1, 6, 8),
    (GENERATOR, None, 4, 12),
    (WATER, None, 9000, 24),
]


def play(stage: Stage) -> None:
    with stage.at(-24 * 200):
        _add(stage, "Wake", "LT1", "Light Towers", "X-LIGHT-TOWER", quantity=4)
    with stage.at(-24 * 45):
        people = [_add_person(stage, number, *entry) for number, entry in enumerate(ROSTER.items(), 1)]
        _add_teams(stage, people)
        _add_generators(stage)
        _add_supplies(stage)
        shelter = {"capacity": 600, "capacity_unit": "people", "capabilities": {"residents": 600}}
        _add(stage, "Wake", "SH1", "Fairground Shelter", SHELTER, type=2, **shelter)
        for county in ("New Hanover", "Brunswick"):
            _set_targets(stage, county)


def _add(stage: Stage, county: str, code: str, name: str, definition: str, **details: Any) -> Resource:
    title = f"{county} {name}"
    return add_resource(
        stage.manager(county), code=code, name=title, definition=definition, lead_hours=2, **details
    )


def _add_person(stage: Stage, number: int, full_name: str, positions: list[Any]) -> Resource:
    definition, level = positions[0][0]
    personal = {"full_name": full_name, "personal_phone": f"919-555-01{number:02}"}
    person = _add(stage, "Wake", f"R{number}", f"Responder {number}", definition, type=level, **personal)
    manager = stage.manager("Wake")
    for (definition, level), step, days in positions:
        expires_on = stage.start.date() + timedelta(days=days) if days else None
        papers: dict[str, Any] = {"step": step, "authority": "Wake County", "expires_on": expires_on}
        record_position(person, manager, definition=definition, type=level, **papers)
    return person


def _add_teams(stage: Stage, people: list[Resource]) -> None:
    for county, leader_id in (("Wake", people[0].id), ("Mecklenburg", None)):
        measured = {
            "personnel": 4,
            "pump_gpm": 450,
            "tank_gal": 500,
            "large_hose_ft": 800,
            "attack_hose_ft": 600,
        }
        _add(stage, county, "E6", "Reserve Engine", ENGINE, type=2, mutual_aid=False, capabilities=measured)
        engines = [stage.resource(county, f"E{number}").id for number in range(1, 6)]
        _add(
            stage,
            county,
            "ST1",
            "Engine Strike Team",
            STRIKE_TEAM,
            type=1,
            member_ids=engines,
            leader_id=leader_id,
        )
    _add(
        stage,
        *("Wake", "MRP1", "Flood Rescue Package", SWIFTWATER),
        type=3,
        is_package=True,
        member_ids=[person.id for person in people],
        leader_id=people[1].id,
        mission_statement="Move people cut off by floodwater, with advanced life support on the boat.",
        limitations="Daylight work only. Self-sufficient for 72 hours.",
        support_needed="Fuel from the first day; meals and lodging from the fourth.",
        daily_cost=Decimal("4850.00"),
        contact_name="Duty officer",
        contact_phone="919-555-0100",
    )


def _add_generators(stage: Stage) -> None:
    for county, kilowatts in (("Wake", 150), ("Cumberland", 60), ("Guilford", 400)):
        rating = {"capabilities": {"power_kw": kilowatts}, "sustainability_needs": "Diesel every 24 hours."}
        generator = _add(stage, county, "G1", f"{kilowatts} kW Generator", GENERATOR, **rating)
    service = {"starts_at": stage.time(24 * 20), "ends_at": stage.time(24 * 22)}
    black_out(generator, stage.manager("Guilford"), reason="Load-bank test", **service)


def _add_supplies(stage: Stage) -> None:
    water = _add(stage, "Wake", "W1", "Bottled Water", WATER, quantity=0, restock_level=3000)
    for lot, quantity, days in (("A-114", 4000, 25), ("B-207", 8000, 420)):
        expires_on = stage.start.date() + timedelta(days=days)
        stock.receive(water, stage.manager("Wake"), quantity=quantity, lot=lot, expires_on=expires_on)
    _add(stage, "Wake", "C1", "Cots", COTS, quantity=120, restock_level=150)


def _set_targets(stage: Stage, county: str) -> None:
    targets = [
        dict(zip(("definition", "type", "quantity", "within_hours"), row, strict=True)) for row in TARGETS
    ]
    add_estimate(stage.manager(county), name="Category 3 landfall", hazard=Hazard.HURRICANE, targets=targets)
