"""What printing and reading workbooks do to a server's memory: `python -m benchmarks.printing`.

Every part of a big disaster's forms is downloaded, and then workbooks that unfold hugely are read.
"""

import random
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Event

import click
import psutil
from flask.testing import FlaskClient

from benchmarks.missions import populate
from exchange.app import create_app, prepare_database
from exchange.core.errors import Refusal
from exchange.core.isolation import run_isolated
from exchange.core.settings import Settings
from exchange.missions.ics_forms.downloads import INCIDENT_FORMS
from exchange.sheets.reading import read_sheet
from tests.builders import World, a_mission
from tests.clients import Client, signed_in
from tests.sheets.files import with_one_string_in, with_stray_cell


@click.command()
@click.option("--units", default=3_000, help="Checked in, each with a crew.")
@click.option("--form", "forms", multiple=True, default=["ics-211", "ics-219"])
def main(units: int, forms: tuple[str, ...]) -> None:
    click.echo(f"{'':<34}{'Seconds':>8}{'Child, MB':>11}{'Server after, MB':>18}")
    with TemporaryDirectory() as folder:
        app = create_app(Settings(Path(folder)))
        app.test_client_class = Client
        prepare_database(app)
        with app.app_context():
            world = World()
            first = a_mission(world, "checked_in")
            populate(first, units, random.Random(1), overdue_share=0)
            client, root = signed_in(world.requester), f"/incidents/{first.incident_id}"
            report("The board", partial(download, client, f"{root}/board"))
            for form in forms:
                for part in range(1, INCIDENT_FORMS[form].parts(first.incident) + 1):
                    path = f"{root}/forms/{form}.pdf?part={part}"
                    report(f"{form}, part {part}", partial(download, client, path))
    for label, content in workbooks():
        report(label, partial(read, content))


def workbooks() -> Iterator[tuple[str, bytes]]:
    yield "A stray cell at BG500000", with_stray_cell("BG500000")
    yield "Eight such sheets", with_stray_cell("BG500000", sheets=8)
    yield (
        "One long string in 80,000 cells",
        run_isolated(with_one_string_in, 80_000, what="Making the sample"),
    )


def download(client: FlaskClient, path: str) -> str:
    if (status := client.get(path).status_code) != 200:
        raise click.ClickException(f"{path} answered {status}.")
    return ""


def read(content: bytes) -> str:
    try:
        return f"{len(read_sheet(content, 'fleet.xlsx').grid.rows)} rows"
    except Refusal:
        return "refused"


def report(label: str, work: Callable[[], str]) -> None:
    done, start = Event(), time.perf_counter()
    with ThreadPoolExecutor(1) as thread:
        peak = thread.submit(largest_child, done)
        try:
            outcome = work()
        finally:
            done.set()
    seconds, after = time.perf_counter() - start, psutil.Process().memory_info().rss
    click.echo(f"{label:<34}{seconds:>8.2f}{peak.result() >> 20:>11}{after >> 20:>18}  {outcome}")


def largest_child(done: Event) -> int:
    peak = 0
    while not done.wait(0.05):
        with suppress(psutil.NoSuchProcess):
            peak = max([peak, *(child.memory_info().rss for child in psutil.Process().children())])
    return peak


if __name__ == "__main__":
    main()
