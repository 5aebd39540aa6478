"""The board and the overdue list on two incidents, one ten times the other, and a long ICS 211."""

import random
import time
from datetime import timedelta
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import Any

import click
from flask.testing import FlaskClient
from sqlalchemy import insert, select

from exchange.app import create_app, prepare_database
from exchange.core import clock
from exchange.core.database import Record, db
from exchange.core.settings import Settings
from exchange.incidents.models import PlaceKind
from exchange.incidents.places import add_place
from exchange.missions.models import Mission, MissionState
from exchange.missions.rosters.models import EntryKind, RosterEntry
from exchange.missions.t_card_board.models import Card, Duty
from tests.builders import World, a_mission, acting
from tests.clients import Client, signed_in

CREW, PLACES, OVERDUE_SHARE = 4, 8, 0.04


@click.command()
@click.option("--people", default=66_000, help="On the larger incident.")
@click.option("--rows", default=1_000, help="On the ICS 211.")
@click.option("--repeats", default=7)
@click.option("--seed", default=1)
def main(people: int, rows: int, repeats: int, seed: int) -> None:
    pages = ("board", "alerts")
    small, large = (measure(size // CREW, pages, repeats, seed) for size in (people // 10, people))
    for label, few, many in zip(("Board's first page", "Overdue list"), small, large, strict=True):
        sizes = f"{few * 1000:.0f} ms with {people // 10:,} people, {many * 1000:.0f} ms with {people:,}"
        click.echo(f"{label}: {sizes} ({many / few:.2f} times)")
    (seconds,) = measure(rows, ["forms/ics-211.pdf"], 1, seed, overdue_share=0)
    click.echo(f"ICS 211 of {rows:,} rows: {seconds:.2f} s")


def measure(
    units: int, pages: Any, repeats: int, seed: int, overdue_share: float = OVERDUE_SHARE
) -> list[float]:
    """The median seconds for each page, in a new exchange whose one incident has this many units."""
    with TemporaryDirectory() as folder:
        app = create_app(Settings(Path(folder)))
        app.test_client_class = Client
        prepare_database(app)
        with app.app_context():
            world = World()
            first = a_mission(world, "checked_in")
            populate(first, units, random.Random(seed), overdue_share)
            client, root = signed_in(world.requester), f"/incidents/{first.incident_id}"
            return [median(timed(client, f"{root}/{page}") for _ in range(repeats)) for page in pages]


def timed(client: FlaskClient, path: str) -> float:
    start = time.perf_counter()
    if (status := client.get(path).status_code) != 200:
        raise click.ClickException(f"{path} answered {status}.")
    return time.perf_counter() - start


def populate(first: Mission, units: int, chance: random.Random, overdue_share: float) -> None:
    """Copy one real mission, since taking thousands through their verbs would take many minutes."""
    chief, card, now = acting(first.requester), Card.of(first), clock.now()
    places = [
        add_place(first.incident, chief, kind=PlaceKind.CAMP, name=f"Camp {n}").id for n in range(PLACES)
    ]
    ids = range(2, units + 1)
    late = {n for n in ids if chance.random() < overdue_share}
    overdue = {"state": MissionState.EN_ROUTE, "eta": now - timedelta(hours=3), "checked_in_at": None}
    standing = {
        n: {
            "duty": chance.choice(list(Duty)),
            "place_id": chance.choice(places),
            "assignment": f"Division {n % 26}",
        }
        for n in ids
        if n not in late
    }
    copy(first.resource, [{"id": n, "code": f"E{n}", "name": f"Engine {n}"} for n in ids])
    copy(first.offer, [{"id": n, "resource_id": n} for n in ids])
    copy(first, [{"id": n, "offer_id": n, "resource_id": n, **(overdue if n in late else {})} for n in ids])
    faces = (
        {"id": n, "mission_id": n, "name": f"Engine {n}", "leader": f"Officer {n}", "people": CREW}
        for n in ids
    )
    copy(card, [face | standing.get(face["id"], {"duty": None, "since": None}) for face in faces])
    copy(card.history[0], [{"id": n, "card_id": n, **change} for n, change in standing.items()])
    person = {"kind": EntryKind.PERSON, "position": "Firefighter"}
    crews = [
        {"mission_id": n, "name": f"Responder {n}-{seat}", **person} for n in ids for seat in range(CREW)
    ]
    db.session.execute(insert(RosterEntry), crews)


def copy(record: Record, differences: list[dict[str, Any]]) -> None:
    table: Any = record.__table__
    original = dict(db.session.execute(select(table).where(table.c.id == record.id)).mappings().one())
    db.session.execute(insert(table), [original | one for one in differences])


if __name__ == "__main__":
    main()
