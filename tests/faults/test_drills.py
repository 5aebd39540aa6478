"""Races, crashes, a full disk and neighbours that hang. `verify` must find nothing after any of them.

Records are built in a `transaction`, which waits for SQLite's lock while a running server's jobs have it.
"""

import asyncio
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest
from sqlalchemy import func, select

from exchange.core import clock, events, outbox
from exchange.core.database import db, transaction
from exchange.missions.models import Mission
from exchange.notifications.mail.models import EmailState, OutgoingEmail
from exchange.notifications.webhooks.models import Delivery, DeliveryState
from exchange.orders.routing.expiry import expire_offers
from tests.accounts.people import a_member
from tests.builders import STRIKE_TEAM, a_line, a_resource, an_incident, an_offer, hours_from_now
from tests.faults.sites import Site, findings
from tests.faults.sizes import sized
from tests.faults.traffic import Traffic, post
from tests.notifications.servers import Receiver, mail_server, serving
from tests.processes import Processes, eventually

pytestmark = pytest.mark.system

RACES, CRASHES = sized(2, 200), sized(1, 10)
WATER = "X-WATER"


class Neighbours:
    """A mail server and a webhook receiver that can be made to hang."""

    def __init__(self, mailbox):
        self.mailbox, self.receiver, self.kept_waiting = mailbox, Receiver(), set()
        self._answering = threading.Event()
        self._answering.set()

    @contextmanager
    def hanging(self):
        self._answering.clear()
        try:
            yield
        finally:
            self._answering.set()

    def __call__(self, environ, start_response):
        self._wait("webhook")
        return self.receiver(environ, start_response)

    async def take_recipient(self, server, session, envelope, address, options):
        await asyncio.to_thread(self._wait, "mail")
        envelope.rcpt_tos.append(address)
        return "250 OK"

    def _wait(self, caller):
        if not self._answering.is_set():
            self.kept_waiting.add(caller)
            self._answering.wait()


@pytest.fixture(scope="module")
def neighbours():
    with mail_server() as mailbox, serving(both := Neighbours(mailbox), threaded=True) as both.port:
        mailbox.handle_RCPT = both.take_recipient
        yield both


@pytest.fixture(scope="module", params=["sqlite", "postgresql"])
def _site(request, neighbours, tmp_path_factory):
    postgresql = request.getfixturevalue("postgresql") if request.param == "postgresql" else None
    with Processes(tmp_path_factory.mktemp("drills")) as processes:
        processes.environment |= {
            "EXCHANGE_SMTP_URL": f"smtp://127.0.0.1:{neighbours.mailbox.port}",
            "EXCHANGE_ALLOWED_NETWORKS": "127.0.0.1/32",
            "EXCHANGE_PUBLIC_URL": "http://127.0.0.1",
        }
        site = Site(processes, postgresql)
        with site.app.app_context():
            site.found_world()
        yield site


@pytest.fixture
def site(_site):
    with _site.app.app_context():
        db.session.add_all(vars(_site.world).values())
        yield _site
        assert findings() == []


def race(site, *calls):
    """Send calls at one instant, to two servers in turn. Each is a side and the arguments of `post`."""

    def send(turn, call):
        start.wait()
        return post(servers[turn % 2], site.tokens[call[0]], *call[1:])

    db.session.commit()
    servers, start = site.servers(2), threading.Barrier(len(calls))
    with ThreadPoolExecutor(len(calls)) as pool:
        return list(pool.map(send, range(len(calls)), calls))


def statuses(replies):
    return sorted(reply.status_code for reply in replies)


def offering(line, resource, quantity=1):
    return "provider", "/offers", {"line_id": line.id, "resource_id": resource.id, "quantity": quantity}


def count(model, *conditions):
    db.session.rollback()
    return db.session.scalar(select(func.count()).select_from(model).where(*conditions))


@pytest.mark.parametrize(("definition", "level", "stock"), [("4-508-1276", 1, 1), (WATER, None, 5)])
def test_of_four_offers_of_the_whole_stock_at_one_instant_one_succeeds(site, definition, level, stock):
    wanted = {"definition": definition, "type": level, "quantity": stock}
    with transaction():
        lines = [a_line(site.world.requester, **wanted) for _ in range(4)]
    for _ in range(RACES):
        with transaction():
            resource = a_resource(site.world.provider, **wanted)
        assert statuses(race(site, *(offering(line, resource, stock) for line in lines))) == [
            201,
            409,
            409,
            409,
        ]


def test_a_team_and_its_member_offered_at_one_instant_do_not_both_go(site):
    requester, provider = site.world.requester, site.world.provider
    with transaction():
        for_engine, for_team = a_line(requester), a_line(requester, definition=STRIKE_TEAM)
    for _ in range(RACES):
        with transaction():
            engine = a_resource(provider)
            team = a_resource(provider, STRIKE_TEAM, member_ids=[engine.id])
        assert statuses(race(site, offering(for_engine, engine), offering(for_team, team))) == [201, 409]


def test_of_four_acceptances_for_the_last_place_on_a_line_one_makes_a_mission(site):
    for _ in range(RACES):
        with transaction():
            line = a_line(site.world.requester)
            offers = [an_offer(line, a_resource(site.world.provider)).id for _ in range(4)]
        replies = race(site, *(("requester", f"/offers/{offer}/accept") for offer in offers))
        assert statuses(replies) == [200, 409, 409, 409]
        assert count(Mission, Mission.offer_id.in_(offers)) == 1


def test_an_offer_accepted_and_withdrawn_at_one_instant_is_one_or_the_other(site):
    for _ in range(RACES):
        with transaction():
            offer = an_offer(a_line(site.world.requester), a_resource(site.world.provider)).id
        withdrawal = ("provider", f"/offers/{offer}/withdraw", {"reason": "Needed at home"})
        accepted, withdrawn = race(site, ("requester", f"/offers/{offer}/accept"), withdrawal)
        assert statuses([accepted, withdrawn]) == [200, 409]
        assert count(Mission, Mission.offer_id == offer) == accepted.ok


def test_one_post_sent_ten_times_to_two_servers_has_one_effect(site):
    with transaction():
        line = a_line(site.world.requester, definition=WATER, type=None, quantity=50)
        water = a_resource(site.world.provider, WATER, None, quantity=50)
    replies = race(site, *[(*offering(line, water), "the same key")] * 10)
    assert (statuses(replies), len({reply.text for reply in replies})) == ([201] * 10, 1)
    assert len(line.offers) == 1


def test_orders_go_through_while_the_mail_server_and_a_receiver_hang_and_then_all_arrives(site, neighbours):
    servers, heard = site.servers(2), len(neighbours.mailbox.messages)
    with transaction():
        a_member(site.world.partner, password=None)
    hook = {"url": f"http://127.0.0.1:{neighbours.port}/hook", "kinds": ["mission.depart", "mission.return"]}
    assert post(servers[0], site.tokens["partner"], "/webhooks", hook).ok
    neighbours.kept_waiting.clear()
    neighbours.receiver.requests.clear()

    with neighbours.hanging(), Traffic(site, servers, "partner").flowing(1) as traffic:
        eventually(lambda: len(neighbours.kept_waiting) == 2)
        so_far = traffic.answered
        eventually(lambda: traffic.answered > so_far + 3)
        time.sleep(sized(0, 20))  # the long run outlasts both time-outs, and so waits for the retries

    arrived = Delivery.state == DeliveryState.DELIVERED
    eventually(lambda: count(Delivery, arrived) == 2 * len(traffic.journeys), 300)
    eventually(lambda: not count(OutgoingEmail, OutgoingEmail.state != EmailState.SENT), 300)
    assert traffic.setbacks == 0
    assert len(neighbours.mailbox.messages) - heard == count(OutgoingEmail)
    assert len({one.headers["webhook-id"] for one in neighbours.receiver.requests}) == count(Delivery)
    traffic.check_each_step_happened_once()


def test_a_server_killed_in_mid_write_loses_nothing_and_another_finishes_its_work(site):
    for crash in range(CRASHES):
        servers = site.servers(2)
        with Traffic(site, servers).flowing() as traffic:
            eventually(lambda enough=7 + 2 * crash: traffic.answered > enough)
            site.kill_in_mid_write(servers[0])
        assert traffic.setbacks
        traffic.check_each_step_happened_once()


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux can limit the files of another process")
def test_a_full_disk_refuses_writes_whole_and_work_resumes_once_there_is_room(site):
    (server,) = site.servers(1)
    with Traffic(site, [server]).flowing() as traffic:
        eventually(lambda: traffic.answered > 5)
        with site.full_disk(server):
            eventually(lambda: traffic.setbacks > 3)
            assert findings() == []
            db.session.rollback()
    traffic.check_each_step_happened_once()


def test_the_database_survives_losing_power(site):
    """PostgreSQL is stopped without warning. SQLite loses the only server that it has."""
    for _ in range(CRASHES):
        servers = list(site.servers(1))
        with Traffic(site, servers).flowing() as traffic:
            eventually(lambda: traffic.answered > 15)
            if site.postgresql:
                site.crash_postgresql()
            else:
                db.session.remove()
                db.engine.dispose()
                site.kill_in_mid_write(servers[0])
                servers += site.servers(1)
        assert traffic.setbacks
        traffic.check_each_step_happened_once()


def test_a_worker_killed_in_mid_write_leaves_its_job_to_be_done_once(site, redis_server, monkeypatch):
    site.servers(0)
    with clock.fixed_at(hours_from_now(-25)):
        line = a_line(site.world.requester, an_incident(site.world.requester))
        offers = [an_offer(line, a_resource(site.world.provider)) for _ in range(sized(30, 200))]
    job = outbox.enqueue(expire_offers)
    job.run_after = hours_from_now(-1)
    db.session.commit()

    def is_begun():
        db.session.rollback()
        return job.attempts == 1

    monkeypatch.setitem(site.processes.environment, "EXCHANGE_REDIS_URL", redis_server.url)
    site.kill_in_mid_write(site.processes.start("worker"), when=is_begun)
    db.session.rollback()
    assert (job.state, offers[-1].state) == ("waiting", "offered")
    assert findings() == []

    with clock.fixed_at(clock.now() + outbox.LEASE):
        outbox.run_job(job.id)
    assert job.state == "done"
    assert {[event.kind for event in events.timeline(one)].count("offer.expire") for one in offers} == {1}
