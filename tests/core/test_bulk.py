"""Rows written in bulk are stored as SQLAlchemy would store them one at a time."""

from datetime import UTC, datetime
from decimal import Decimal

import pytest
from sqlalchemy import select
from sqlalchemy.exc import IntegrityError

from exchange.core import bulk
from exchange.core.bulk import Rows, take_ids
from exchange.core.database import db
from exchange.inventory.models import Resource
from exchange.inventory.vocabulary import Status
from tests.builders import a_resource

pytestmark = pytest.mark.both_databases

COLUMNS = {
    "name": ["Tab\t, line\n, \\N, 'quote', %s, {given}, ñ", "", "007"],
    "latitude": [35.123456789012345, None, 0],
    "daily_cost": [Decimal("999999999999.99"), None, Decimal(0)],
    "attributes": [{"a\\": 'é"'}, {}, {"n": 1}],
    "mutual_aid": [True, False, True],
    "status": [Status.RETIRED, Status.AVAILABLE, Status.AVAILABLE],
    "confirmed_at": [datetime(2026, 1, day, 3, 4, 5, 6, UTC) for day in (1, 2, 3)],
}


def stored():
    rows = db.session.execute(select(*Resource.__table__.c[*COLUMNS]).order_by(Resource.id)).all()
    return {name: [row[place] for row in rows] for place, name in enumerate(COLUMNS)}


def test_every_kind_of_value_is_inserted_updated_and_matched_across_batches(world, monkeypatch):
    monkeypatch.setattr(bulk, "_VALUES_IN_A_STATEMENT", 20)
    monkeypatch.setattr(bulk, "_ROWS_IN_A_COPY", 2)
    ids = take_ids(Resource, 3)
    Rows.of(Resource, {"code": "abc", **COLUMNS}, owner_id=world.provider.id).with_ids(id=ids).insert()
    assert stored() == COLUMNS
    Rows.of(Resource, {"id": ids[::-1], **COLUMNS}, quantity=4).update()
    assert stored() == {name: values[::-1] for name, values in COLUMNS.items()}
    Rows.of(Resource, {"code": "abc", "quantity": [4, 1, 4]}).delete()
    assert db.session.execute(select(Resource.code, Resource.aliases)).all() == [("b", [])]
    assert a_resource(world.provider).id not in ids[:2]


def test_a_broken_constraint_raises_the_usual_error(world):
    rows = Rows.of(Resource, {"code": ["same", "same"]}, name="Engine", owner_id=world.provider.id)
    with pytest.raises(IntegrityError):
        rows.insert()
