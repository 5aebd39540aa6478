import pytest
import requests

from exchange.core import clock, events
from exchange.core.database import db
from tests.builders import a_line, a_resource, an_offer, hours_from_now
from tests.clients import Api
from tests.processes import eventually, printed


def stale_offer(world):
    with clock.fixed_at(hours_from_now(-25)):
        offer = an_offer(a_line(world.requester), a_resource(world.provider))
    db.session.commit()
    return offer


def has_expired(offer):
    db.session.rollback()
    return offer.state == "expired" and offer.hold.state == "released"


def test_with_no_redis_the_server_runs_timed_jobs_itself(app, world, processes):
    offer = stale_offer(world)
    processes.share_database_of(app)
    processes.serve(workers=1)
    assert eventually(lambda: has_expired(offer))


@pytest.mark.parametrize("backend", ["postgresql"])
def test_with_redis_a_worker_runs_them(app, world, processes, redis_server):
    offer = stale_offer(world)
    processes.share_database_of(app)
    processes.environment["EXCHANGE_REDIS_URL"] = redis_server.url
    processes.start("worker")
    assert eventually(lambda: has_expired(offer))


def test_work_goes_on_while_redis_is_down_and_the_outbox_catches_up(app, world, processes, redis_server):
    processes.share_database_of(app)
    processes.environment["EXCHANGE_REDIS_URL"] = redis_server.url
    headers = {"Authorization": f"Bearer {Api(world.requester).token}"}
    offer = stale_offer(world)
    redis_server.stop()
    workers = [processes.start("worker") for _ in range(2)]
    url = f"{processes.serve(workers=1).url}/api/v1/incidents"

    assert requests.post(url, json={"name": "Storm"}, headers=headers, timeout=60).status_code == 201
    printed(workers[0], "(Redis is not available)")
    assert not has_expired(offer)

    redis_server.start()
    assert eventually(lambda: has_expired(offer))
    assert [event.kind for event in events.timeline(offer)].count("offer.expire") == 1
