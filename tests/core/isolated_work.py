"""Functions for `test_isolation` to run in a child. This module imports little, as theirs should."""

import mmap
import os
import sys
import time
from pathlib import Path

from exchange.core.errors import Conflict


class Taken(Conflict):
    def __init__(self, unit, by):
        super().__init__(f"{unit} is taken.", field="unit")
        self.by = by


def refuse():
    raise Taken("Engine 4", by="Ada County")


def describe():
    print("A library's chatter")
    return os.getpid(), os.nice(0), {"flask", "sqlalchemy"} & set(sys.modules)


def fill(megabytes):
    held = b"x" * (megabytes << 20)
    time.sleep(60)
    return len(held)


def reserve(megabytes):
    with mmap.mmap(-1, megabytes << 20) as room:
        time.sleep(0.1)
        return len(room) >> 20


def stay(path):
    """Write this process's ID, then stay until the file is deleted."""
    draft = Path(f"{path}.draft")
    draft.write_text(str(os.getpid()))
    draft.rename(path)
    while Path(path).exists():
        time.sleep(0.02)
    return "left"
