import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest

from exchange.core import events
from exchange.core.database import db, transaction
from exchange.core.roles import Role
from exchange.directory.models import Organization
from exchange.notifications.audit import queries
from exchange.notifications.audit.tampering import check_chain
from tests.builders import a_mission, a_resource, acting, an_incident
from tests.clients import Api


def note(organization, summary, actor=None):
    events.record(organization, "note", actor or acting(organization), summary)


def read(api, after=0, kind="organization.note", limit=100):
    page = api.get(f"/events?after={after}&kind={kind}&limit={limit}")
    return [event["summary"] for event in page["items"]], page["cursor"]


def kinds(api):
    return {event["kind"] for event in api.get("/events?limit=500")["items"]}


@pytest.mark.parametrize("backend", ["postgresql"])
def test_an_event_that_began_first_and_committed_last_is_not_skipped(app, world):
    def slow_writer():
        with app.app_context(), transaction():
            note(db.session.get(Organization, actor.own_id), "Slow", actor)
            recorded.set()
            may_commit.wait(60)

    api, actor = Api(world.requester), acting(world.requester)
    recorded, may_commit = threading.Event(), threading.Event()
    db.session.commit()
    with ThreadPoolExecutor() as pool:
        slow = pool.submit(slow_writer)
        recorded.wait(60)
        note(world.requester, "Quick")
        first, cursor = read(api)
        may_commit.set()
        slow.result()
    assert (first, read(api, cursor)[0]) == (["Quick"], ["Slow"])


@pytest.mark.both_databases
def test_a_reader_beside_racing_writers_gets_each_event_once_and_the_chain_holds(app, world):
    def write(number):
        with app.app_context(), transaction():
            note(db.session.get(Organization, actor.own_id), f"{number:02}", actor)

    api, actor, seen, cursor = Api(world.requester), acting(world.requester), [], 0
    db.session.commit()
    with ThreadPoolExecutor(4) as pool:
        writes = [pool.submit(write, number) for number in range(40)]
        while True:
            all_written = all(write.done() for write in writes)
            page, cursor = read(api, cursor, limit=7)
            seen += page
            if all_written and not page:
                break
    assert sorted(seen) == [f"{number:02}" for number in range(40)]
    assert check_chain() == []


def test_an_event_that_was_undone_leaves_no_trace_and_no_gap(world):
    api = Api(world.requester)
    db.session.commit()
    note(world.requester, "Rolled back")
    db.session.rollback()
    note(world.requester, "Before")
    with suppress(ValueError), db.session.begin_nested():
        note(world.requester, "In a savepoint")
        raise ValueError
    with db.session.begin_nested():
        note(world.requester, "After")
    assert read(api)[0] == ["Before", "After"]
    assert check_chain() == []


@pytest.mark.both_databases
def test_each_caller_reads_only_what_it_may_see(world):
    a_mission(world, "en_route")
    a_resource(world.provider, name="ZEBRA", sharing="owner")
    note(world.provider, "ZEBRA")
    for party in (world.requester, world.provider, world.state):
        assert {"offer.accept", "mission.depart"} <= kinds(Api(party, Role.COORDINATOR))
    partner = kinds(Api(world.partner, Role.VIEWER))
    assert "order.approve" in partner
    assert {kind.partition(".")[0] for kind in partner} == {"order", "organization"}
    assert kinds(Api(world.stranger, Role.VIEWER)) == {"organization.add"}
    world.stranger.hosts_exchange = True
    for other in (world.requester, world.state, world.stranger):
        assert "ZEBRA" not in str([Api(other).get(f"{path}?limit=500") for path in ("/events", "/audit")])
    assert "ZEBRA" in str(Api(world.provider, Role.VIEWER).get("/events"))


def test_only_admins_read_of_accounts(world):
    assert "token.issue" not in kinds(Api(world.requester, Role.MANAGER))
    assert "token.issue" in kinds(Api(world.requester, Role.ADMIN))


def test_the_next_link_keeps_the_kinds_asked_for(world):
    api = Api(world.requester)
    for summary in "abc":
        note(world.requester, summary)
        a_resource(world.requester)
    first = api.get("/events?kind=organization.note&limit=2")
    rest = api.get(first["next"].partition("/api/v1")[2])
    assert ([event["summary"] for event in rest["items"]], rest["next"]) == (["c"], None)


def test_the_feed_is_the_same_however_the_log_is_cut_into_stretches(world, monkeypatch):
    for county in (world.requester, world.stranger, world.stranger, world.requester):
        an_incident(county)
    reader = Api(world.requester)
    whole = [reader.get(f"/events?limit={limit}") for limit in (1, 2, 100)]
    monkeypatch.setattr(queries, "FIRST_STRETCH", 1)
    assert [reader.get(f"/events?limit={limit}") for limit in (1, 2, 100)] == whole
    assert [one["kind"] for one in whole[-1]["items"]].count("incident.open") == 2
