from datetime import timedelta

import pytest
from sqlalchemy import select, update

from exchange.core import batches, clock, outbox
from exchange.core.database import db, transaction
from exchange.core.heavy_work import outside_lock
from exchange.core.outbox import Job, JobState
from exchange.directory.models import Organization
from tests.accounts.people import stored
from tests.builders import an_organization

pytestmark = pytest.mark.both_databases


class Renaming:
    """A timed job that renames every organization whose name is not yet in capitals."""

    def __init__(self):
        self.broken, self.minutes = {"Bladen"}, 0

    def job(self):
        due = [one.id for one in db.session.scalars(select(Organization)) if not one.name.isupper()]
        batches.for_each(Organization, due, self.rename, job=self.job)

    def rename(self, organization):
        name = organization.name
        organization.name = outside_lock("capitals", name.upper)
        db.session.flush()
        if name in self.broken:
            raise ValueError("It has no county seat.")

    def run_next_minute(self):
        self.minutes += 1
        with clock.fixed_at(clock.now() + timedelta(minutes=self.minutes)):
            outbox.schedule_timed_jobs()
            outbox.run_due_jobs()


@pytest.fixture
def renaming(app, monkeypatch):
    monkeypatch.setattr(outbox, "_tasks", {})
    with transaction():
        for name in ("Ashe", "Bladen", "Caswell"):
            an_organization(f"NC-{name}", name, 35.8, -78.7)
    renaming = Renaming()
    outbox.install([outbox.JobSpec("test", renaming.job, every=timedelta(minutes=1), slow=True)])
    renaming.run_next_minute()
    return renaming


def names():
    return sorted(stored(select(Organization.name)))


def failures():
    return stored(select(Job).where(Job.state != JobState.DONE, Job.error != ""))


def test_a_record_that_fails_is_undone_and_named_once_while_the_rest_are_done(renaming):
    renaming.run_next_minute()
    renaming.run_next_minute()
    assert names() == ["ASHE", "Bladen", "CASWELL"]
    assert [(one.name, one.attempts, one.error) for one in failures()] == [
        ("test", 3, "Failed on Bladen. ValueError: It has no county seat.")
    ]


def test_a_failure_clears_when_its_record_succeeds(renaming):
    renaming.broken.clear()
    renaming.run_next_minute()
    assert (names(), failures()) == (["ASHE", "BLADEN", "CASWELL"], [])


def test_a_failure_clears_when_its_record_is_no_longer_due(renaming):
    with transaction():
        db.session.execute(update(Organization).filter_by(name="Bladen").values(name="BY HAND"))
    renaming.run_next_minute()
    assert failures() == []


def test_retrying_a_failure_runs_the_job_and_shows_the_failure_again_if_it_remains(renaming):
    def retry():
        with transaction():
            failed = update(Job).filter_by(state=JobState.FAILED)
            db.session.execute(
                failed.values(state=JobState.WAITING, run_after=clock.now(), attempts=0, error="")
            )
        outbox.run_due_jobs()

    retry()
    assert len(failures()) == 1
    renaming.broken.clear()
    retry()
    assert (names(), failures()) == (["ASHE", "BLADEN", "CASWELL"], [])


def test_a_fault_that_every_record_shares_lists_only_the_first_few(renaming, monkeypatch):
    monkeypatch.setattr(batches, "MOST_LISTED", 2)
    with transaction():
        db.session.execute(update(Organization).values(name="Bladen"))
    renaming.run_next_minute()
    assert len(failures()) == 2
