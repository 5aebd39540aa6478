"""One incident of 1,000 orders and 3,000 missions, beside the release: `python -m benchmarks.disaster`.

It times every kind of page there and at a tenth of the size. Then, on a fresh server for each heavy action,
it checks units in and notes their longest wait and the memory of all the server's processes. The servers are
started here, on loopback. The exit status is 1 if the present code misses a target.
"""

import argparse
import json
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from statistics import median
from threading import Event
from typing import NamedTuple

import psycopg
import requests

from benchmarks import release
from benchmarks.disaster_actions import ACTIONS, HeavyAction, Site
from tests.crawling import crawl, kind_of
from tests.processes import ROOT, Processes
from tests.servers import PostgreSQL

PAGE_MS, GROWTH, MEGABYTES = 200, 2, 1024
CHECK_IN_PAUSE, SETTLING_SECONDS = 0.2, 3
USERS = ("requester", "provider", "coordinator", "finance")
PRESENT = "present"


@dataclass
class Stage:
    """Data that the release built, and servers of either code on fresh copies of it."""

    folder: Path
    roots: dict[str, Path]
    timeout: float
    postgresql: PostgreSQL | None = None
    _restored: set[str] = field(default_factory=set)

    def data(self, orders: int) -> Path:
        """Build the data once, with the release's code, so that both can open it."""
        if not (data := self.folder / f"orders-{orders}").exists():
            command = [sys.executable, ROOT / "benchmarks/disaster_data.py", data, str(orders)]
            environment = Processes(self.folder).environment | {"PYTHONPATH": str(self.roots["release"])}
            subprocess.run(command, env=environment, cwd=self.roots["release"], check=True)
        return data

    @contextmanager
    def site(self, code: str, orders: int) -> Iterator[Site]:
        with tempfile.TemporaryDirectory(dir=self.folder) as folder:
            shutil.copytree(self.data(orders), Path(folder, "data"))
            with Processes(Path(folder), root=self.roots[code]) as processes:
                if self.postgresql:
                    self._move_to_postgresql(processes, f"{code}_{orders}")
                server = processes.serve()
                keys = json.loads((self.data(orders) / "keys.json").read_text())
                yield Site(server.url, server.pid, keys, self.timeout)

    def _move_to_postgresql(self, processes: Processes, name: str) -> None:
        if name not in self._restored:
            backup = processes.folder / "backup.zip"
            Processes(processes.folder, root=self.roots["release"]).run("backup", backup).check_returncode()
            self.postgresql.execute(f"CREATE DATABASE {name}")
            processes.environment["EXCHANGE_DATABASE_URL"] = self.postgresql.url(name)
            processes.run("restore", backup).check_returncode()
            with psycopg.connect(self.postgresql.url(name), autocommit=True) as connection:
                connection.execute("VACUUM ANALYZE")  # as PostgreSQL soon would by itself
            self._restored.add(name)
        self.postgresql.copy(name, "served")
        processes.environment["EXCHANGE_DATABASE_URL"] = self.postgresql.url("served")


def time_pages(site: Site, repeats: int) -> dict[str, float]:
    """Return the median milliseconds of each kind of page, for each kind of user."""
    times = {}
    for user in USERS:
        browser = site.browser(user)

        def fetch(path: str, user: str = user, browser: requests.Session = browser) -> str:
            if "export=" in path or "." in path.partition("?")[0] or path.startswith("/api/"):
                return ""  # a file, and not a page
            seconds, reply = site.timed_page(browser, path)
            if reply is not None and reply.status_code >= 500:
                print(f"{user} {path} answered {reply.status_code}, which counts as a time-out")
                seconds = site.timeout
            elif reply is not None:  # the first view also compiles the page, and so is not counted
                again = range(repeats if seconds < 2 else 1)
                seconds = median(site.timed_page(browser, path)[0] for _ in again)
            times[f"{user} {kind_of(path)}"] = seconds * 1000
            return "" if reply is None else reply.text

        for _ in crawl(fetch):
            pass
    return times


def report_pages(times: dict[str, tuple[dict[str, float], dict[str, float]]], every_page: bool) -> bool:
    def misses(code: str, page: str) -> bool:
        tenth, whole = times[code]
        return page in whole and (whole[page] > PAGE_MS or whole[page] > GROWTH * tenth.get(page, PAGE_MS))

    def figures(code: str, page: str) -> str:
        return "".join(f"{size[page]:>9.0f}" if page in size else f"{'-':>9}" for size in times[code])

    whole = times[PRESENT][1]
    pages = sorted(whole, key=whole.get, reverse=True)
    print(f"{'Pages, ms: at a tenth, and whole':<64}" + "".join(f"{code:>18}" for code in times))
    for place, page in enumerate(pages):
        if every_page or place < 15 or any(misses(code, page) for code in times):
            verdict = "  MISSED" * misses(PRESENT, page)
            print(f"{page:<64}" + "".join(figures(code, page) for code in times) + verdict)
    for code, (_, whole) in times.items():
        slow, missed = sum(one > PAGE_MS for one in whole.values()), sum(misses(code, one) for one in whole)
        print(
            f"{code}: {len(whole)} pages, median {median(whole.values()):.0f} ms; {slow} over {PAGE_MS} ms, "
            f"and {missed - slow} more over {GROWTH} times their time at a tenth",
            flush=True,
        )
    return not any(misses(PRESENT, page) for page in pages)


class Outcome(NamedTuple):
    result: str
    seconds: float
    longest_wait: float
    refused: int
    megabytes: tuple[float, float, float]  # before, at the peak, and afterwards


def check_in_during(action: HeavyAction, site: Site) -> Outcome:
    """Check in one unit after another for as long as the action lasts."""
    arriving = site.ids("requester", "/missions?state=en_route")
    waits, refused, ended = [], [], Event()

    def check_in() -> None:
        started = time.perf_counter()
        try:
            site.post("requester", f"/missions/{arriving.pop()}/check-in")
        except requests.RequestException as error:
            refused.append(error)
        waits.append(time.perf_counter() - started)

    def keep_checking_in() -> None:
        while arriving and not ended.wait(CHECK_IN_PAUSE if waits else 0):
            check_in()

    def peak_memory() -> float:
        peak = 0.0
        while not ended.wait(0.25):
            peak = max(peak, release.megabytes_of(site.pid))
        return peak

    try:
        act = action.prepare(site)
    except (requests.RequestException, TimeoutError) as error:
        return Outcome(f"failed to prepare: {error!r}", 0, 0, 0, (0, 0, 0))
    for _ in range(8):  # so that no process meets its first check-in while it is timed
        check_in()
    waits.clear()
    before, started = release.megabytes_of(site.pid), time.perf_counter()
    with ThreadPoolExecutor(2) as pool:
        checking_in, peak = pool.submit(keep_checking_in), pool.submit(peak_memory)
        try:
            result = act()
        except (requests.Timeout, TimeoutError):
            result = "timed out"
        except requests.RequestException as error:
            result = f"failed: {getattr(error.response, 'status_code', 'no reply')}"
        finally:
            seconds = time.perf_counter() - started
            ended.set()
        checking_in.result()
    time.sleep(SETTLING_SECONDS * action.frees_memory)
    after = release.megabytes_of(site.pid)
    return Outcome(result, seconds, max(waits), len(refused), (before, max(peak.result(), after), after))


def report_action(name: str, code: str, outcome: Outcome) -> bool:
    before, peak, after = outcome.megabytes
    action = ACTIONS[name]
    is_met = (
        outcome.longest_wait <= action.longest_wait
        and not outcome.refused
        and not outcome.result.startswith(("timed out", "failed"))
        and peak <= MEGABYTES
        and not (action.frees_memory and after > 1.5 * before)
    )
    print(
        f"{name:<12}{code:<9}{outcome.seconds:>8.1f}{outcome.longest_wait:>8.2f}{outcome.refused:>9}"
        f"{before:>11.0f}{peak:>6.0f}{after:>7.0f}  {outcome.result}"
        + "  MISSED"
        * (code == PRESENT and not is_met),
        flush=True,
    )
    return is_met or code != PRESENT


def run(stage: Stage, codes: list[str], options: argparse.Namespace) -> Iterator[bool]:
    """Yield whether each part met its targets."""

    def pages_of(code: str, orders: int) -> dict[str, float]:
        with stage.site(code, orders) as site:
            return time_pages(site, options.repeats)

    if "pages" in options.parts:
        sizes = options.orders // 10, options.orders
        times = {code: tuple(pages_of(code, orders) for orders in sizes) for code in codes}
        yield report_pages(times, options.every_page)
    if names := [name for name in ACTIONS if name in options.parts]:
        print(
            f"{'Heavy actions':<21}{'took, s':>8}{'wait, s':>8}{'refused':>9}{'MB: before':>11}  peak  after"
        )
    for name in names:
        for code in codes:
            with stage.site(code, options.orders) as site:
                yield report_action(name, code, check_in_during(ACTIONS[name], site))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parts, databases = ["pages", *ACTIONS], ["sqlite", "postgresql"]
    parser.add_argument("--parts", nargs="+", choices=parts, default=parts)
    parser.add_argument("--databases", nargs="+", choices=databases, default=databases)
    parser.add_argument("--orders", type=int, default=1000, help="a multiple of 100")
    parser.add_argument("--repeats", type=int, default=3, help="of each page")
    parser.add_argument("--timeout", type=float, default=60, help="seconds for a request or a heavy action")
    parser.add_argument("--without-release", action="store_true")
    parser.add_argument("--every-page", action="store_true", help="list the quick pages too")
    parser.add_argument("--keep", type=Path, help="a folder that keeps the data, for a run within the hour")
    options, met = parser.parse_args(), []
    if options.orders < 100 or options.orders % 100:
        parser.error("--orders must be a multiple of 100")
    codes = [PRESENT] if options.without_release else ["release", PRESENT]
    with tempfile.TemporaryDirectory() as scratch:
        roots = {"release": release.checkout(Path(scratch)), PRESENT: ROOT}
        folder = (options.keep or Path(scratch)).resolve()
        folder.mkdir(parents=True, exist_ok=True)
        for database in options.databases:
            print(f"\n{database}: {options.orders:,} orders, {3 * options.orders:,} missions", flush=True)
            with ExitStack() as stack:
                server = stack.enter_context(PostgreSQL()) if database == "postgresql" else None
                met += run(Stage(folder, roots, options.timeout, server), codes, options)
    sys.exit(not all(met))


if __name__ == "__main__":
    main()
