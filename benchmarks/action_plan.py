"""How long a large action plan takes: `python -m benchmarks.action_plan [--divisions 50 --resources 1000]`.

The aim is 5 s to approve the plan and print it as one PDF. Each step is a whole request to the API. The units
are checked in, each with four people, and the divisions require a tenth more than there are.
"""

import argparse
import random
import tempfile
import time
from collections import Counter
from datetime import timedelta
from pathlib import Path
from typing import Any

from flask.testing import FlaskClient
from sqlalchemy import insert

from exchange.accounts.api_tokens import issue_token
from exchange.accounts.identity import actor_for
from exchange.app import create_app, prepare_database
from exchange.command import commands
from exchange.command.forms.plan_forms import ASSIGNMENTS, OBJECTIVES
from exchange.command.organization import people, positions
from exchange.command.organization.titles import PositionKind
from exchange.command.planning import periods
from exchange.core import clock
from exchange.core.access import SYSTEM, Actor
from exchange.core.database import Record, db, transaction
from exchange.core.roles import Role
from exchange.core.settings import Settings
from exchange.directory.organizations import add_organization
from exchange.incidents.incidents import open_incident
from exchange.incidents.models import Incident
from exchange.inventory.resources import add_resource
from exchange.missions import commitment, movement
from exchange.missions.models import Mission
from exchange.missions.rosters.models import RosterEntry
from exchange.missions.rosters.rosters import change_roster
from exchange.missions.t_card_board.models import Card
from exchange.orders import offers
from exchange.orders.orders import place_order

KINDS = [("4-508-1276", 1), ("4-508-1276", 3), ("4-508-1287", 2), ("3-508-1292", None)]
DIVISIONS_IN_A_BRANCH = 5


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--divisions", type=int, default=50)
    parser.add_argument("--resources", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--database-url", help="an empty database")
    parser.add_argument("--pdf", type=Path, help="keep the printed plan here")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        app = create_app(Settings(Path(folder), options.database_url))
        prepare_database(app)
        with app.app_context(), transaction():
            token, period_id = build(options.divisions, options.resources, random.Random(options.seed))
        client = app.test_client()
        client.environ_base["HTTP_AUTHORIZATION"] = f"Bearer {token}"
        measure(client, f"/periods/{period_id}", options.pdf)


def measure(client: FlaskClient, period: str, keep: Path | None) -> None:
    def timed(step: str, method: str, path: str) -> tuple[Any, float]:
        started, used = time.perf_counter(), time.process_time()
        reply = client.open(f"/api/v1{path}", method=method)
        seconds = time.perf_counter() - started
        assert reply.status_code < 300, reply.text
        print(f"{step:<24}{seconds:6.2f} s ({time.process_time() - used:.2f} s of processor time)")
        return reply, seconds

    timed("Read the worksheet", "GET", f"{period}/worksheet")
    timed("Order the needs", "POST", f"{period}/order")
    edition, approving = timed("Approve the plan", "POST", f"{period}/approve")
    pdf, printing = timed("Print the plan", "GET", f"/editions/{edition.json['id']}/print.pdf")
    forms = client.get(f"/api/v1/editions/{edition.json['id']}").json["forms"]
    lists = [form["resources"] for form in forms if form["form"] == ASSIGNMENTS.key]
    print(
        f"{len(lists)} assignment lists with {sum(map(len, lists)):,} resources; {len(pdf.data) / 1e6:.1f} MB"
    )
    print(f"Approved and printed in {approving + printing:.2f} s; the aim is 5 s")
    if keep:
        keep.write_bytes(pdf.data)


def build(divisions: int, resources: int, chance: random.Random) -> tuple[str, int]:
    county = add_organization(
        SYSTEM, code="C", name="The county", state_code="GA", latitude=33.8, longitude=-84.4
    )
    chief = actor_for(county, Role, "Planning chief")
    incident, each = open_incident(chief, name="Large fire"), resources // len(KINDS)
    for definition, level in KINDS:
        multiply(one_unit(incident, chief, definition, level, each), each)
    command = commands.start_command(incident, chief, commander="The commander")
    period = periods.start_period(command, chief)
    periods.write_form(period, OBJECTIVES, chief, objectives="Hold the fire south of the highway.")
    crews = iter(chance.sample(people.checked_in(command)[1:], divisions))
    shares = [Counter(chance.choices(range(divisions), k=each * 11 // 10)) for _ in KINDS]
    for number in range(divisions):
        if number % DIVISIONS_IN_A_BRANCH == 0:
            branch = positions.add_position(command, chief, kind=PositionKind.BRANCH, name=str(number + 1))
        site = positions.add_position(
            command, chief, kind=PositionKind.DIVISION, name=str(number + 1), parent_id=branch.id
        )
        site.set_holder(next(crews))
        required = [
            {"definition": definition, "type": level, "quantity": share[number]}
            for (definition, level), share in zip(KINDS, shares, strict=True)
            if share[number]
        ]
        periods.write_form(
            period, ASSIGNMENTS, chief, site.id, work="Hold the line. " * 10, requirements=required
        )
    return issue_token(SYSTEM, name="Planner", roles=list(Role), organization_id=county.id)[1], period.id


def one_unit(incident: Incident, chief: Actor, definition: str, level: int | None, ordered: int) -> Mission:
    span = {"needed_by": clock.now() + timedelta(hours=1), "until": clock.now() + timedelta(days=7)}
    wanted = {"definition": definition, "type": level}
    (line,) = place_order(chief, incident_id=incident.id, lines=[wanted | span | {"quantity": ordered}]).lines
    resource = add_resource(chief, name=f"Unit {line.id}", **wanted)
    offer = offers.make_offer(chief, line_id=line.id, resource_id=resource.id)
    mission = commitment.mission_of(offer if offer.state == "accepted" else offers.accept(offer, chief))
    change_roster(
        mission,
        chief,
        people=[{"name": f"Person {line.id}.{seat}", "is_leader": not seat} for seat in range(4)],
    )
    return movement.check_in(movement.depart(mission, chief), chief)


def multiply(mission: Mission, count: int) -> None:
    """Copy a checked-in unit's rows, which is much quicker than taking each unit through every step."""
    card, names = Card.of(mission), [f"{mission.resource.name}-{number}" for number in range(1, count)]
    resource_ids = copy(mission.resource, [{"name": name, "code": name} for name in names])
    offer_ids = copy(mission.offer, [{"resource_id": one, "hold_id": None} for one in resource_ids])
    pairs = zip(resource_ids, offer_ids, strict=True)
    mission_ids = copy(mission, [{"resource_id": a, "offer_id": b, "hold_id": None} for a, b in pairs])
    card_ids = copy(card, [{"mission_id": a, "name": b} for a, b in zip(mission_ids, names, strict=True)])
    copy(card.history[0], [{"card_id": one} for one in card_ids])
    for entry in RosterEntry.of(mission):
        copy(entry, [{"mission_id": one} for one in mission_ids])


def copy(record: Record, changes: list[dict[str, Any]]) -> list[int]:
    table = record.__table__
    row = {column.key: getattr(record, column.key) for column in table.columns if column.key != "id"}
    adding = insert(table).returning(table.c.id, sort_by_parameter_order=True)
    return list(db.session.scalars(adding, [row | change for change in changes])) if changes else []


if __name__ == "__main__":
    main()
