"""Bounds how many isolated processes run at once on this machine, and how many callers wait for a turn.

Each place is a locked file, so all the server's processes share them, and one that dies frees its places.
"""

import os
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from exchange.core.errors import Refusal

WAITING_FOR_EACH_TURN = 3
LONGEST_WAIT_SECONDS = 30
_SECONDS_BETWEEN_TRIES = 0.05


class Busy(Refusal):
    """Too much heavy work is in hand. The same request may be sent again after `seconds`."""

    status = 503
    title = "Busy"
    seconds = 15


@contextmanager
def turn(what: str, at_once: int) -> Iterator[None]:
    """Hold one of `at_once` turns. Refuse at once if the line is full, and later if it does not move."""
    busy = Busy(
        f"{what} cannot start now, because the server is busy with other documents, workbooks or plans. "
        "Try again in a minute."
    )
    with ExitStack() as held:
        if not _take("in-hand", at_once * (1 + WAITING_FOR_EACH_TURN), held):
            raise busy
        deadline = time.monotonic() + LONGEST_WAIT_SECONDS
        while not _take("running", at_once, held):
            if time.monotonic() > deadline:
                raise busy
            time.sleep(_SECONDS_BETWEEN_TRIES)
        yield


def _take(kind: str, places: int, held: ExitStack) -> bool:
    from filelock import FileLock, Timeout

    folder = _folder()
    for number in range(places):
        with suppress(Timeout):
            held.enter_context(FileLock(folder / f"{kind}-{number}", blocking=False))
            return True
    return False


def _folder() -> Path:
    user = "" if sys.platform == "win32" else f"-{os.getuid()}"  # Windows gives each user a temporary folder
    folder = Path(tempfile.gettempdir(), f"exchange-turns{user}")
    folder.mkdir(mode=0o700, exist_ok=True)
    return folder
