from contextlib import suppress

import pytest
from sqlalchemy import bindparam, inspect, select

from exchange.core.database import Base, db
from exchange.core.flushing import fill_in_keys
from exchange.core.hot_queries import HotQuery
from exchange.core.related import load_related
from exchange.directory.models import Organization
from exchange.missions.demobilization.check_out import sign_off
from exchange.missions.demobilization.models import Desk, SignOff
from exchange.orders import offers
from tests.builders import a_line, a_mission, a_resource, acting, an_offer
from tests.clients import counting_queries

NAMED = select(Organization).filter_by(name=bindparam("name"))


@pytest.mark.parametrize("usually_empty", [False, True])
def test_a_prepared_query_flushes_only_the_changes_that_it_depends_on(world, usually_empty):
    named = HotQuery(NAMED, Organization.name, usually_empty=usually_empty)
    world.provider.timezone = "UTC"
    assert named.all(name="Renamed") == []
    assert world.provider in db.session.dirty
    world.provider.name = "Renamed"
    assert named.all(name="Renamed") == [world.provider]


def test_related_records_come_in_one_statement_and_keep_their_changes(world):
    missions = [a_mission(world), a_mission(world)]
    db.session.commit()
    missions[0].contact = "Changed"
    with counting_queries() as statements:
        for _ in range(2):
            load_related(missions, "offer.line.order", "hold.parts", "previous")
        found = [(one.offer.line.order.state, one.hold.parts, one.previous) for one in missions]
    assert found == [("filled", [], None)] * 2
    assert len([one for one in statements if one.startswith("SELECT")]) == 1
    assert missions[0].contact == "Changed"


@pytest.mark.both_databases
def test_plain_changes_are_written_at_the_commit_with_their_foreign_keys(world):
    world.stranger.parent, world.provider.parent, world.partner.name = world.state, None, "Renamed"
    fill_in_keys()
    assert (world.stranger.parent_id, world.provider.parent_id) == (world.state.id, None)
    assert world.stranger in db.session.dirty
    db.session.commit()
    assert (world.stranger.parent, world.provider.parent, world.partner.name) == (
        world.state,
        None,
        "Renamed",
    )


def test_every_attribute_has_the_name_of_its_column_as_writing_without_a_flush_assumes(app):
    columns = (pair for mapper in Base.registry.mappers for pair in inspect(mapper).columns.items())
    assert [name for name, column in columns if name != column.key] == []


def test_a_line_whose_offers_are_not_loaded_still_knows_its_gap(world):
    line, requester = a_line(world.requester, quantity=2), acting(world.requester)
    offer = an_offer(line, a_resource(world.provider))
    db.session.commit()
    with suppress(ValueError), db.session.begin_nested():
        offers.accept(offer, requester)
        assert line.gap == 1
        raise ValueError
    assert line.gap == 2
    offers.accept(offer, requester)
    assert line.gap == 1
    offers.undo_acceptance(offer, requester, "Not needed")
    assert (line.gap, "offers" in vars(line)) == (2, False)


def test_a_rare_record_is_found_in_the_transaction_that_first_found_none(world):
    mission = a_mission(world, "checked_in")
    assert SignOff.of(mission) == []
    sign_off(mission, acting(world.requester), desk=next(iter(Desk)))
    assert len(SignOff.of(mission)) == 1
