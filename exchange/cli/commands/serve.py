"""The commands that keep running: the server, the demo and the worker."""

import socket
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

import click

from exchange.cli.opening import open_exchange
from exchange.cli.printing import print_warnings
from exchange.core.settings import Settings

if TYPE_CHECKING:
    from flask import Flask

_port = click.option(
    "--port", type=click.IntRange(0, 65535), default=8000, show_default=True, help="0 picks a free one."
)


@click.command()
@click.option("--host", default="127.0.0.1", show_default=True)
@_port
@click.option(
    "--workers",
    type=click.IntRange(1, 1024),
    help="How many processes answer requests.  [default: one for each core]",
)
def serve(host: str, port: int, workers: int | None) -> None:
    """Migrate the database and serve the exchange.

    \b
    Example:
      EXCHANGE_DATA_DIR=/var/lib/exchange exchange serve --port 8080
    """
    from exchange.accounts.invitations import new_setup_secret
    from exchange.core.database import transaction
    from exchange.server.machine import can_fork, usable_cores

    def greet(url: str) -> list[str]:
        with app.app_context(), transaction():
            secret = new_setup_secret()
        return [f"Make the first admin with this one-time link: {url}/setup/{secret}"] if secret else []

    if (workers or 1) > 1 and not can_fork():
        print_warnings(["--workers is ignored, because on this system the server runs in one process."])
    app = open_exchange()
    run_server(app, host, port, greet, workers=(workers or usable_cores()) if can_fork() else None)


@click.command()
@_port
def demo(port: int) -> None:
    """Serve a ready hurricane exercise. Its data is thrown away when it stops.

    \b
    Example:
      exchange demo --port 8001
    """
    from exchange.demo.exercise import create_demo

    with TemporaryDirectory(prefix="exchange-demo-") as folder:
        app = create_demo(Path(folder))
        run_server(app, "127.0.0.1", port, lambda url: ["Open it, and choose a role to sign in."])


@click.command()
@_port
def demo_pair(port: int) -> None:
    """Serve the exercise, and a peer exchange that lends to it.

    The peer is on the next port.

    \b
    Example:
      exchange demo-pair --port 8000
    """
    from exchange.demo.pair import create_pair, introduce
    from exchange.server.running import serving_in_background
    from workers.dispatch import dispatch_jobs

    def greet(url: str) -> list[str]:
        introduce(carolina, url, virginia, peer_url)
        return [
            f"That is North Carolina's exchange. Its peer, Virginia's, is on {peer_url}",
            "As the requester on the first, open the newest order and ask for Chesapeake's trucks.",
        ]

    with TemporaryDirectory(prefix="exchange-demo-") as folder:
        carolina, virginia = create_pair(Path(folder))
        peer_sockets, peer_url = _listen("127.0.0.1", port and port + 1)
        with serving_in_background(virginia, peer_sockets), dispatch_jobs(virginia):
            run_server(carolina, "127.0.0.1", port, greet)


@click.command()
def worker() -> None:
    """Run jobs from Redis.

    \b
    Example:
      EXCHANGE_REDIS_URL=redis://localhost:6379/0 exchange worker
    """
    from workers.redis_queue import work

    if not Settings.from_environment().redis_url:
        raise click.UsageError(
            "Set EXCHANGE_REDIS_URL. Without Redis, `exchange serve` runs the jobs itself."
        )
    _log_to_terminal()
    work(open_exchange())


def run_server(
    app: "Flask", host: str, port: int, greet: Callable[[str], list[str]], workers: int | None = None
) -> None:
    """Serve until told to stop: in this process, unless `workers` says how many to fork.

    `greet` is given the address once the port is ours, and returns what to print when serving has begun.
    """
    from exchange.server.machine import allow_many_open_files
    from exchange.server.running import serve_in_this_process, serve_in_workers

    _log_to_terminal()
    allow_many_open_files()
    sockets, url = _listen(host, port)
    greeting = greet(app.extensions["settings"].public_url or url)
    announce = partial(click.echo, "\n".join([f"Serving on {url}", *greeting]))
    if workers:
        serve_in_workers(app, sockets, workers, announce)
    else:
        serve_in_this_process(app, sockets, announce)


def _listen(host: str, port: int) -> tuple[list[socket.socket], str]:
    from exchange.server.machine import listen

    try:
        sockets = listen(host, port)
    except (OSError, ValueError, OverflowError) as error:
        raise click.ClickException(f"Cannot listen on {host}:{port}: {error}. Try another --port.") from None
    return sockets, f"http://{host}:{sockets[0].getsockname()[1]}"


def _log_to_terminal() -> None:
    from exchange.operations.logs import log_to_terminal

    level = Settings.from_environment().options.get("LOG_LEVEL", "warning")
    if level.lower() not in ("debug", "info", "warning", "error"):
        raise click.UsageError("EXCHANGE_LOG_LEVEL is debug, info, warning or error.")
    log_to_terminal(level)
