"""Many users on one `exchange serve`, beside the release: `python -m benchmarks.load [--databases sqlite]`.

In one run a dozen users never pause. In the others, hundreds each act about every 15 seconds. The servers
are started here, on loopback, each on a fresh copy of the same data. The exit status is 1 if a request to
the present code failed.
"""

import argparse
import json
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks import release
from benchmarks.load_data import Account
from benchmarks.load_users import READS, Run, User
from tests.processes import ROOT, Processes
from tests.servers import PostgreSQL

# Run by the release's own code, so that both it and the present code can open the data.
_FILL = """
import dataclasses, json, sys
from benchmarks.load_data import fill
from exchange.cli.opening import open_exchange
from exchange.core.database import db, transaction
with open_exchange().app_context(), transaction():
    print(json.dumps([dataclasses.asdict(one) for one in fill(*map(int, sys.argv[1:]))]))
"""


class Crowd(NamedTuple):
    users: int
    pause: float
    share_of_steps: float

    def __str__(self) -> str:
        return f"{self.users} users" + ("" if self.pause else " who never pause")


@dataclass
class Data:
    folder: Path
    postgresql: PostgreSQL | None

    def build(self, root: Path, *sizes: int) -> list[Account]:
        environment = Processes(self.folder).environment
        if self.postgresql:
            self.postgresql.execute("CREATE DATABASE built")
            environment["EXCHANGE_DATABASE_URL"] = self.postgresql.url("built")
        command = [sys.executable, "-c", _FILL, *map(str, sizes)]
        printed = subprocess.run(
            command, env=environment, cwd=root, stdout=subprocess.PIPE, check=True
        ).stdout
        if self.postgresql:
            self.postgresql.execute("VACUUM ANALYZE", "built")  # as PostgreSQL soon would by itself
        return [Account(**one) for one in json.loads(printed)]

    @contextmanager
    def served_by(self, root: Path) -> Iterator[Any]:
        with (
            tempfile.TemporaryDirectory(dir=self.folder) as folder,
            Processes(Path(folder), root) as processes,
        ):
            shutil.copytree(self.folder / "data", Path(folder, "data"))
            if self.postgresql:
                self.postgresql.copy("built", "served")
                processes.environment["EXCHANGE_DATABASE_URL"] = self.postgresql.url("served")
            yield processes.serve()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--resources", type=int, default=100_000)
    parser.add_argument("--organizations", type=int, default=3_000)
    parser.add_argument("--tireless", type=int, default=12, help="users who never pause; 0 leaves them out")
    parser.add_argument("--users", type=int, nargs="*", default=[200, 800])
    parser.add_argument(
        "--release-up-to", type=int, default=200, help="the most users to run the release with"
    )
    parser.add_argument("--seconds", type=float, default=60, help="how long each of the runs lasts")
    parser.add_argument("--pause", type=float, default=15, help="a user's mean pause, in seconds")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--each-route", action="store_true", help="also print each route's median")
    databases = ["sqlite", "postgresql"]
    parser.add_argument("--databases", nargs="+", choices=databases, default=databases)
    options = parser.parse_args()
    crowds = [Crowd(options.tireless, 0, 1 / 3), *(Crowd(one, options.pause, 0.3) for one in options.users)]
    runs = [run for one in options.databases for run in measure(one, [c for c in crowds if c.users], options)]
    sys.exit(any(run.errors for run in runs))


def measure(database: str, crowds: list[Crowd], options: argparse.Namespace) -> Iterator[Run]:
    """Report each crowd's runs, and yield those of the present code."""
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        data = Data(folder, stack.enter_context(PostgreSQL()) if database == "postgresql" else None)
        roots = {"release": release.checkout(folder), "present": ROOT}
        most = max(one.users for one in crowds)
        accounts = data.build(roots["release"], options.organizations, options.resources, most, options.seed)
        for crowd in crowds:
            runs = {}
            for code in roots if crowd.users <= options.release_up_to else ["present"]:
                with data.served_by(roots[code]) as server:
                    runs[code] = drive(server, accounts[: crowd.users], crowd, options)
            report(f"{database}, {crowd}", runs, options.each_route)
            yield runs["present"]


def drive(server: Any, accounts: list[Account], crowd: Crowd, options: argparse.Namespace) -> Run:
    """Users first reach different steps of their orders, untimed, which also warms the server."""

    def warm_up(at: int) -> None:
        for path in READS if at < 24 else ():
            users[at].read(path)
        for _ in range(at % 10):
            users[at].step()
        users[at].run = run

    warming, run = Run(), Run()
    users = [User(one, server.url, warming, f"{options.seed} {at}") for at, one in enumerate(accounts)]
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(warm_up, range(len(users))))
    started, cpu_before = time.monotonic(), release.cpu_seconds_of(server.pid)
    with ThreadPoolExecutor(len(users)) as pool:
        pace = (started + options.seconds, crowd.pause, crowd.share_of_steps)
        working = [pool.submit(user.work, *pace) for user in users]
        while wait(working, timeout=2).not_done:
            run.megabytes = max(run.megabytes, release.megabytes_of(server.pid))
    for user in working:
        user.result()
    run.seconds, run.cpu_seconds = time.monotonic() - started, release.cpu_seconds_of(server.pid) - cpu_before
    run.errors += warming.errors
    return run


def report(title: str, runs: dict[str, Run], each_route: bool) -> None:
    columns = [figures_of(run, each_route) for run in runs.values()]
    print(f"\n{title:<56}", *(f"{code:>9}" for code in runs), f"{'ratio':>7}" * (len(runs) > 1))
    for label in [one for one in columns[-1] if one in columns[0]]:
        first, *rest = figures = [column[label] for column in columns]
        ratio = f"{rest[0] / first:>7.2f}" if rest and first else ""
        print(f"{label:<56}", *(f"{figure:>9.1f}" for figure in figures), ratio)
    print(*sorted({*runs["present"].errors})[:10], sep="\n", end="", flush=True)


def figures_of(run: Run, each_route: bool) -> dict[str, float]:
    every = [one for times in run.times.values() for one in times]
    routes = sorted(run.times) if each_route else []
    return {
        **{f"{label}, median ms": statistics.median(run.times[label]) for label in routes},
        "requests a second": len(every) / run.seconds,
        "median, ms": statistics.median(every),
        "95th percentile, ms": statistics.quantiles(every, n=20)[-1],
        "the server's CPU for the mean request, ms": 1000 * run.cpu_seconds / len(every),
        "peak memory of all the server's processes, MB": run.megabytes,
        "errors": len(run.errors),
    }


if __name__ == "__main__":
    main()
