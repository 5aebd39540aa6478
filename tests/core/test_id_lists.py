import pytest
from sqlalchemy import select

from exchange.core.database import db
from exchange.core.id_lists import id_list
from exchange.directory.models import Organization
from exchange.incidents.ranking import latest_rankings

pytestmark = pytest.mark.both_databases

MISSING = range(1_000, 71_000)


def test_one_statement_takes_no_ids_a_few_or_more_than_it_could_take_as_parameters(world):
    def found(ids):
        return set(db.session.scalars(select(Organization).where(Organization.id.in_(id_list(ids)))))

    assert found([]) == set()
    assert found([world.requester.id]) == {world.requester}
    assert found([*MISSING, world.provider.id]) == {world.provider}
    assert found([*MISSING, world.partner.id]) == {world.partner}
    assert found([world.state.id]) == {world.state}


def test_the_rankings_of_any_number_of_incidents_can_be_asked_for(app):
    assert latest_rankings(MISSING) == {}
