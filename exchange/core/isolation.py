"""Runs work that may take much time or memory in a process that ends, so that the server survives it.

The cap is on resident memory, which a thread here watches. A limit on address space would stop Typst,
OR-Tools and numpy for reserving room that they never touch, and only Linux would enforce it.
"""

import logging
import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple, TypeVar

from exchange.core import isolated_child
from exchange.core.errors import TooLarge
from exchange.core.isolation_turns import turn
from exchange.core.settings import Settings
from exchange.core.words import count_of

log = logging.getLogger(__name__)

Result = TypeVar("Result")

DEFAULT_SECONDS = 120
DEFAULT_MEGABYTES = 1536
_SECONDS_BETWEEN_LOOKS = 0.02
_START = "import sys; sys.path[:] = sys.argv[2:]; from exchange.core.isolated_child import main; main()"


class PastCap(TooLarge):
    """The work took too long or too much memory, or its process aborted."""


class _Task(NamedTuple):
    what: str
    advice: str
    field: str | None
    seconds: int
    megabytes: int

    def refusal(self, cause: str) -> PastCap:
        return PastCap(f"{self.what} {cause}. {self.advice}", field=self.field)

    def too_slow(self) -> PastCap:
        limit = count_of(self.seconds, "second")
        return self.refusal(f"took longer than the limit of {limit} (EXCHANGE_HEAVY_WORK_SECONDS)")

    def too_big(self) -> PastCap:
        limit = f"{self.megabytes:,} MB"
        return self.refusal(f"needed more memory than the limit of {limit} (EXCHANGE_HEAVY_WORK_MEGABYTES)")


def run_isolated(
    function: Callable[..., Result],
    *args: Any,
    what: str,
    advice: str = "Try a smaller part of it.",
    field: str | None = None,
    extra_seconds: float = 0,
) -> Result:
    """Return `function(*args)`, worked out in a new process of low priority. Hold no lock meanwhile.

    The function must be importable and use neither the application nor the database, and its arguments and
    result must pickle. The process imports the function's module, so keep that light.

    `what` starts a refusal's sentence, as in "Printing this form", and `advice` follows it. `extra_seconds`
    raises the cap for work with a time limit of its own. Raises `PastCap`, `Busy`, or the function's refusal.
    """
    if isolated_child.is_running:
        return function(*args)
    settings = Settings.from_environment()
    seconds = settings.number("HEAVY_WORK_SECONDS", DEFAULT_SECONDS) + round(extra_seconds)
    task = _Task(what, advice, field, seconds, settings.number("HEAVY_WORK_MEGABYTES", DEFAULT_MEGABYTES))
    at_once = settings.number("HEAVY_WORK_AT_ONCE", max(2, (os.cpu_count() or 1) // 2))
    result, error = pickle.loads(_ask_child(pickle.dumps((function, args)), task, at_once))
    if isinstance(error, MemoryError):
        raise task.refusal("needed more memory than this machine has free")
    if error:
        raise error
    return result


def _ask_child(question: bytes, task: _Task, at_once: int) -> bytes:
    # The scratch folder is removed from here, because a child that is killed cannot tidy up.
    with (
        turn(task.what, at_once),
        TemporaryDirectory(prefix="exchange-") as scratch,
        _start(scratch) as child,
    ):
        watch = _Watch(child, task)
        watch.start()
        try:
            answer, complaints = child.communicate(question)
        finally:
            child.kill()
            watch.ended.set()
            watch.join()
    if child.returncode == 0 and answer:
        return answer
    refusal = watch.refusal or task.refusal("stopped unexpectedly, most likely for lack of memory")
    last_words = complaints[-2000:].decode(errors="replace")
    cause = refusal.message.removeprefix(task.what)  # which may name a user's file
    log.warning("Heavy work%s Its process ended with status %s. %s", cause, child.returncode, last_words)
    raise refusal


def _start(scratch: str) -> "subprocess.Popen[bytes]":
    """Start a fresh interpreter. A fork would copy the locks that this process's other threads hold."""
    python, priority = sys.executable, 0
    if sys.platform == "win32":
        # A virtual environment's python.exe only launches the real one, which is the process to watch.
        python, priority = getattr(sys, "_base_executable", python), subprocess.BELOW_NORMAL_PRIORITY_CLASS
    paths = [str(Path(__file__).parents[2]), *map(str, sys.path)]
    return subprocess.Popen(
        [python, "-S", "-c", _START, str(os.getpid()), *paths],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        env={**os.environ, "TMPDIR": scratch, "OPENBLAS_NUM_THREADS": "1"},
        creationflags=priority,
    )


class _Watch(threading.Thread):
    """Kills a child that passes a cap, and keeps the reason."""

    def __init__(self, child: "subprocess.Popen[bytes]", task: _Task) -> None:
        super().__init__(name="isolation-watch", daemon=True)
        self._child, self._task = child, task
        self.ended = threading.Event()
        self.refusal: PastCap | None = None

    def run(self) -> None:
        import psutil

        deadline = time.monotonic() + self._task.seconds
        with suppress(psutil.NoSuchProcess):
            process = psutil.Process(self._child.pid)
            while not self.refusal and not self.ended.wait(_SECONDS_BETWEEN_LOOKS):
                if process.memory_info().rss > self._task.megabytes * 2**20:
                    self.refusal = self._task.too_big()
                elif time.monotonic() > deadline:
                    self.refusal = self._task.too_slow()
            self._child.kill()
