"""Urgent work goes on while every runner of other work is held, in threads and under RQ."""

import signal
import threading
from contextlib import ExitStack
from datetime import timedelta

import pytest
from redis import Redis
from rq import Queue
from rq.serializers import JSONSerializer

from exchange.core import clock, outbox
from exchange.core.database import db, transaction
from exchange.core.outbox import JobQueue, JobSpec
from tests.jobs import waiting_jobs, write_transactions
from tests.processes import eventually
from workers import dispatch, redis_queue

# A worker whose jobs, one in each queue, write a file, and then wait for as long as another file exists.
WORKER = """
import pathlib, sys, time
from exchange.cli.opening import open_exchange
from exchange.core import outbox
from workers.redis_queue import work

def note(word, held=False):
    pathlib.Path(sys.argv[1], word).touch()
    while held and pathlib.Path(sys.argv[1], "hold").exists():
        time.sleep(0.02)

app = open_exchange()
outbox.install(outbox.JobSpec(f"test.{queue}", note, slow=True, queue=queue) for queue in outbox.JobQueue)
work(app)
"""


def list_a_job_in_each_queue(function):
    outbox.install(JobSpec(f"test.{queue}", function, slow=True, queue=queue) for queue in JobQueue)


def add_jobs(queue, count=1, **arguments):
    with transaction():
        return [outbox.enqueue(f"test.{queue}", **arguments).id for _ in range(count)]


def test_the_jobs_that_send_messages_are_in_the_urgent_queues(app):
    names = ["mail.send_due", "webhooks.deliver", "peers.deliver", "peers.apply", "missions.tell_alerts"]
    assert [outbox.queue_of(name) for name in names] == ["mail", "webhooks", "peers", "peers", "deadlines"]
    assert {outbox.queue_of(name) for name in ("board.plan", "imports.store", "claims.package")} == {
        "ordinary"
    }


@pytest.fixture
def _only_the_tests_jobs(app, monkeypatch):
    monkeypatch.setattr(outbox, "_tasks", {})


@pytest.mark.both_databases
@pytest.mark.usefixtures("_only_the_tests_jobs")
def test_in_threads_mail_goes_while_ordinary_jobs_and_webhooks_hang(app):
    def note(word, held=False):
        ran.append(word)
        if held:
            freed.wait(120)

    ran, freed = [], threading.Event()
    list_a_job_in_each_queue(note)
    add_jobs("ordinary", 20, word="plan", held=True)
    add_jobs("webhooks", 5, word="hook", held=True)
    with dispatch.dispatch_jobs(app):
        try:
            eventually(lambda: len(ran) == dispatch.THREADS["ordinary"] + dispatch.THREADS["webhooks"])
            add_jobs("mail", word="mail")
            add_jobs("peers", word="peer")
            eventually(lambda: {"mail", "peer"} <= {*ran})
            assert ran.count("plan") == dispatch.THREADS["ordinary"]
        finally:
            freed.set()
        eventually(lambda: not waiting_jobs())
    assert len(ran) == 27


@pytest.mark.usefixtures("_only_the_tests_jobs")
def test_several_dispatchers_take_the_lock_no_more_often_than_one(app):
    runs = []
    outbox.install([JobSpec("test", lambda: runs.append(1), every=timedelta(days=1))])
    with clock.fixed_at(clock.now()), write_transactions() as begun, ExitStack() as dispatchers:
        for _ in range(6):
            dispatchers.enter_context(dispatch.dispatch_jobs(app))
        eventually(lambda: runs and not waiting_jobs())
    assert (runs, len(begun)) == ([1], 3)  # one to schedule it, one to lease it and one to run it


@pytest.mark.usefixtures("_only_the_tests_jobs")
def test_one_busy_worker_runs_urgent_jobs_and_finishes_them_when_stopped(
    app, processes, redis_server, tmp_path
):
    list_a_job_in_each_queue(print)
    (folder := tmp_path / "notes").mkdir()
    (folder / "hold").touch()
    (left_by_the_release,) = add_jobs("ordinary", word="plan", held=True)
    with Redis.from_url(redis_server.url) as redis:
        ordinary = Queue("exchange", connection=redis, serializer=JSONSerializer)
        ordinary.enqueue("workers.redis_queue.run_job", left_by_the_release)
    add_jobs("ordinary", 300, word="import")
    add_jobs("webhooks", 5, word="hook", held=True)
    processes.share_database_of(app)
    processes.environment["EXCHANGE_REDIS_URL"] = redis_server.url
    worker = processes.start(folder, program=["-c", WORKER])
    try:
        eventually(lambda: (folder / "plan").exists() and (folder / "hook").exists())
        add_jobs("mail", word="mail")
        add_jobs("peers", word="peer")
        eventually(lambda: (folder / "mail").exists() and (folder / "peer").exists())
        assert not (folder / "import").exists()
        worker.send_signal(signal.SIGTERM)
    finally:
        (folder / "hold").unlink()
    assert worker.wait(120) == 0
    db.session.rollback()
    assert db.session.get(outbox.Job, left_by_the_release).state == "done"
    assert db.session.scalars(db.select(outbox.Job).filter_by(state="waiting", attempts=1)).all() == []


def test_a_job_that_waits_in_redis_is_not_sent_again(redis_server):
    with Redis.from_url(redis_server.url) as redis:
        queue = Queue("exchange", connection=redis, serializer=JSONSerializer)
        redis_queue._send(queue, [7, 8])
        redis.delete(*redis.keys("exchange:sent:*"))  # as they do after half a minute
        redis_queue._send(queue, [7, 8, 9])
        assert [one.args[0] for one in queue.jobs] == [7, 8, 9]
