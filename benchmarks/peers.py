"""What one change costs between two exchanges: `python -m benchmarks.peers [--sizes 10000 100000]`.

For each size, a lender lists that many resources on a borrower. Then single resources are edited, at each
size in turn, so that a busy machine slows both alike. A change is timed from the edit until the borrower has
applied it. Messages are signed and checked, but go from one application to the other without a socket.
"""

import argparse
import random
import statistics
import tempfile
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from unittest.mock import patch

from flask import Flask
from sqlalchemy import ColumnElement, func, insert, select

from exchange.accounts.identity import actor_for
from exchange.app import create_app, prepare_database
from exchange.core import outbox
from exchange.core.access import SYSTEM
from exchange.core.database import db, transaction
from exchange.core.roles import Role
from exchange.core.settings import Settings
from exchange.directory.agreements import add_agreement
from exchange.directory.models import Organization
from exchange.directory.organizations import add_organization
from exchange.directory.vocabulary import Level, Scope
from exchange.interop.peers import keys, pairing, publishing
from exchange.inventory.models import Resource
from exchange.inventory.resources import edit_resource
from exchange.notifications import outgoing
from exchange.typing.definitions import definitions_by_code

ENGINE = "4-508-1276"
ADDRESSES = {"SC": "http://127.0.0.1:1", "NC": "http://127.0.0.1:2"}


class Pair:
    def __init__(self, folder: Path, size: int) -> None:
        self.size, self.bytes_sent = size, 0
        self.apps = {code: _exchange(folder / code, code) for code in ADDRESSES}
        self.lender, self.borrower = self.apps.values()
        with self.borrower.app_context():
            key = keys.own_key()
        with self.lender.app_context(), transaction():
            _stock(size)
            peer = pairing.add_peer(
                SYSTEM, code="NC", name="NC", url=ADDRESSES["NC"], key=key, agreement_id=1
            )
            publishing.share(peer, actor_for(db.session.get_one(Organization, 1), Role, "Owner"), shared=True)
            key = keys.own_key()
        with self.borrower.app_context(), transaction():
            pairing.add_peer(SYSTEM, code="SC", name="SC", url=ADDRESSES["SC"], key=key, agreement_id=1)

    def settle(self) -> None:
        with patch.object(outgoing, "post", self._post):
            while sum(map(_work, self.apps.values())):
                pass

    def listed(self, *conditions: ColumnElement[bool]) -> int:
        with self.borrower.app_context():
            return db.session.scalar(select(func.count()).select_from(Resource).where(*conditions)) or 0

    def change(self, resource_id: int, name: str) -> tuple[float, int]:
        """Seconds taken, and bytes sent."""
        started, self.bytes_sent = time.perf_counter(), 0
        with self.lender.app_context(), transaction():
            edit_resource(db.session.get_one(Resource, resource_id), SYSTEM, name=name)
        self.settle()
        return time.perf_counter() - started, self.bytes_sent

    def _post(self, url: str, body: bytes, headers: Mapping[str, str], **_: int) -> outgoing.HttpReply:
        code = next(code for code, address in ADDRESSES.items() if url.startswith(address))
        self.bytes_sent += len(body)
        reply = self.apps[code].test_client().post(url, data=body, headers=dict(headers))
        return outgoing.HttpReply(reply.status_code, reply.data)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=int, nargs="+", default=[10_000, 100_000])
    parser.add_argument("--changes", type=int, default=30)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    chance = random.Random(options.seed)
    with tempfile.TemporaryDirectory() as folder:
        pairs = [_first_exchange(Path(folder) / str(at), size) for at, size in enumerate(options.sizes)]
        picks = [chance.sample(range(1, pair.size + 1), options.changes) for pair in pairs]
        rounds = [
            [pair.change(one, "Renamed") for pair, one in zip(pairs, ids, strict=True)]
            for ids in zip(*picks, strict=True)
        ]
        medians = [_report(pair, costs) for pair, costs in zip(pairs, zip(*rounds, strict=True), strict=True)]
    print(f"One change costs {medians[-1] / medians[0]:.2f} times as much at the last size as at the first.")


def _first_exchange(folder: Path, size: int) -> Pair:
    pair, started, cpu_before = Pair(folder, size), time.perf_counter(), time.process_time()
    pair.settle()
    if pair.listed() != size:
        raise SystemExit(f"Only {pair.listed():,} of {size:,} resources arrived.")
    seconds, cpu = time.perf_counter() - started, time.process_time() - cpu_before
    print(f"{size:>9,} resources, at first: {seconds:.1f} s ({cpu:.1f} s of CPU), {pair.bytes_sent:,} bytes")
    return pair


def _report(pair: Pair, costs: Sequence[tuple[float, int]]) -> float:
    if pair.listed(Resource.name == "Renamed") != len(costs):
        raise SystemExit("A change did not arrive.")
    seconds, size = (statistics.median(column) for column in zip(*costs, strict=True))
    print(f"{pair.size:>9,} resources, one change: median {seconds * 1000:.0f} ms, {size:,.0f} bytes")
    return float(seconds)


def _exchange(folder: Path, code: str) -> Flask:
    app = create_app(Settings(folder, options={"ALLOWED_NETWORKS": "127.0.0.1/32"}))
    prepare_database(app)
    with app.app_context(), transaction():
        state = add_organization(SYSTEM, code=code, name=code, state_code=code, level=Level.STATE)
        add_agreement(SYSTEM, code="EMAC", name="EMAC", scope=Scope.INTERSTATE, member_ids=[state.id])
    return app


def _stock(size: int) -> None:
    engine = {"owner_id": 1, "definition_id": definitions_by_code()[ENGINE].id, "type": 1}
    db.session.execute(
        insert(Resource), [engine | {"code": f"E{n}", "name": f"Engine {n}"} for n in range(size)]
    )


def _work(app: Flask) -> bool:
    with app.app_context():
        had_work = bool(outbox.due_jobs())
        outbox.run_due_jobs()
    return had_work


if __name__ == "__main__":
    main()
