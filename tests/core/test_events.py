from contextlib import suppress

import pytest
from sqlalchemy import select
from sqlalchemy.exc import IntegrityError

from exchange.core import chain, events
from exchange.core.access import SYSTEM
from exchange.core.database import add, db
from exchange.core.events import Event
from exchange.directory.models import Lineage
from exchange.notifications.audit import tampering
from tests.clients import counting_queries

pytestmark = pytest.mark.both_databases


@pytest.fixture
def note(world):
    db.session.commit()
    return lambda summary, **facts: events.record(world.requester, "note", SYSTEM, summary, **facts)


def committed_notes():
    db.session.commit()
    assert tampering.check_chain() == []
    notes = db.session.scalars(select(Event).filter_by(kind="organization.note").order_by(Event.id)).all()
    assert [one.position for one in notes] == sorted(one.position for one in notes)
    return [one.summary for one in notes]


def test_many_events_take_no_more_statements_than_one(note):
    counts = []
    for many in (1, 50):
        with counting_queries() as statements:
            for number in range(many):
                note(f"Note {number}")
            db.session.commit()
        counts.append(len(statements))
    assert counts[0] == counts[1]
    assert len(committed_notes()) == 51


def test_a_timeline_shows_the_events_of_its_own_transaction_and_they_are_still_sealed(world, note):
    note("Before")
    assert events.timeline(world.requester)[-1].summary == "Before"
    last = note("After")
    assert committed_notes() == ["Before", "After"]
    assert chain.head() == (last.position, last.seal)


def test_an_event_outlives_an_undone_savepoint_in_which_it_was_first_stored(world, note):
    note("Before")
    with suppress(ValueError), db.session.begin_nested():
        with db.session.begin_nested():
            note("Undone")
        assert [one.summary for one in events.timeline(world.requester)[-2:]] == ["Before", "Undone"]
        raise ValueError
    note("After")
    assert committed_notes() == ["Before", "After"]


def test_a_broken_constraint_undoes_only_the_events_of_its_savepoint(world, note):
    with db.session.begin_nested():
        note("Kept")
        with pytest.raises(IntegrityError), db.session.begin_nested():  # noqa: PT012
            note("Undone")
            add(Lineage(ancestor_id=world.state.id, descendant_id=world.requester.id))
    assert committed_notes() == ["Kept"]


def test_an_event_is_stored_as_it_was_recorded_whatever_becomes_of_its_detail(world, note):
    detail = {"ids": [1], 2: ("é", 1.5)}
    note("With detail", detail=detail)
    detail["ids"].append(2)
    assert committed_notes() == ["With detail"]
    assert events.timeline(world.requester)[-1].detail == {"ids": [1], "2": ["é", 1.5]}
