from concurrent.futures import ThreadPoolExecutor
from itertools import count

import pytest
from sqlalchemy import func, select

from exchange.core.database import db, lock, transaction
from exchange.core.errors import Invalid
from exchange.core.heavy_work import MOST_RESTARTS, outside_lock, transact
from exchange.directory.models import Organization
from exchange.incidents.models import Incident
from tests.builders import an_incident


@pytest.fixture
def county(world):
    db.session.commit()
    return world.requester


@pytest.mark.both_databases
def test_another_writer_gets_the_same_record_while_the_work_is_done(app, county):
    def rename(county_id):
        with app.app_context(), transaction():
            db.session.get_one(Organization, county_id).name = "Renamed"

    def work():
        with ThreadPoolExecutor(1) as other:
            other.submit(rename, county.id).result(timeout=20)
        return "solved"

    def change():
        lock(county)
        an_incident(county)
        return outside_lock("plan", work), county.name

    assert transact(change) == ("solved", "Renamed")
    assert db.session.scalar(select(func.count(Incident.id))) == 1


def test_a_refusal_of_the_work_is_raised_in_the_verb_and_the_work_is_done_once(county):
    def work():
        runs.append(1)
        raise Invalid("Unreadable.")

    def change():
        with pytest.raises(Invalid, match="Unreadable"):
            outside_lock("parse", work)

    runs = []
    transact(change)
    assert runs == [1]


def test_work_whose_key_keeps_changing_is_at_last_done_under_the_lock(county):
    keys = count()
    assert transact(lambda: outside_lock(next(keys), lambda: "done")) == "done"
    assert next(keys) == MOST_RESTARTS + 1
