"""One exchange is put back to an older backup, and catches up from what its peer kept."""

import json
import sqlite3
from contextlib import closing
from datetime import timedelta

import pytest
from sqlalchemy import delete, select

from exchange.app import prepare_database
from exchange.core import clock, outbox
from exchange.core.database import db
from exchange.directory.models import Organization
from exchange.directory.vocabulary import Scope
from exchange.interop.peers import catching_up, delivering
from exchange.interop.peers.models import Direction, Peer, PeerMessage
from exchange.notifications.models import Notice
from exchange.operations.backup import back_up
from exchange.operations.restore import restore
from tests.builders import a_line, a_resource, hours_from_now
from tests.clients import signed_in
from tests.interop.peers.conftest import PORTS
from tests.interop.peers.sides import MONEY, TIMES, today


class Backup:
    """A copy of one side's SQLite database, which is quicker than a real backup."""

    def __init__(self, side):
        self.side, self.copy = side, sqlite3.connect(":memory:")
        with side.app.app_context():
            self.path = db.engine.url.database
        with closing(sqlite3.connect(self.path)) as live:
            live.backup(self.copy)

    def restore(self, start=True):
        with closing(self.copy), closing(sqlite3.connect(self.path)) as live:
            self.copy.backup(live)
        if start:
            with self.side.inside():
                catching_up.check_for_restore()


def told_on(side):
    with side.inside() as session:
        return session.scalars(select(Notice.title).where(Notice.path.startswith("/peers/"))).all()


def offer_at_home(side, engine=0):
    """The reply to the county's offering an engine to its own state."""
    with side.inside() as session:
        line = a_line(session.get(Organization, side.state_id)).id
    return side.county.send("POST", "/offers", {"line_id": line, "resource_id": side.engine_ids[engine]})


def assert_in_step(pair):
    for side in pair.sides:
        assert side.state.get(side.peer)["catching_up"] is None
        left = [one for one in side.messages() if one["state"] not in ("delivered", "applied", "redone")]
        assert [(one["step"], one["reason"]) for one in left] == []


@pytest.mark.both_databases
def test_a_restored_lender_holds_the_unit_again_and_both_admins_are_told(pair, tmp_path):
    north, south = pair.sides
    with south.app.app_context():
        engine = db.engine
    back_up(engine, tmp_path / "backup.zip", None)
    pair.lend("checked_in")
    restore(engine, tmp_path / "backup.zip", replace=True)
    engine.dispose()
    prepare_database(south.app)
    assert south.latest("missions") == {}

    assert pair.agreed("missions", *TIMES)[0] == "checked_in"
    assert "already promised" in offer_at_home(south).json["detail"]
    assert told_on(south)[1:] == [
        f"This exchange {so} up with NC exchange" for so in ("is catching", "has caught")
    ]
    assert told_on(north)[1:] == [
        f"SC exchange {so} up with this exchange" for so in ("is catching", "has caught")
    ]
    north.step("missions", "release")
    assert pair.agreed("missions", "state") == "released"
    assert len(north.proposals(north.order(2))) == 1
    assert_in_step(pair)


@pytest.mark.parametrize("restored", ["north", "south"])
@pytest.mark.parametrize("backed_up", ["before the order", "with the claim in draft"])
def test_a_paid_claim_between_states_comes_back_whole_and_is_paid_once(states, restored, backed_up):
    north, south = states.sides
    backup = Backup(getattr(states, restored))
    states.lend("home")
    r2 = south.bill()
    if backed_up != "before the order":
        backup.copy.close()
        backup = Backup(getattr(states, restored))
    south.state.post(f"/claims/{r2['id']}/approve", accept_flags=True)
    south.step("claims", "submit", "state")
    states.settle()
    north.step("claims", "approve", "state", accept_flags=True)
    north.step("claims", "payments", "state", amount="321.25", date=today(), reference="Check 1")
    states.settle()
    backup.restore()

    with clock.fixed_at(hours_from_now(200)):
        states.settle()
        assert_in_step(states)
        assert states.agreed("claims", *MONEY, who="state") == ["paid", "321.25", "321.25", "321.25", "0.00"]
        assert states.agreed("missions", *TIMES)[0] == "home"
    assert [len(side.state.get("/claims")["items"]) for side in states.sides] == [2, 2]


def test_an_order_that_the_backup_holds_is_not_made_twice(pair):
    order = pair.north.order()
    backup = Backup(pair.north)
    pair.north.ask(order)
    pair.settle()
    backup.restore()
    assert pair.agreed("offers", "state") == "requested"
    assert [one["id"] for one in pair.north.county.get("/orders")["items"]] == [order["id"]]


def test_a_restore_with_no_restart_shows_when_a_number_is_used_again(pair):
    north, south = pair.sides
    backup = Backup(north)
    pair.lend()
    backup.restore(start=False)
    order = north.order(2)
    north.county.post("/requests", line_id=order["lines"][0]["id"], resource_id=2)
    pair.settle()
    pair.retry()
    assert pair.agreed("missions", "state") == "committed"
    assert [one["number"] for one in south.county.get("/orders")["items"]] == ["NC:R-1", "NC:R-1 (2)"]
    assert south.latest("offers")["state"] == "requested"
    assert_in_step(pair)


def test_a_restore_with_no_restart_shows_in_the_peers_next_message(pair):
    pair.lend("requested")
    backup = Backup(pair.south)
    pair.south.answer()
    pair.settle()
    backup.restore(start=False)
    pair.north.step("offers", "accept")
    assert pair.agreed("missions", "state") == "committed"


def test_a_message_that_the_backup_had_yet_to_send_is_not_sent_twice(pair):
    pair.lend("en_route")
    pair.north.step("missions", "check-in")
    backup = Backup(pair.north)
    pair.north.step("missions", "release")
    pair.settle()
    backup.restore()
    assert pair.agreed("missions", *TIMES)[0] == "released"
    assert_in_step(pair)


def test_a_number_that_was_lost_on_the_way_as_well_holds_nothing_up(pair):
    north, south = pair.sides
    backup = Backup(south)
    for _ in range(2):
        with south.app.app_context():
            delivering.send_heartbeats()
        pair.settle()
    with north.inside() as session:
        peer = session.scalars(select(Peer)).one()
        session.execute(delete(PeerMessage).filter_by(direction=Direction.RECEIVED, number=peer.applied - 1))
        last = PeerMessage.between(peer.id, Direction.RECEIVED).filter_by(number=peer.applied)
        session.scalars(last).one().state, peer.applied = "waiting", peer.applied - 2
    backup.restore()
    pair.settle()
    pair.lend("offered")
    assert pair.agreed("offers", "state") == "offered"
    assert_in_step(pair)


def test_an_offer_in_the_backup_does_not_lapse_before_its_acceptance_is_heard_of(pair):
    pair.lend("offered")
    backup = Backup(pair.south)
    pair.north.step("offers", "accept")
    pair.settle()
    with clock.fixed_at(clock.now() + timedelta(hours=30)):
        backup.restore()
        assert pair.south.latest("offers")["expires_at"] > clock.now().isoformat()
        with pair.south.app.app_context():
            outbox.schedule_timed_jobs()
        assert pair.agreed("missions", "state") == "committed"


def test_a_backup_from_before_the_pairing_catches_up_once_the_peer_is_added_again(unpaired):
    both = unpaired(Scope.LOCAL)
    backup = Backup(both.south)
    both.join().lend("en_route")
    backup.restore()
    both.south.approve(both.north, PORTS["NC"])
    both.settle()
    both.retry()
    assert both.agreed("missions", *TIMES)[0] == "en_route"
    assert both.north.proposals(both.north.order()) == []  # its owner must choose again to share
    assert_in_step(both)


@pytest.fixture
def contested(pair):
    """Both engines are lent. The restored lender has offered the first at home before hearing of that."""
    backup = Backup(pair.south)
    pair.lend("checked_in")
    pair.lend("offered")
    backup.restore()
    pair.later = offer_at_home(pair.south).json["id"]
    pair.settle()
    return pair


def test_a_unit_that_was_promised_again_meanwhile_waits_for_a_decision(contested):
    north, south = contested.sides
    assert "Engine 1 is already promised" in south.state.get(south.peer)["obstacle"]
    assert (told_on(south)[-1], north.state.get(north.peer)["catching_up"]) == (
        "A loan to NC exchange needs your decision",
        "theirs",
    )
    assert "before this exchange was restored" in offer_at_home(south, engine=1).json["detail"]
    south.county.post(f"/offers/{contested.later}/withdraw", reason="It is in North Carolina")
    south.state.post(f"{south.peer}/retry")
    assert contested.agreed("missions", *TIMES)[0] == "checked_in"
    assert_in_step(contested)


def test_an_admin_may_call_off_the_loan_instead_and_the_rest_come_back(contested):
    north, south = contested.sides
    assert south.county.send("POST", f"{south.peer}/call-off-loan").status_code == 403
    with south.inside() as session:
        admin = signed_in(session.get(Organization, south.state_id))
    assert "Call the loan off" in admin.get("/peers/1").text
    admin.submit("/peers/1/call-off-loan")
    assert contested.agreed("offers", "state") == "offered"
    assert [one["state"] for one in north.county.get("/offers")["items"]] == ["withdrawn", "offered"]
    assert (north.latest("missions")["state"], south.latest("missions")) == ("home", {})
    assert south.state.send("POST", f"{south.peer}/call-off-loan").status_code == 409


def test_a_lent_unit_that_the_backup_lacks_is_held_once_it_is_entered_again(pair):
    def enter(name):
        with south.inside() as session:
            return a_resource(session.get(Organization, south.county_id), "X-COTS", None, name=name).id

    south, backup = pair.south, Backup(pair.south)
    enter("Cots")
    pair.settle()
    pair.lend(definition="X-COTS", type=None)
    backup.restore()
    enter("Other cots, in the same row")
    pair.settle()
    assert "add it again with the ID Cots" in south.state.get(south.peer)["obstacle"]
    cots = enter("Cots")
    south.state.post(f"{south.peer}/retry")
    assert pair.agreed("missions", "state") == "committed"
    assert south.latest("offers")["resource_id"] == cots


def test_a_request_that_is_answered_again_before_catching_up_is_one_loan(pair):
    pair.lend("requested")
    backup = Backup(pair.south)
    pair.south.answer()
    pair.settle()
    pair.north.step("offers", "accept")
    pair.settle()
    backup.restore()
    pair.south.answer()
    assert (pair.agreed("missions", "state"), pair.south.holds()) == ("committed", 1)


def test_a_backup_that_is_restored_without_its_secret_catches_up_under_its_new_key(pair, monkeypatch):
    north, south = pair.sides
    backup = Backup(south)
    pair.lend()
    monkeypatch.setitem(south.app.config, "SECRET_KEY", "another secret")
    backup.restore()
    pair.settle()
    assert "sender is unknown" in south.state.get(south.peer)["trouble"]
    north.state.put(north.peer, name="SC", url=PORTS["SC"], key=south.state.get("/peer-key")["key"])
    pair.retry()
    assert pair.agreed("missions", "state") == "committed"


def test_a_peer_cannot_make_up_a_step_of_ours(pair):
    north, south = pair.sides
    backup = Backup(south)
    pair.lend("offered")
    with north.inside() as session:
        session.scalars(select(PeerMessage).filter_by(step="offer")).one().body = json.dumps({}).encode()
    backup.restore()
    pair.settle()
    assert "does not bear its author's signature" in south.state.get(south.peer)["trouble"]
    assert south.latest("offers") == {}


def test_an_ordinary_restart_tells_nobody_anything(pair):
    pair.lend("requested")
    pair.south.answer()
    for side in pair.sides:
        with side.inside():
            catching_up.check_for_restore()
    assert pair.agreed("offers", "state") == "offered"
    assert [len(told_on(side)) for side in pair.sides] == [1, 1]
