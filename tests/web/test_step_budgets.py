"""What each step of the main path may cost, counted in statements, records and SQLite's instructions."""

from contextlib import contextmanager
from datetime import timedelta
from typing import NamedTuple

import pytest
from sqlalchemy import event
from sqlalchemy.orm import Session

from exchange.core import clock
from exchange.core.database import db
from exchange.orders import offers
from tests.builders import (
    ENGINE,
    STRIKE_TEAM,
    a_line,
    a_mission,
    a_resource,
    acting,
    an_incident,
    an_offer,
    hours_from_now,
)
from tests.clients import Api, counting_queries
from tests.reimbursement.builders import START, a_claim, a_pay_rate

PARAMEDIC = "3-509-1015"

# The most statements in a whole request: for one unit and for a crew on SQLite, then the same on PostgreSQL.
BUDGETS = {
    "order": (19, 19, 19, 19),
    "request": (26, 30, 27, 31),
    "offer": (32, 39, 38, 48),
    "accept": (29, 36, 30, 36),
    "depart": (20, 21, 22, 23),
    "check in": (23, 25, 25, 27),
    "release": (25, 26, 27, 28),
    "return": (34, 35, 33, 34),
    "confirm": (19, 19, 19, 19),
    "submit": (24, 25, 26, 27),
    "approve": (29, 31, 31, 33),
    "pay": (18, 18, 19, 19),
}
CROWD = 12


class Price(NamedTuple):
    statements: int
    records: int
    instructions: int


@contextmanager
def _listening(target, name, listener):
    event.listen(target, name, listener)
    try:
        yield
    finally:
        event.remove(target, name, listener)


class MainPath:
    """Takes a resource from its order to its payment through the API, and keeps the price of each step."""

    def __init__(self, world):
        self.world, self.requester, self.provider = world, Api(world.requester), Api(world.provider)
        self.prices = {}
        a_pay_rate(world.provider)

    def walk(self, resource, incident, line=None):
        """With a `line`, the resource goes on that one, and not on the one that is ordered here."""
        us, them, self.prices = self.requester, self.provider, {}
        needed = {"needed_by": hours_from_now(12).isoformat(), "until": hours_from_now(84).isoformat()}
        wanted = {"definition": resource.definition.code, "type": resource.type, "quantity": 1, **needed}
        order = self._step("order", us, "/orders", incident_id=incident.id, lines=[wanted])
        which = {"line_id": line.id if line else order["lines"][0]["id"], "resource_id": resource.id}
        self._step("request", us, "/requests", **which)
        offer = self._step("offer", them, "/offers", **which)
        accepted = self._step("accept", us, f"/offers/{offer['id']}/accept")
        mission = f"/missions/{accepted['mission_id']}"
        self._step("depart", them, f"{mission}/depart")
        self._step("check in", us, f"{mission}/check-in")
        with clock.fixed_at(clock.now() + timedelta(hours=30)):
            self._step("release", us, f"{mission}/release")
            self._step("return", them, f"{mission}/return")
            costs = self._step("confirm", them, f"{mission}/costs/confirm")
            claim = f"/claims/{costs['items'][0]['claim_id']}"
            self._step("submit", them, f"{claim}/submit")
            owed = self._step("approve", us, f"{claim}/approve", accept_flags=True)["approved"]
            paid = {"amount": owed, "date": clock.today().isoformat(), "reference": claim}
            assert self._step("pay", us, f"{claim}/payments", **paid)["state"] == "paid"
        return self.prices

    def _step(self, name, api, path, **body):
        db.session.commit()
        records, instructions = [], []

        def watch(handler):
            return lambda connection, *_: is_sqlite and connection.set_progress_handler(handler, 1)

        is_sqlite = db.engine.dialect.name == "sqlite"
        with (
            counting_queries() as statements,
            _listening(Session, "loaded_as_persistent", lambda _, record: records.append(type(record))),
            _listening(db.engine, "checkout", watch(lambda: instructions.append(None))),
            _listening(db.engine, "checkin", watch(None)),
        ):
            reply = api.post(path, **body)
        self.prices[name] = Price(len(statements), len(records), len(instructions))
        return reply


@pytest.fixture
def path(world):
    with clock.fixed_at(START):
        path = MainPath(world)
        path.walk(a_resource(world.provider), an_incident(world.requester))  # a first walk fills the caches
        yield path


def a_crew(owner, engines):
    """A strike team of engines, each with a person aboard."""
    people = [a_resource(owner, PARAMEDIC, None).id for _ in range(engines)]
    members = [a_resource(owner, ENGINE, member_ids=[one]).id for one in people]
    return a_resource(owner, STRIKE_TEAM, member_ids=members)


def statements_of(prices):
    return {step: price.statements for step, price in prices.items()}


@pytest.mark.both_databases
def test_each_step_keeps_its_budget_however_large_the_crew(world, path, backend):
    incident = an_incident(world.requester)
    resources = [a_resource(world.provider), a_crew(world.provider, 2), a_crew(world.provider, 5)]
    unit, crew, larger_crew = (statements_of(path.walk(one, incident)) for one in resources)
    assert larger_crew == crew
    for column, spent in enumerate((unit, crew), 0 if backend == "sqlite" else 2):
        assert {step: count for step, count in spent.items() if count > BUDGETS[step][column]} == {}


@pytest.mark.both_databases
def test_a_step_costs_no_more_in_a_busy_incident_and_loads_no_more_on_a_crowded_line(world, path):
    incident = an_incident(world.requester)
    line = a_line(world.requester, incident, quantity=100)
    path.walk(a_resource(world.provider), incident, line)
    before = [path.walk(a_resource(world.provider), incident, one) for one in (None, line)]
    for _ in range(CROWD):
        a_claim(world, 10, incident=incident)
        a_mission(world, "checked_in", line)
        an_offer(line, a_resource(world.provider))
        offers.ask(acting(world.requester), line_id=line.id, resource_id=a_resource(world.partner).id)
    after = [path.walk(a_resource(world.provider), incident, one) for one in (None, line)]
    for step in BUDGETS:
        for small, large in zip(before, after, strict=True):
            assert large[step].statements <= small[step].statements, step
            assert large[step].records <= small[step].records, step
        # A search that passed over each of the others would take several instructions for each.
        assert after[0][step].instructions - before[0][step].instructions < 3 * CROWD, step
