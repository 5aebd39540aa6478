"""Which threads run a request, so that one kind of request never waits for a thread that another holds."""

import asyncio
import re
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar
from weakref import WeakValueDictionary

from exchange.core.edge import READ_METHODS

Result = TypeVar("Result")

LIVENESS_PATH = "/healthz"
# A request that has run for this long is probably waiting for something, so the next one starts beside it.
SLOW_SECONDS = 0.1

_NUMBER = re.compile(r"[0-9]+")
_DOWNLOAD = re.compile(r"\.(pdf|xlsx|csv|zip)$")


class Lane:
    """Runs requests in order of arrival, only `at_once` together unless some prove slow.

    Python runs one thread at a time, so more busy threads would only slow each other, and above all one
    that holds a lock in the database. Requests of one kind may take half of the threads at most.
    """

    def __init__(self, name: str, *, at_once: int, threads: int) -> None:
        self._threads = ThreadPoolExecutor(threads, thread_name_prefix=name)
        self._turns = asyncio.Semaphore(at_once)
        self._share = max(1, threads // 2)
        self._shares: WeakValueDictionary[str, asyncio.Semaphore] = WeakValueDictionary()

    async def run(self, kind: str, work: Callable[[], Result]) -> Result:
        async with self._shares.setdefault(kind, asyncio.Semaphore(self._share)):
            async with self._turns:
                running = asyncio.get_running_loop().run_in_executor(self._threads, work)
                await asyncio.wait([running], timeout=SLOW_SECONDS)
            return await running


class Lanes:
    """The threads of one worker."""

    def __init__(self) -> None:
        self._reads = Lane("read", at_once=2, threads=8)
        self._writes = Lane("write", at_once=3, threads=8)
        self._readiness = Lane("readiness", at_once=1, threads=1)
        self._without_database = Lane("static", at_once=1, threads=2)

    async def run(self, method: str, path: str, work: Callable[[], Result]) -> Result:
        if method not in READ_METHODS:
            return await self._writes.run(_NUMBER.sub("", path), work)
        if path == LIVENESS_PATH:
            return await self._without_database.run(path, work)
        if path.startswith("/static/"):
            return await self._without_database.run("file", work)
        if path == "/readyz":
            return await self._readiness.run(path, work)
        return await self._reads.run("download" if _DOWNLOAD.search(path) else _NUMBER.sub("", path), work)
