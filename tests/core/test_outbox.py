from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, timedelta

import pytest
from sqlalchemy import select

from exchange.core import clock, outbox, pruning
from exchange.core.database import db, transaction
from exchange.core.outbox import Job, JobQueue, JobState
from exchange.directory.models import Organization
from tests.accounts.people import stored
from tests.builders import an_organization, hours_from_now
from tests.jobs import failures, waiting_jobs, write_transactions


@pytest.fixture(autouse=True)
def _only_the_tests_jobs(app, monkeypatch):
    monkeypatch.setattr(outbox, "_tasks", {})


def listed(function, **options):
    outbox.install([outbox.JobSpec("test", function, **options)])
    return function


def queued(function, **options):
    with transaction():
        return outbox.enqueue(listed(function, **options)).id


def run(hours=0):
    with clock.fixed_at(hours_from_now(hours)):
        outbox.run_due_jobs()


def test_a_job_is_announced_and_run_only_if_its_transaction_commits():
    ran, announced = [], []
    work = listed(lambda word: ran.append(word))
    with outbox.jobs_committed.connected_to(lambda ids: announced.extend(ids)):
        outbox.enqueue(work, word="undone")
        db.session.rollback()
        with transaction():
            outbox.enqueue(work, word="kept")
            outbox.enqueue(work, word="later", after=hours_from_now(1))
    run()
    assert (ran, len(announced)) == (["kept"], 2)
    run(2)
    assert ran == ["kept", "later"]


@pytest.mark.both_databases
def test_a_failing_job_saves_nothing_backs_off_and_is_then_given_up(caplog):
    caplog.set_level("CRITICAL", outbox.log.name)  # pytest-xdist cannot report a log that holds a surrogate

    def fail():
        an_organization("NC", "Half saved", 35.8, -78.7)
        raise ValueError("bad \0 \ud800 text")

    queued(fail)
    run()
    run()
    assert stored(select(Job.attempts)) == [1]
    for day in range(1, 10):
        run(24 * day)
    (job,) = stored(select(Job))
    assert (job.state, job.attempts, job.error[:15]) == (JobState.FAILED, outbox.ATTEMPTS, "ValueError: bad")
    assert stored(select(Organization)) == []


def test_a_job_that_kills_its_worker_is_taken_up_again_but_not_for_ever():
    def die():
        deaths.append(1)
        raise SystemExit

    deaths = []
    queued(die)
    for hours in range(outbox.ATTEMPTS):
        with pytest.raises(SystemExit):
            run(hours)
        run(hours)
    run(24)
    assert (len(deaths), stored(select(Job.state))) == (outbox.ATTEMPTS, [JobState.FAILED])


def test_a_run_that_outlived_its_lease_cannot_undo_the_next_runs_result():
    def dawdle():
        runs.append(1)
        if len(runs) == 1:
            run(1)
            raise TimeoutError

    runs = []
    queued(dawdle, slow=True)
    run()
    run(24)
    assert (len(runs), stored(select(Job.state))) == (2, [JobState.DONE])


@pytest.mark.both_databases
def test_timed_work_runs_once_however_many_workers_there_are(app):
    def work(_):
        with app.app_context():
            outbox.schedule_timed_jobs()
            outbox.run_due_jobs()

    runs = []
    listed(lambda: runs.append(1), every=timedelta(hours=1))
    with clock.fixed_at(clock.now()), ThreadPoolExecutor(4) as pool:
        list(pool.map(work, range(8)))
    assert runs == [1]


def test_a_weekly_job_runs_once_a_week_though_old_rows_are_forgotten():
    days = []
    listed(lambda: days.append(clock.now().day), every=timedelta(days=7))
    for day in range(1, 16):
        with clock.fixed_at(datetime.fromisoformat(f"2026-10-{day:02}T12:00Z")):
            outbox.forget_done_jobs()
            outbox.schedule_timed_jobs()
            outbox.run_due_jobs()
    assert (days, len(stored(select(Job)))) == ([1, 8, 15], 1)


@pytest.mark.both_databases
def test_a_burst_of_the_same_work_is_one_job_until_that_starts():
    def work(peer_id):
        runs.append(peer_id)
        if len(runs) == 1:
            ask(peer_id)

    def ask(peer_id):
        with transaction():
            outbox.enqueue_once(work, peer_id=peer_id)
            outbox.enqueue_once(work, peer_id=peer_id)

    runs = []
    listed(work, slow=True)
    with transaction():
        outbox.enqueue(work, after=hours_from_now(1), peer_id=1)
    with transaction():
        outbox.enqueue_once(work, peer_id=3)
        db.session.rollback()
    for peer_id in (1, 1, 2, 1, 2):
        ask(peer_id)
    outbox.run_due_jobs()
    assert runs == [1, 2, 1]


@pytest.mark.both_databases
def test_a_timed_job_that_nobody_runs_or_that_keeps_failing_has_one_row():
    def work():
        if is_broken:
            raise ValueError("It is damaged.")

    def pass_minutes(minutes, then=lambda: None):
        for minute in minutes:
            with clock.fixed_at(start + timedelta(minutes=minute)):
                outbox.schedule_timed_jobs()
                then()

    is_broken, start = True, clock.now()
    listed(work, every=timedelta(minutes=1))
    pass_minutes(range(5))
    assert stored(select(Job.run_after)) == [start]  # so that the metric of delay goes on growing
    pass_minutes(range(5, 17), outbox.run_due_jobs)
    assert (stored(select(Job.state)), failures()) == ([JobState.FAILED], ["ValueError: It is damaged."])
    is_broken = False
    pass_minutes([17], outbox.run_due_jobs)
    assert (waiting_jobs(), failures()) == ([], [])


@pytest.mark.both_databases
def test_each_queue_gets_its_share_of_due_jobs_however_many_others_are_older():
    outbox.install([outbox.JobSpec("plan", print), outbox.JobSpec("mail", print, queue=JobQueue.MAIL)])
    with transaction():
        ids = [outbox.enqueue(name).id for name in ["plan"] * 250 + ["mail"]]
    assert outbox.due_jobs()[ids[-1]] is JobQueue.MAIL
    assert list(outbox.due_jobs({JobQueue.ORDINARY: 2, JobQueue.MAIL: 2})) == [*ids[:2], ids[-1]]


def test_a_job_that_is_done_or_scheduled_already_costs_no_lock():
    job_id = queued(lambda: None, every=timedelta(days=1))
    with clock.fixed_at(clock.now()):
        outbox.schedule_timed_jobs()
        outbox.run_due_jobs()
        with write_transactions() as begun:
            outbox.schedule_timed_jobs()
            outbox.run_job(job_id)
            outbox.forget_done_jobs()
    assert begun == []


@pytest.mark.both_databases
def test_old_rows_are_deleted_a_few_at_a_time(monkeypatch):
    monkeypatch.setattr(pruning, "ROWS_AT_A_TIME", 2)
    for _ in range(5):
        queued(lambda: None)
    run()
    waiting = queued(lambda: None)
    with clock.fixed_at(hours_from_now(72)), write_transactions() as begun:
        outbox.forget_done_jobs()
    assert (len(begun), stored(select(Job.id))) == (3, [waiting])
