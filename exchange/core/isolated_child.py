"""The process that `run_isolated` starts. It reads one call, writes its outcome, and ends."""

import os
import pickle
import signal
import sys
from contextlib import suppress

from exchange.core.errors import Refusal

is_running = False

_NICENESS = 10
_PR_SET_PDEATHSIG = 1


def main() -> None:
    global is_running
    is_running = True
    end_with(parent=int(sys.argv[1]))
    _give_way()
    # A signal to stop may reach each process of the server, which then finishes the requests in hand.
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, signal.SIG_IGN)
    with os.fdopen(os.dup(1), "wb") as reply:
        os.dup2(2, 1)  # what a library prints must not spoil the reply
        reply.write(answer(sys.stdin.buffer.read()))
    os._exit(0)  # without the time that freeing each object would take


def answer(question: bytes) -> bytes:
    """Make a pickled call, and return its result and its error as a pickled pair."""
    try:
        function, args = pickle.loads(question)
        return pickle.dumps((function(*args), None))
    except (Refusal, MemoryError) as error:
        return pickle.dumps((None, error))
    except Exception:
        import traceback

        return pickle.dumps((None, RuntimeError(f"Isolated work failed.\n{traceback.format_exc()}")))


def end_with(parent: int) -> None:
    if sys.platform == "linux":
        import ctypes

        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))
        if os.getppid() != parent:
            os._exit(1)
    else:
        import threading

        threading.Thread(target=_exit_after, args=(parent,), daemon=True).start()


def _exit_after(parent: int) -> None:
    import psutil

    with suppress(psutil.NoSuchProcess):
        psutil.Process(parent).wait()
    os._exit(1)


def _give_way() -> None:
    """Let requests have the processor first, and be the first that Linux kills if memory runs out."""
    from pathlib import Path

    if sys.platform != "win32":
        os.nice(_NICENESS)
    with suppress(OSError):
        Path("/proc/self/oom_score_adj").write_text("1000")
