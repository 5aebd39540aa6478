from dataclasses import asdict
from datetime import timedelta

import pytest

from exchange.core import clock
from exchange.core.database import db
from exchange.core.roles import Role
from exchange.core.settings import current_settings
from exchange.inventory.blackouts import black_out
from exchange.inventory.resources import set_keep_back
from exchange.inventory.vocabulary import Sharing, Status
from exchange.orders import offers
from exchange.orders.planning import kept_plans
from exchange.orders.planning.needs import needs_of, stored_needs
from exchange.orders.routing.fills import record_fill
from exchange.orders.vocabulary import Source
from tests.builders import (
    ENGINE,
    a_line,
    a_mission,
    a_resource,
    acting,
    an_incident,
    an_offer,
    hours_from_now,
)
from tests.clients import Api, counting_queries, signed_in
from tests.orders.ordering import a_request, accepted


def names(api, line):
    return [one["resource_name"] for one in api.get(f"/orders/{line.order_id}/proposals")["items"]]


def test_an_orders_page_solves_nothing_and_its_proposals_and_gaps_share_one_solve(world, solves):
    a_resource(world.provider, name="Near"), a_resource(world.partner, name="Slow", lead_hours=20)
    line, api, client = a_line(world.requester, quantity=2), Api(world.requester), signed_in(world.requester)
    path = f"/orders/{line.order_id}"
    assert f'href="{path}/proposals"' in client.get(path).text
    assert solves == []
    solved = api.get(f"{path}/gaps")
    assert api.get(f"{path}/gaps") == solved
    assert names(api, line) == ["Near"]
    whole, panel = client.get(f"{path}/proposals").text, client.get(f"{path}/proposals?panel=1").text
    assert all("Ask the owners" in page and "Take it late" in page for page in (whole, panel))
    assert ("<html" in whole, "<html" in panel, len(solves)) == (True, False, 1)
    assert signed_in(world.provider).get(f"{path}/proposals").status_code == 404


@pytest.mark.both_databases
@pytest.mark.parametrize(
    "change",
    [
        lambda world, unit: an_offer(a_line(world.partner), unit),
        lambda world, unit: a_request(a_line(world.partner), unit),
        lambda world, unit: setattr(unit, "status", Status.RETIRED),
        lambda world, unit: setattr(unit, "sharing", Sharing.OWNER),
        lambda world, unit: setattr(world.agreement, "ends_on", clock.today() - timedelta(days=1)),
        lambda world, unit: set_keep_back(acting(world.provider), definition=ENGINE, quantity=1),
        lambda world, unit: black_out(
            unit, acting(world.provider), starts_at=clock.now(), ends_at=hours_from_now(40)
        ),
    ],
    ids=["held", "asked for", "retired", "not shared", "agreement ended", "kept back", "blacked out"],
)
def test_kept_proposals_never_name_a_unit_that_can_no_longer_go(world, change):
    unit, line, api = a_resource(world.provider, name="Near"), a_line(world.requester), Api(world.requester)
    assert names(api, line) == ["Near"]
    change(world, unit)
    assert names(api, line) == []


def test_proposals_outlast_what_they_do_not_depend_on_but_not_their_minute(world, solves):
    a_resource(world.provider, name="Near")
    mission, line, api = a_mission(world, "en_route"), a_line(world.requester), Api(world.requester)
    names(api, line)
    api.post(f"/missions/{mission.id}/check-in")
    a_resource(world.provider, "3-509-1010", None)
    assert (names(api, line), len(solves)) == (["Near"], 1)
    with clock.fixed_at(clock.now() + kept_plans.FRESH_FOR):
        assert (names(api, line), len(solves)) == (["Near"], 2)


def test_proposals_kept_for_the_requester_are_not_shown_to_one_who_may_see_less(world):
    a_resource(world.requester, name="Private", sharing=Sharing.OWNER)
    line, ours, above = a_line(world.requester), Api(world.requester), Api(world.state, Role.COORDINATOR)
    assert [names(api, line) for api in (ours, above, ours)] == [["Private"], [], ["Private"]]


def test_a_damaged_file_is_solved_again(world, solves):
    a_resource(world.provider, name="Near")
    line, api = a_line(world.requester), Api(world.requester)
    names(api, line)
    (file,) = (current_settings().data_dir / kept_plans.FOLDER).iterdir()
    file.write_text(file.read_text()[:40])
    assert (names(api, line), len(solves)) == (["Near"], 2)


@pytest.mark.both_databases
def test_needs_read_from_columns_are_those_of_the_lines(world):
    busy = a_line(world.requester, quantity=9, minimum=6, preferred_source_ids=[world.partner.id])
    units = [a_resource(world.provider) for _ in range(4)]
    a_request(busy, units[0]), an_offer(busy, units[1]), accepted(an_offer(busy, units[2]))
    offers.decline(a_request(busy, units[3]), acting(world.provider), reason="Busy")
    record_fill(busy, acting(world.requester), source=Source.VENDOR, quantity=1, supplier="Acme")
    all_asked, exercise = a_line(world.partner), an_incident(world.partner, exercise=True)
    a_request(all_asked, units[3])
    lines = [busy, all_asked, a_line(world.partner, exercise)]
    db.session.commit()
    stored = stored_needs(line.id for line in lines)
    assert [asdict(one.need) for one in stored] == [asdict(need) for need in needs_of(lines)]
    assert [(one.need.quantity, one.exercise_id) for one in stored] == [(5, None), (1, exercise.id)]


def test_the_statements_for_proposals_do_not_grow_with_the_orders(world):
    line, api, counts = a_line(world.requester), Api(world.requester), []
    for _ in range(2):
        for _ in range(4):
            (
                an_offer(a_line(world.partner, quantity=2), a_resource(world.provider)),
                a_resource(world.provider),
            )
        path = f"/orders/{line.order_id}/proposals"
        api.get(path)
        with counting_queries() as statements:
            api.get(path)
        counts.append(len(statements))
    assert counts[0] == counts[1] <= 20
