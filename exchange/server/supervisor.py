"""Keeps a set of forked processes running, and takes them with it however it ends.

Uvicorn's own supervisor starts each worker afresh. Forking lets them share the memory of one loaded
application, and replaces one in milliseconds. This process starts no thread, so that it is safe to fork.
"""

import logging
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable, Mapping
from multiprocessing.connection import wait
from multiprocessing.process import BaseProcess

log = logging.getLogger(__name__)

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)
# A process that fails as it starts is tried again this often, and no oftener.
RESTART_SECONDS = 1


class Supervisor:
    """`tasks` has a function for each process, by name. Each must return soon after a stop signal."""

    def __init__(self, tasks: Mapping[str, Callable[[], None]], before_fork: Callable[[], None]) -> None:
        self._tasks, self._before_fork = tasks, before_fork
        self._processes: dict[str, BaseProcess] = {}
        self._started_at: dict[str, float] = {}
        self._is_stopping = False
        # Only this process keeps the pipe's writing end, so the others read its end when this one is gone.
        self._lifeline, self._lifeline_writer = os.pipe()

    def start(self) -> None:
        for stop_signal in STOP_SIGNALS:
            signal.signal(stop_signal, self._note_stop_signal)
        for name in self._tasks:
            self._fork(name)

    def watch(self) -> None:
        """Replace each process that ends, until a stop signal comes."""
        while not self._is_stopping:
            wait([process.sentinel for process in self._processes.values()], timeout=0.2)
            for name, process in list(self._processes.items()):
                if not process.is_alive() and not self._is_stopping:
                    ending = (name, process.pid, process.exitcode)
                    log.error("The %s (process %s) ended with code %s, and will be replaced", *ending)
                    self._processes.pop(name).close()
            for name in self._tasks.keys() - self._processes.keys():
                if time.monotonic() - self._started_at[name] >= RESTART_SECONDS:
                    try:
                        self._fork(name)
                    except OSError as error:
                        log.error("The %s could not be started, and will be tried again: %s", name, error)

    def stop(self, seconds: float) -> None:
        """Ask each process to finish, and kill any that is still running after `seconds`."""
        deadline = time.monotonic() + seconds
        for process in self._processes.values():
            process.terminate()
        for name, process in self._processes.items():
            process.join(max(0, deadline - time.monotonic()))
            if process.is_alive():
                log.error("The %s did not finish in time, and was killed", name)
                process.kill()
                process.join()

    def _note_stop_signal(self, *_: object) -> None:
        self._is_stopping = True

    def _fork(self, name: str) -> None:
        self._started_at[name] = time.monotonic()
        self._before_fork()
        process = multiprocessing.get_context("fork").Process(target=self._run, args=[name], name=name)
        # A signal that came before the new process had its own handlers would be lost.
        signal.pthread_sigmask(signal.SIG_BLOCK, STOP_SIGNALS)
        try:
            process.start()
        finally:
            signal.pthread_sigmask(signal.SIG_UNBLOCK, STOP_SIGNALS)
        self._processes[name] = process

    def _run(self, name: str) -> None:
        os.close(self._lifeline_writer)
        threading.Thread(target=self._end_with_supervisor, name="lifeline", daemon=True).start()
        for stop_signal in STOP_SIGNALS:
            signal.signal(stop_signal, signal.SIG_DFL)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, STOP_SIGNALS)
        self._tasks[name]()

    def _end_with_supervisor(self) -> None:
        os.read(self._lifeline, 1)
        os._exit(1)
