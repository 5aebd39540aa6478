"""How a search's time grows with the inventory: `python -m benchmarks.search [--sizes 10000 100000]`.

The same seeded searches go to the API of an exchange of each size, in turn, so that a busy machine slows both
alike. Each is a whole request, with its token checked and a page of up to 50 resources written as JSON.
"""

import argparse
import random
import statistics
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from datetime import timedelta
from pathlib import Path
from typing import Any

from sqlalchemy import insert, select

from exchange.accounts.api_tokens import issue_token
from exchange.app import create_app, prepare_database
from exchange.core import clock
from exchange.core.access import SYSTEM
from exchange.core.database import db, transaction
from exchange.core.roles import Role
from exchange.core.settings import Settings
from exchange.directory.agreements import add_agreement
from exchange.directory.organizations import add_organization
from exchange.directory.vocabulary import Scope
from exchange.inventory.hold_models import Blackout
from exchange.inventory.models import Resource
from exchange.inventory.resources import after_bulk_save
from exchange.inventory.vocabulary import Sharing
from exchange.typing.definitions import definitions_by_code

COUNTIES, PAGE = 100, 50
ENGINE = "4-508-1276"
FLEET = {ENGINE: "Engine", "3-508-1292": "Medic", "X-GENERATOR": "Generator", "X-DUMP-TRUCK": "Dump Truck"}
MAKES = ["Alder", "Birch", "Cedar", "Dogwood", "Elm", "Fir", "Gum", "Hickory"]

Query = dict[str, Any]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=int, nargs=2, default=[10_000, 100_000])
    parser.add_argument("--rounds", type=int, default=15, help="how many searches of each kind")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--database-urls", nargs=2, default=[None, None], help="two empty databases")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        searchers = [
            an_exchange(Settings(Path(folder, str(size)), url), size, options.seed)
            for size, url in zip(options.sizes, options.database_urls, strict=True)
        ]
        times: dict[str, list[list[float]]] = defaultdict(lambda: [[], []])
        for kind, query in searches(random.Random(options.seed), options.rounds, min(options.sizes)):
            for at, search in enumerate(searchers):
                times[kind][at].append(search(query))
    report(times, options.sizes)


def an_exchange(settings: Settings, size: int, seed: int) -> Callable[[Query], float]:
    """Fill an exchange, and give a function that times one search of it in milliseconds."""
    app = create_app(settings)
    prepare_database(app)
    with app.app_context(), transaction():
        owner_ids = add_counties(random.Random(seed))
        add_resources(random.Random(seed), owner_ids, size)
        _, token = issue_token(SYSTEM, name="Searcher", roles=[Role.VIEWER], organization_id=owner_ids[0])
    client, headers = app.test_client(), {"Authorization": f"Bearer {token}"}

    def search(query: Query) -> float:
        started = time.perf_counter()
        reply = client.get("/api/v1/resources", query_string={**query, "limit": PAGE}, headers=headers)
        assert reply.status_code == 200, reply.text
        return (time.perf_counter() - started) * 1000

    search({"q": "engine"})
    return search


def add_counties(chance: random.Random) -> list[int]:
    state = add_organization(SYSTEM, code="GA", name="The state", state_code="GA")
    add_agreement(SYSTEM, code="ALL", name="Statewide", scope=Scope.STATEWIDE, member_ids=[state.id])
    shared = {"state_code": "GA", "parent_id": state.id}
    return [
        add_organization(SYSTEM, code=f"C{number}", name=f"County {number}", **shared, **a_place(chance)).id
        for number in range(COUNTIES)
    ]


def add_resources(chance: random.Random, owner_ids: list[int], size: int) -> None:
    """Owners' rows lie together, as imports leave them. One in ten is blacked out for the coming week."""
    definitions = definitions_by_code()
    rows = [
        {
            "owner_id": owner_ids[number * len(owner_ids) // size],
            "code": f"U-{number}",
            "name": f"{FLEET[code]} {number}",
            "manufacturer": chance.choice(MAKES),
            "definition_id": definitions[code].id,
            "type": chance.randint(1, 4) if code == ENGINE else None,
            "capabilities": {"power_kw": chance.randint(5, 500)} if code == "X-GENERATOR" else {},
            "sharing": chance.choices(list(Sharing), [1, 8, 1])[0],
            **(a_place(chance) if chance.random() < 0.5 else {"latitude": None, "longitude": None}),
        }
        for number, code in enumerate(chance.choices(list(FLEET), k=size))
    ]
    db.session.execute(insert(Resource.__table__), rows)
    ids = db.session.scalars(select(Resource.id)).all()
    week = {"starts_at": clock.now(), "ends_at": clock.now() + timedelta(days=7)}
    db.session.execute(insert(Blackout), [{"resource_id": one, **week} for one in ids[::10]])
    after_bulk_save(ids)


def a_place(chance: random.Random) -> dict[str, float]:
    return {"latitude": chance.uniform(31, 35), "longitude": chance.uniform(-85, -81)}


def searches(chance: random.Random, rounds: int, smallest: int) -> Iterator[tuple[str, Query]]:
    free = {"free_from": (clock.now() + timedelta(days=1)).isoformat()}
    for _ in range(rounds):
        noun = chance.choice(list(FLEET.values()))
        yield "a common word", {"q": noun}
        yield "an ID", {"q": f"U-{chance.randrange(smallest)}"}
        yield "two words", {"q": f"{chance.choice(MAKES)} {noun}"}
        yield "no match", {"q": f"zeppelin{chance.randrange(100)}"}
        yield "an owner and a word", {"owner": f"C{chance.randrange(COUNTIES)}", "q": noun}
        yield "a definition", {"definition": ENGINE, "type": chance.randint(1, 4)}
        yield "a capability", {"capability": "power_kw", "at_least": chance.randint(50, 490)}
        yield "a distance", {"miles": chance.choice([25, 50, 100]), **a_place(chance)}
        yield "free dates", {"q": noun, **free}
        yield "all at once", {"q": "engine", "definition": ENGINE, "miles": 100, **a_place(chance), **free}


def report(times: dict[str, list[list[float]]], sizes: list[int]) -> None:
    every = [[one for pair in times.values() for one in pair[at]] for at in (0, 1)]
    print(f"{'milliseconds':<30}{sizes[0]:>10,}{sizes[1]:>10,}{'ratio':>8}")
    figures = {f"{kind}, median": map(statistics.median, pair) for kind, pair in times.items()}
    figures["every search, median"] = map(statistics.median, every)
    figures["every search, 95th percentile"] = (statistics.quantiles(one, n=20)[-1] for one in every)
    for label, (small, large) in figures.items():
        print(f"{label:<30}{small:>10.1f}{large:>10.1f}{large / small:>8.2f}")


if __name__ == "__main__":
    main()
