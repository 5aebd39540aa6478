"""Runs part of a job in a process that ends, with an application and a connection of its own.

Python seldom gives memory back, and a busy thread slows every request beside it. Unlike `run_isolated`, the
work may use the database. It may hold locks, so it has no cap and keeps its priority.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

from exchange.core.settings import current_settings

# The process builds the application, which no package below `exchange.app` may import.
_START = "import sys; sys.path[:] = sys.argv[2:]; from workers.job_child import main; main()"


def run_in_own_process(work: Callable[[], None]) -> None:
    """Do `work`, which must pickle, and raise an error if it fails. The caller must hold no lock."""
    paths = [str(Path(__file__).parents[2]), *map(str, sys.path)]
    call = pickle.dumps(current_settings()) + pickle.dumps(work)
    ended = subprocess.run(
        [sys.executable, "-c", _START, str(os.getpid()), *paths], input=call, capture_output=True, check=False
    )
    if ended.returncode:
        last_words = ended.stderr[-1500:].decode(errors="replace")
        raise RuntimeError(f"The job's process ended with status {ended.returncode}. {last_words}")
