"""Old messages are deleted, and catching up after a restore either still works or says why it cannot."""

import pytest
from sqlalchemy import func, select

from exchange.core import clock
from exchange.interop.peers import delivering, pruning, wire
from exchange.interop.peers.models import Direction, Peer, PeerMessage
from tests.builders import hours_from_now
from tests.interop.peers.sides import TIMES
from tests.interop.peers.test_restoring import Backup, assert_in_step, told_on


@pytest.fixture(autouse=True)
def _few_unreceipted(monkeypatch):
    monkeypatch.setattr(pruning, "UNRECEIPTED", 1)


def beat(pair, times=2):
    for side in pair.sides * times:
        with side.app.app_context():
            delivering.send_heartbeats()
        pair.settle()


def prune(*sides, days=181):
    for side in sides:
        with side.app.app_context(), clock.fixed_at(hours_from_now(24 * days)):
            pruning.forget_old_messages()


def kept(side):
    with side.inside() as session:
        return session.scalar(select(func.count(PeerMessage.id)))


@pytest.mark.both_databases
def test_old_messages_go_and_a_loan_carries_on_in_its_thread(pair):
    north, south = pair.sides
    pair.lend("checked_in")
    beat(pair, 4)
    before = kept(north)
    prune(north, south, days=179)
    assert kept(north) == before
    prune(north, south)
    assert max(kept(north), kept(south)) <= 4 < before

    with north.inside() as session:
        last = session.scalars(select(PeerMessage).filter_by(content_type=wire.XML)).one()
        thread, preceding_id = last.thread, last.message_id
    pair.carried.clear()
    north.step("missions", "release")
    assert pair.agreed("missions", "state") == "released"
    assert wire.parse(pair.carried[0], wire.XML).id != thread
    assert preceding_id.encode() in pair.carried[0]
    assert_in_step(pair)


def test_the_period_is_a_setting(pair, monkeypatch):
    beat(pair)
    before, options = kept(pair.north), pair.north.app.extensions["settings"].options
    monkeypatch.setitem(options, "PEER_MESSAGE_DAYS", "999999999")
    prune(pair.north)
    assert kept(pair.north) == before
    monkeypatch.setitem(options, "PEER_MESSAGE_DAYS", "7")
    prune(pair.north, days=8)
    assert kept(pair.north) < before


@pytest.mark.parametrize("restored", ["north", "south"])
def test_a_backup_within_the_period_catches_up_and_fills_no_pruned_number(pair, restored):
    beat(pair)
    prune(*pair.sides)
    backup = Backup(getattr(pair, restored))
    with clock.fixed_at(hours_from_now(2)):
        pair.lend("checked_in")
    prune(*pair.sides, days=180.05)  # everything from before the backup is old, and the loan is not
    with clock.fixed_at(hours_from_now(3)):
        backup.restore()
        assert pair.agreed("missions", *TIMES)[0] == "checked_in"
    assert_in_step(pair)


@pytest.mark.parametrize("start", [True, False])
def test_an_older_backup_is_refused_plainly_and_nothing_of_it_is_taken_as_delivered(pair, start):
    north, south = pair.sides
    backup = Backup(south)
    pair.lend()
    beat(pair)
    prune(north)
    backup.restore(start)
    with south.app.app_context():
        delivering.send_heartbeats()
    pair.settle()
    pair.retry()
    pair.retry()
    assert "too old" in south.state.get(south.peer)["trouble"]
    assert told_on(south).count("This exchange cannot catch up with NC exchange") == 1
    assert len(south.messages(direction="sent", state="waiting")) == 1


def test_what_the_peer_has_yet_to_apply_is_kept_however_old(pair):
    north, south = pair.sides
    beat(pair)
    with south.inside() as session:
        session.scalars(select(Peer)).one().in_doubt = True
    north.ask(north.order())
    pair.settle()
    prune(north)
    with north.inside() as session:
        peer = session.scalars(select(Peer)).one()
        request = session.scalars(
            PeerMessage.between(peer.id, Direction.SENT).filter_by(step="request")
        ).one()
        assert (request.state, 0 < peer.pruned_sent < request.number) == ("delivered", True)
    south.state.post(f"{south.peer}/retry")
    assert pair.agreed("offers", "state") == "requested"
