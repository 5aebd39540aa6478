"""The two ways to run a server: in a process for each core and one for jobs, or all in one process."""

import gc
import os
import signal
import socket
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial

from flask import Flask

from exchange.core.database import db
from exchange.core.outbox import jobs_committed
from exchange.operations.process_metrics import SERVER_PROCESS
from exchange.server.connections import STOP_SECONDS, http_server
from exchange.server.supervisor import STOP_SIGNALS, Supervisor
from exchange.server.worker_loads import WorkerLoads
from workers.dispatch import dispatch_jobs

# A thread that returns from the database waits this long for a busy one to yield. Python's default is 5 ms.
SWITCH_SECONDS = 0.001


def serve_in_workers(
    app: Flask, sockets: list[socket.socket], workers: int, announce: Callable[[], None]
) -> None:
    """Serve until a stop signal. Jobs get a process of their own, so that a long one slows no request."""
    loads, doorbell = WorkerLoads(workers), _Doorbell()

    def answer_requests(worker: int) -> None:
        loads.join_as(worker)
        with jobs_committed.connected_to(doorbell.ring):
            _serve(app, sockets, loads)

    def run_jobs() -> None:
        _close(sockets)
        for stop_signal in STOP_SIGNALS:
            signal.signal(stop_signal, doorbell.disconnect)
        with dispatch_jobs(app):
            while doorbell.wait():
                jobs_committed.send()

    tasks = {f"worker {number + 1}": partial(answer_requests, number) for number in range(workers)}
    supervisor = Supervisor({**tasks, "job runner": run_jobs}, partial(_prepare_to_fork, app))
    app.extensions[SERVER_PROCESS] = os.getpid()
    with app.extensions["rates"].file.kept_for_workers():
        try:
            supervisor.start()
            announce()
            supervisor.watch()
        finally:
            _close(sockets)
            supervisor.stop(STOP_SECONDS + 5)


def serve_in_this_process(app: Flask, sockets: list[socket.socket], announce: Callable[[], None]) -> None:
    """Serve until a stop signal."""
    with dispatch_jobs(app):
        _serve(app, sockets, WorkerLoads(1), announce)


@contextmanager
def serving_in_background(app: Flask, sockets: list[socket.socket]) -> Iterator[None]:
    server = http_server(app, WorkerLoads(1))
    thread = threading.Thread(target=server.run, args=[sockets], name="server", daemon=True)
    thread.start()
    try:
        yield
    finally:
        server.should_exit = True
        thread.join()


class _Doorbell:
    """Lets any worker tell the job runner at once that it has committed a job."""

    def __init__(self) -> None:
        self._reader, self._writer = os.pipe()
        os.set_blocking(self._writer, False)
        self._is_connected = True

    def ring(self, *_: object) -> None:
        with suppress(BlockingIOError):  # the pipe is full of rings that the runner has yet to hear
            os.write(self._writer, b".")

    def wait(self) -> bool:
        """Wait for a ring, and return whether to go on listening."""
        os.read(self._reader, 4096)
        return self._is_connected

    def disconnect(self, *_: object) -> None:
        self._is_connected = False
        self.ring()


def _serve(
    app: Flask, sockets: list[socket.socket], loads: WorkerLoads, announce: Callable[[], None] = lambda: None
) -> None:
    sys.setswitchinterval(SWITCH_SECONDS)
    server = http_server(app, loads)
    # Uvicorn raises a signal again once it has stopped, for the handler that it found in place.
    for stop_signal in STOP_SIGNALS:
        signal.signal(stop_signal, server.handle_exit)
    announce()
    server.run(sockets)


def _prepare_to_fork(app: Flask) -> None:
    with app.app_context():
        db.engine.dispose()  # a connection must never be used by two processes
    gc.freeze()  # a collection would write to every object, and so copy the memory that is shared


def _close(sockets: list[socket.socket]) -> None:
    for listening in sockets:
        listening.close()
