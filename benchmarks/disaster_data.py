"""A big disaster on SQLite: one incident, with three crewed missions for each of its orders.

The release runs this file, so that both it and the present code can open the result. Ten orders go through
the API, and their rows are then copied, since taking thousands through it would take many minutes.
"""

import json
import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from flask import current_app
from sqlalchemy import Column, Table, func, select, update
from sqlalchemy.orm import selectinload

from exchange.accounts import members
from exchange.app import create_app, prepare_database
from exchange.core import chain, clock, outbox
from exchange.core.columns import UtcDateTime
from exchange.core.database import db
from exchange.core.events import Event
from exchange.core.roles import Role
from exchange.core.settings import Settings
from tests.builders import ENGINE, PUMP, World, an_organization
from tests.clients import Api, Client, signed_in

OWNERS, PROVIDERS_SHARE, ORDERS_IN_A_BATCH = 40, 5, 10
MARK = "#000"  # stands in names, and becomes each copy's number
EMAIL, PASSWORD = "duty@example.org", "a long benchmark passphrase"
STEPS = ("depart", "check-in", "release", "head-home", "return")
# For each filled order of a batch: how many hours ago it was placed, and how many steps each unit has taken.
FILLED = [(150, [5] * 3), (130, [5] * 3), (100, [4, 3, 2, 2]), (80, [2] * 4), (60, [2] * 3), (40, [2] * 3)]
FILLED += [(2, [1] * 6), (1, [0] * 4)]
POSITIONS = ("Officer", "Operator", "Firefighter", "Firefighter")


class Disaster:
    def __init__(self) -> None:
        self.start, self.units, self.world = clock.now(), 0, World()
        state, requester = self.world.state, self.world.requester
        more = [
            an_organization(f"NC-X{n}", f"County {n}", 34.5 + n % 6 / 4, -78 - n / 20, parent_id=state.id)
            for n in range(OWNERS - 1)
        ]
        self.owner_ids = [one.id for one in (self.world.provider, *more)]
        self.ours, self.theirs, self.states = Api(requester), Api(self.world.provider), Api(state)
        self.sessions = {
            "requester": signed_in(requester),
            "provider": signed_in(self.world.provider),
            "coordinator": signed_in(state, Role.COORDINATOR),
            "finance": signed_in(requester, Role.FINANCE),
        }
        members.join(members.add_user(EMAIL, "Duty officer", PASSWORD), requester, [Role.VIEWER])
        with self.ago(160):
            self.theirs.post(
                "/rates", kind="pay", rate="31.25", fringe_percent="28.5", starts_on="2020-01-01"
            )
            self.incident_id = self.ours.post("/incidents", name="Hurricane", declared=True)["id"]
            self.incident = f"/incidents/{self.incident_id}"
            camps = ({"name": f"Camp {n}", "latitude": 34 + n / 20, "longitude": -77.9} for n in range(8))
            self.camps = [self.ours.post(f"{self.incident}/places", kind="camp", **one) for one in camps]
            self.ours.post(f"{self.incident}/command/start", commander="The commander")

    def ago(self, hours: float) -> AbstractContextManager[None]:
        return clock.fixed_at(self.start - timedelta(hours=hours))

    def order(self, definition: str, quantity: int, hours: int) -> dict[str, Any]:
        begins = clock.now() + timedelta(hours=8)
        window = {"needed_by": begins.isoformat(), "until": (begins + timedelta(hours=hours)).isoformat()}
        lines = [{"definition": definition, "type": 1, "quantity": quantity, **window}]
        order = self.ours.post("/orders", incident_id=self.incident_id, lines=lines)
        return order["lines"][0] | {"order_id": order["id"]}

    def unit(self, definition: str) -> int:
        self.units += 1
        named = {"code": f"U{MARK}-{self.units}", "name": f"Unit {MARK}-{self.units}", "sharing": "partners"}
        return self.theirs.post("/resources", definition=definition, type=1, **named)["id"]

    def offer(self, line: dict[str, Any], definition: str) -> int:
        return self.theirs.post("/offers", line_id=line["id"], resource_id=self.unit(definition))["id"]

    def a_batch(self) -> None:
        """Eight orders with thirty missions, and two that are open, with free units to propose for them."""
        missions = []
        for hours, progress in FILLED:
            with self.ago(hours):
                line = self.order(ENGINE, len(progress), 72 if min(progress) == len(STEPS) else 168)
            missions += [self.a_mission(line, hours, steps) for steps in progress]
        self.ours.post(f"/missions/{missions[-1]}/cancel", reason="No longer needed.")
        for stage, mission_id in enumerate(missions[1:6]):
            self.a_claim(mission_id, stage)
        cards = self.ours.get(f"{self.incident}/cards")["items"]
        for number, card in enumerate(one for one in cards if one["mission_id"] in missions[8:20]):
            work = {"assignment": f"Division {'ABCD'[number % 4]}"} if number % 3 else {}
            place_id = self.camps[number % len(self.camps)]["id"]
            self.ours.post(f"/cards/{card['id']}/status", place_id=place_id, **work)
        self.order(ENGINE, 1, 96)
        self.order(ENGINE, 2, 120)
        for _ in range(6):
            self.unit(ENGINE)

    def a_mission(self, line: dict[str, Any], hours: float, steps: int) -> int:
        with self.ago(hours):
            mission_id = self.ours.post(f"/offers/{self.offer(line, ENGINE)}/accept")["mission_id"]
            people = [
                {"name": f"Responder {MARK}-{mission_id}-{seat}", "position": position, "is_leader": not seat}
                for seat, position in enumerate(POSITIONS)
            ]
            self.theirs.post(f"/missions/{mission_id}/roster", people=people)
        sides = (self.theirs, self.ours, self.ours, self.theirs, self.theirs)
        for step, side, after in zip(STEPS[:steps], sides, (1, 6, 78, 79, 83), strict=False):
            with self.ago(max(0.5, hours - after) if steps not in (3, 4) or after < 78 else 80 - after):
                side.post(f"/missions/{mission_id}/{step}")
        return mission_id

    def a_claim(self, mission_id: int, stage: int) -> None:
        """It is drafted, and then as many as `stage` of: sent, approved, paid in part, paid in full."""
        self.theirs.post(f"/missions/{mission_id}/costs/confirm")
        claim = self.theirs.post("/claims", mission_id=mission_id)
        path = f"/claims/{claim['id']}"
        if stage >= 1:
            self.theirs.post(f"{path}/submit")
        if stage >= 2:
            self.ours.post(f"{path}/approve", accept_flags=True)
        if stage >= 3:
            paid = {"date": str(self.start.date() - timedelta(1)), "reference": f"Check {MARK}-{stage}"}
            self.ours.post(f"{path}/payments", amount=claim["total"] if stage > 3 else "1000.00", **paid)

    def plan_a_period(self, engines: int) -> None:
        period = self.ours.post(f"{self.incident}/periods")["id"]
        self.ours.put(f"/periods/{period}/forms/ics-202", objectives="Search every flooded street.")
        for name in "ABCD":
            site = self.ours.post(f"{self.incident}/positions", kind="division", name=name)["id"]
            wanted = [{"definition": ENGINE, "type": 1, "quantity": max(1, engines // 4)}]
            self.ours.put(
                f"/periods/{period}/positions/{site}/forms/ics-204", work="Search.", requirements=wanted
            )

    def keys(self, big_line: dict[str, Any]) -> dict[str, Any]:
        """What a benchmark needs in order to act in it."""
        name = current_app.config["SESSION_COOKIE_NAME"]
        tokens = {"requester": self.ours, "provider": self.theirs, "coordinator": self.states}
        return {
            "incident_id": self.incident_id,
            "owner_ids": self.owner_ids,
            "order_of_many_offers": big_line["order_id"],
            "line_of_many_offers": big_line["id"],
            "tokens": {who: api.token for who, api in tokens.items()},
            "cookies": {who: {name: one.get_cookie(name).value} for who, one in self.sessions.items()},
            "sign_in": {"email": EMAIL, "password": PASSWORD},
        }


@dataclass
class Copier:
    """Repeats the rows that were added inside `noting`, with new IDs, names and times, and other owners."""

    owner_ids: Sequence[int]
    added: dict[str, range] = field(default_factory=dict)

    @contextmanager
    def noting(self) -> Iterator[None]:
        before = _last_ids()
        yield
        db.session.commit()
        self.added = {name: range(before[name] + 1, last + 1) for name, last in _last_ids().items()}

    def repeat(self, times: int) -> None:
        connection = db.session.connection()
        for table in db.metadata.sorted_tables:
            if rows := self._rows_of(table):
                copies = [
                    tuple(self._changed(one, row, number) for one in table.c)
                    for number in range(1, times + 1)
                    for row in rows
                ]
                names, marks = ", ".join(f'"{one.name}"' for one in table.c), ", ".join("?" * len(table.c))
                if copies:
                    connection.exec_driver_sql(f"INSERT INTO {table.name} ({names}) VALUES ({marks})", copies)
        db.session.commit()

    def _rows_of(self, table: Table) -> list[Any]:
        keys = [(one.name, self.added.get(_table_named_by(one), ())) for one in table.primary_key]
        if table.name in ("jobs", "replies") or not any(ids for _, ids in keys):
            return []
        rows = db.session.connection().exec_driver_sql(f"SELECT * FROM {table.name}").mappings()
        return [dict(row) for row in rows if any(row[name] in ids for name, ids in keys)]

    def _changed(self, column: Column[Any], row: dict[str, Any], number: int) -> Any:
        def moved(table: str, one: int) -> int:
            ids = self.added.get(table, range(0))
            return one + number * len(ids) if one in ids else one

        if (value := row[column.name]) is None or (column.table.name, column.name) == ("events", "position"):
            return None
        if isinstance(value, str):
            if isinstance(column.type, UtcDateTime):
                return (
                    f"{datetime.fromisoformat(value) - timedelta(seconds=17 * number):%Y-%m-%d %H:%M:%S.%f}"
                )
            if column.name in ("subject", "path", "once"):
                return re.sub(r"(\w+)/(\d+)", lambda key: f"{key[1]}/{moved(key[1], int(key[2]))}", value)
            return value.replace(MARK, f"#{number:03}")
        table = row["subject_table"] if column.name == "subject_id" else _table_named_by(column)
        if table == "organizations" and value == self.owner_ids[0] and number % PROVIDERS_SHARE:
            return self.owner_ids[1 + (number - number // PROVIDERS_SHARE) % (OWNERS - 1)]
        return moved(table, value)


def _table_named_by(column: Column[Any]) -> str:
    for key in column.foreign_keys:
        return key.column.table.name
    return {"id": column.table.name, "organization_id": "organizations"}.get(column.name, "")


def _last_ids() -> dict[str, int]:
    tables = [table for table in db.metadata.sorted_tables if "id" in table.c]
    return {table.name: db.session.scalar(select(func.max(table.c.id))) or 0 for table in tables}


def seal_the_copies() -> None:
    position, seal = chain.head()
    copies = select(Event).where(Event.position.is_(None)).order_by(Event.id)
    seals = []
    for event in db.session.scalars(copies.options(selectinload(Event.places), selectinload(Event.parties))):
        position += 1
        seal = chain.seal_of(chain.content_of(event), position, seal)
        seals.append({"id": event.id, "position": position, "seal": seal})
    if seals:
        db.session.execute(update(Event), seals)
    db.session.execute(update(chain.ChainHead).values(length=position, seal=seal))
    db.session.commit()


def build(folder: Path, orders: int) -> None:
    """Fill a new data folder, and leave in it `keys.json`. Half as many offers as orders wait on one line."""
    app = create_app(Settings(folder))
    app.test_client_class = Client
    prepare_database(app)
    with app.app_context():
        disaster = Disaster()
        copier = Copier(disaster.owner_ids)
        with copier.noting():
            disaster.a_batch()
            outbox.schedule_timed_jobs()  # which drafts the timesheets of the units that are still out
            outbox.run_due_jobs()
        copier.repeat(orders // ORDERS_IN_A_BATCH - 1)
        line = disaster.order(PUMP, orders // 2, 96)
        with copier.noting():
            disaster.offer(line, PUMP)
        copier.repeat(orders // 2 - 1)
        seal_the_copies()
        disaster.plan_a_period(orders)
        (folder / "keys.json").write_text(json.dumps({"orders": orders, **disaster.keys(line)}, indent=1))
        db.session.remove()
        db.engine.dispose()


if __name__ == "__main__":
    build(Path(sys.argv[1]), int(sys.argv[2]))
