"""One bad record never stops a timed job for the rest, and a job with nothing to do takes no lock."""

from datetime import timedelta

import pytest
from sqlalchemy import select

from exchange.core import clock, outbox
from exchange.core.database import db
from exchange.inventory import notices as reminders
from exchange.inventory import stock
from exchange.missions.accountability import notices as alerts
from exchange.notifications.models import Notice
from exchange.reimbursement import notices as claims
from exchange.reimbursement.costs import timesheets
from exchange.reimbursement.models import TimeEntry
from tests.builders import a_mission, acting, hours_from_now
from tests.inventory.builders import a_supply
from tests.jobs import failing_on, failures, run_now, write_transactions
from tests.reimbursement.builders import a_claim


def told_about(record, title):
    about = select(Notice.id).filter_by(subject=f"{record.__tablename__}/{record.id}")
    return db.session.scalar(about.where(Notice.title.contains(title))) is not None


def check_isolation(job, bad, good, is_done, monkeypatch, hours):
    with clock.fixed_at(hours_from_now(hours)):
        for _ in range(2):
            run_now(job)
        assert (is_done(bad), is_done(good)) == (False, True)
        assert failures() == [f"Failed on {bad}. ValueError: It is damaged."]
        monkeypatch.undo()
        run_now(job)
        assert (is_done(bad), failures()) == (True, [])


def check_takes_no_lock(job, hours):
    with clock.fixed_at(hours_from_now(hours)), write_transactions() as begun:
        job()
    assert begun == []


@pytest.fixture
def breaking():
    with pytest.MonkeyPatch.context() as patch:
        yield patch


@pytest.mark.both_databases
def test_alerts(world, breaking):
    bad, good = (a_mission(world, "checked_in") for _ in range(2))
    breaking.setattr(
        alerts, "notify_parties", failing_on(alerts.notify_parties, lambda one, *_, **__: one is bad)
    )
    check_isolation(
        alerts.send_new_alerts, bad, good, lambda one: told_about(one, "Last working"), breaking, 61
    )
    check_takes_no_lock(alerts.send_new_alerts, 61)


def test_timesheets(world, breaking):
    bad, good = (a_mission(world, "checked_in") for _ in range(2))
    days = len(TimeEntry.of(good))
    breaking.setattr(
        timesheets, "redraft_costs", failing_on(timesheets.redraft_costs, lambda one: one is bad)
    )
    job = timesheets.refresh_deployed_missions
    check_isolation(job, bad, good, lambda one: len(TimeEntry.of(one)) > days, breaking, 60)


@pytest.mark.both_databases
def test_reminders_of_lots(world, breaking):
    bad, good = (a_supply(world.provider, name=name) for name in ("Water", "Ice"))
    for supply in (bad, good):
        stock.receive(
            supply, acting(world.provider), quantity=5, lot="A", expires_on=clock.today() + timedelta(days=9)
        )
    breaking.setattr(reminders, "notify", failing_on(reminders.notify, lambda *_, about, **__: about is bad))
    check_isolation(reminders.remind, bad, good, lambda one: told_about(one, "lot A"), breaking, 0)
    check_takes_no_lock(reminders.remind, 0)


def test_reminders_of_claims(world, breaking):
    bad, good = (a_claim(world, "100") for _ in range(2))
    breaking.setattr(claims, "notify", failing_on(claims.notify, lambda *_, about, **__: about is bad))
    job = claims.remind_of_deadlines
    check_isolation(job, bad, good, lambda one: told_about(one, "Overdue"), breaking, 24 * 200)
    check_takes_no_lock(job, 24 * 200)


def test_on_a_quiet_exchange_no_timed_job_takes_the_lock(world):
    timed = [one for one in outbox._tasks.values() if one.every and not one.name.startswith("test")]
    assert len(timed) > 10
    assert [one.name for one in timed if not one.slow] == []
    for one in timed:
        check_takes_no_lock(one.function, 0)
