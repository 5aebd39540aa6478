"""RQ as the outbox's messenger. Redis carries only job IDs, so losing it delays work and loses none."""

import logging
import threading
import time
from collections.abc import Callable
from contextlib import AbstractContextManager
from uuid import uuid4

from flask import Flask
from redis import Redis, RedisError
from rq import Queue, SimpleWorker
from rq.job import Job
from rq.serializers import JSONSerializer
from rq.timeouts import TimerDeathPenalty

from exchange.core import outbox
from exchange.core.database import db
from exchange.core.outbox import JobQueue
from workers.dispatch import THREADS
from workers.ticker import TICK_SECONDS, ticking
from workers.turns import schedule_timed_jobs

log = logging.getLogger(__name__)

QUEUE = "exchange"
RESEND_SECONDS = 30


class _Worker(SimpleWorker):
    """Runs jobs in its own process, which already has the application and its connections."""

    told_to_stop = False

    def request_stop(self, signum: int, frame: object) -> None:
        _Worker.told_to_stop = True
        super().request_stop(signum, frame)


class _ThreadWorker(SimpleWorker):
    """Runs jobs beside the main thread, which alone can take signals. It holds `busy` while it runs one."""

    death_penalty_class = TimerDeathPenalty

    def __init__(self, queue: Queue, busy: threading.Lock) -> None:
        super().__init__([queue], connection=queue.connection, serializer=JSONSerializer)
        self._busy = busy

    def execute_job(self, job: Job, queue: Queue) -> None:
        with self._busy:
            super().execute_job(job, queue)

    def _install_signal_handlers(self) -> None:
        pass


def forwarding(app: Flask) -> AbstractContextManager[None]:
    """Keep sending due jobs to their queues, away from any request."""
    queues = _queues(app, socket_timeout=5)

    def forward() -> None:
        schedule_timed_jobs()
        due = outbox.due_jobs()
        try:
            for kind, queue in queues.items():
                _send(queue, [job_id for job_id in due if due[job_id] is kind])
        except RedisError as error:
            log.warning("Redis is not available, so jobs wait in the outbox: %s", error)

    return ticking(app, forward, threading.Event())


def work(app: Flask) -> None:
    """Run the jobs of every queue until told to stop, and then finish those in hand."""
    queues = _queues(app)
    ordinary = queues.pop(JobQueue.ORDINARY)
    with forwarding(app), app.app_context():
        busy = [_start_thread(app, queue) for kind, queue in queues.items() for _ in range(THREADS[kind])]
        while not _Worker.told_to_stop:
            _work_until_cut_off(
                lambda: _Worker([ordinary], connection=ordinary.connection, serializer=JSONSerializer)
            )
        for lock in busy:
            lock.acquire()  # never released, so that its thread starts no other job


def run_job(job_id: int) -> None:
    try:
        outbox.run_job(job_id)
    finally:
        db.session.remove()


def _send(queue: Queue, job_ids: list[int]) -> None:
    """Send each job that is not in the queue already, and that no process has only just sent."""
    if not job_ids:
        return
    # The newest are enough to look at, and cost the same however long the queue is.
    queued = {one.partition("-")[0] for one in queue.get_job_ids(max(queue.count - 1000, 0))}
    for job_id in job_ids:
        mark = f"{queue.name}:sent:{job_id}"
        if str(job_id) not in queued and queue.connection.set(mark, 1, nx=True, ex=RESEND_SECONDS):
            seconds = int(outbox.LEASE.total_seconds())
            queue.enqueue(
                run_job, job_id, job_id=f"{job_id}-{uuid4().hex}", result_ttl=0, job_timeout=seconds
            )


def _start_thread(app: Flask, queue: Queue) -> threading.Lock:
    def run() -> None:
        with app.app_context():
            while True:
                _work_until_cut_off(lambda: _ThreadWorker(queue, busy))

    busy = threading.Lock()
    threading.Thread(target=run, name=queue.name, daemon=True).start()
    return busy


def _work_until_cut_off(new_worker: Callable[[], SimpleWorker]) -> None:
    try:
        new_worker().work(logging_level="WARNING")
    except RedisError as error:
        log.warning("Redis is not available: %s", error)
        time.sleep(TICK_SECONDS)


def _queues(app: Flask, **options: float) -> dict[JobQueue, Queue]:
    connection = Redis.from_url(app.extensions["settings"].redis_url, socket_connect_timeout=5, **options)
    names = {kind: QUEUE if kind is JobQueue.ORDINARY else f"{QUEUE}-{kind}" for kind in JobQueue}
    return {
        kind: Queue(name, connection=connection, serializer=JSONSerializer) for kind, name in names.items()
    }
