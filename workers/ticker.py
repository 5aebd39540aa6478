"""A background thread that does one thing whenever it is woken, and every few seconds anyway."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from flask import Flask

from exchange.core.outbox import jobs_committed

log = logging.getLogger(__name__)

TICK_SECONDS = 3


@contextmanager
def ticking(app: Flask, tick: Callable[[], None], woken: threading.Event) -> Iterator[None]:
    """Call `tick` in the background, at once whenever this process commits a job or `woken` is set."""
    stopped = threading.Event()

    def wake(_: object) -> None:
        woken.set()

    def run() -> None:
        while not stopped.is_set():
            woken.clear()
            try:
                with app.app_context():
                    tick()
            except Exception:
                log.exception("Background work failed, and will be tried again")
            woken.wait(TICK_SECONDS)

    thread = threading.Thread(target=run, name="jobs", daemon=True)
    thread.start()
    with jobs_committed.connected_to(wake):
        try:
            yield
        finally:
            stopped.set()
            woken.set()
            thread.join(TICK_SECONDS)
