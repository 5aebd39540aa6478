"""How a server gets its jobs run: by RQ where there is Redis, and otherwise by threads of its own."""

import logging
import threading
from contextlib import AbstractContextManager

from flask import Flask

from exchange.core import outbox
from exchange.core.outbox import JobQueue, Lease
from workers.ticker import ticking
from workers.turns import our_turn, schedule_timed_jobs

log = logging.getLogger(__name__)

# How many of each queue's jobs a process runs at once. With two, one receiver that hangs leaves one free.
THREADS = {
    JobQueue.ORDINARY: 3,
    JobQueue.DEADLINES: 2,
    JobQueue.MAIL: 1,
    JobQueue.WEBHOOKS: 2,
    JobQueue.PEERS: 2,
}


def dispatch_jobs(app: Flask) -> AbstractContextManager[None]:
    """Have jobs run for as long as the context lasts. Any number of processes may do this at once."""
    if app.extensions["settings"].redis_url:
        from workers.redis_queue import forwarding

        return forwarding(app)
    threads = _Threads(app)
    return ticking(app, threads.start_due_jobs, threads.freed)


class _Threads:
    """Starts as many due jobs as each queue has room for, and so never waits for a full queue."""

    def __init__(self, app: Flask) -> None:
        self._app = app
        self._running: dict[JobQueue, set[threading.Thread]] = {queue: set() for queue in JobQueue}
        self.freed = threading.Event()

    def start_due_jobs(self) -> None:
        schedule_timed_jobs()
        room = {queue: most - len(self._running[queue]) for queue, most in THREADS.items()}
        if not outbox.due_jobs(room):
            return
        with our_turn():
            due = outbox.due_jobs(room)  # another process may have taken them meanwhile
            leases = outbox.take_leases(due) if due else []
        for lease in leases:
            running = self._running[due[lease.job_id]]
            name = f"job {lease.job_id}"
            thread = threading.Thread(target=self._run, args=[lease, running], name=name, daemon=True)
            running.add(thread)
            try:
                thread.start()
            except RuntimeError:
                running.remove(thread)
                raise

    def _run(self, lease: Lease, running: set[threading.Thread]) -> None:
        try:
            with self._app.app_context():
                outbox.run_leased(lease)
        except Exception:
            log.exception("Job %s could not be run, and will be tried again", lease.job_id)
        finally:
            running.remove(threading.current_thread())
            self.freed.set()
