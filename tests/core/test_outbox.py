from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, timedelta

import pytest
from sqlalchemy import select

from exchange.core import clock, outbox
from exchange.core.database import db, transaction
from exchange.core.outbox import Job, JobState
from exchange.directory.models import Organization
from tests.accounts.people import stored
from tests.builders import an_organization, hours_from_now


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
            with transaction():
                outbox.forget_done_jobs()
            outbox.schedule_timed_jobs()
            outbox.run_due_jobs()
    assert (days, len(stored(select(Job)))) == ([1, 8, 15], 1)
