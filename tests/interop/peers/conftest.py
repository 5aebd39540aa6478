"""Two exchanges in this process, whose messages pass only when a test lets them."""

import copy

import pytest
from sqlalchemy import update

from exchange.core import clock, outbox
from exchange.core.database import db
from exchange.directory.vocabulary import Scope
from exchange.interop.peers.models import Peer
from exchange.notifications import outgoing
from exchange.operations.verify import verify
from tests.interop.peers.sides import LOOPBACK, NORTH, SOUTH, Side

PORTS = {"NC": "http://127.0.0.1:1", "SC": "http://127.0.0.1:2"}


class Pair:
    """`north` borrows and `south` lends. Nothing is sent on a socket."""

    def __init__(self, apps, scope):
        self.north, self.south = Side(apps[0], NORTH, scope), Side(apps[1], SOUTH, scope)
        self.sides, self.carried = (self.north, self.south), []

    def copy(self):
        other = copy.copy(self)
        other.sides = other.north, other.south = tuple(map(copy.copy, self.sides))
        other.carried = list(self.carried)
        return other

    def post(self, url, body, headers, **_):
        side = next(one for one in self.sides if url.startswith(PORTS[one.code]))
        self.carried.append(body)
        reply = side.app.test_client().post(url.removeprefix(PORTS[side.code]), data=body, headers=headers)
        return outgoing.HttpReply(reply.status_code, reply.data)

    def settle(self):
        """Let each side do its work until neither has any."""
        while any([self._work(side) for side in self.sides]):  # noqa: C419
            pass

    def retry(self):
        for side in self.sides:
            with side.inside() as session:
                session.execute(update(Peer).values(retry_at=None))
                session.execute(update(outbox.Job).values(run_after=clock.now()))
        self.settle()

    def join(self):
        self.north.approve(self.south, PORTS["SC"])
        self.south.approve(self.north, PORTS["NC"])
        self.south.county.put(f"{self.south.peer}/sharing", shared=True)
        self.settle()
        return self

    def lend(self, until="committed", **order):
        """Take one loan as far as a state of its offer or its mission."""
        north, south = self.sides
        steps = {
            "requested": lambda: north.ask(north.order(**order)),
            "offered": south.answer,
            "committed": lambda: north.step("offers", "accept"),
            "en_route": lambda: south.step("missions", "depart"),
            "checked_in": lambda: north.step("missions", "check-in"),
            "released": lambda: north.step("missions", "release"),
            "home": lambda: south.step("missions", "return"),
        }
        for state, step in steps.items():
            step()
            self.settle()
            if state == "committed" and south.latest("support-agreements", "state"):
                self.sign()
            if state == until:
                return

    def sign(self, sequence=0):
        self.south.sign(sequence, estimate="900.00")
        self.settle()
        self.north.sign(sequence)
        self.settle()

    def agreed(self, kind, *names, who="county"):
        """What both sides say of their newest record of a kind, once all is delivered and both verify."""
        self.settle()
        here, there = ([side.latest(kind, who)[name] for name in names] for side in self.sides)
        assert here == there
        for side in self.sides:
            with side.app.app_context():
                assert [finding for findings in verify().values() for finding in findings] == []
        return here[0] if len(names) == 1 else here

    def refusals(self):
        return [
            one["reason"]
            for side in self.sides
            for one in side.messages(direction="received", state="refused")
        ]

    def _work(self, side):
        with side.app.app_context():
            had_work = bool(outbox.due_jobs())
            outbox.run_due_jobs()
            assert db.session.scalars(db.select(outbox.Job.error).filter(outbox.Job.error != "")).all() == []
        return had_work


class Exchanges:
    """The two applications. They are joined once under each scope, and later tests get a copy of that."""

    def __init__(self, both):
        self._both, self._joined = both, {}

    def unpaired(self, scope, monkeypatch):
        self._reset("start")
        pair = Pair([one.app for one in self._both], scope)
        monkeypatch.setattr(outgoing, "post", pair.post)
        return pair

    def joined(self, scope, monkeypatch):
        if scope not in self._joined:
            self._joined[scope] = self.unpaired(scope, monkeypatch).join()
            for one in self._both:
                one.save(scope)
        self._reset(scope)
        pair = self._joined[scope].copy()
        monkeypatch.setattr(outgoing, "post", pair.post)
        return pair

    def _reset(self, label):
        for one in self._both:
            with one.reset(label):
                pass


@pytest.fixture(scope="session")
def _by_backend():
    return {}


@pytest.fixture
def _two_exchanges(backend, _by_backend, new_exchange):
    if backend not in _by_backend:
        _by_backend[backend] = Exchanges([new_exchange(backend, **LOOPBACK) for _ in PORTS])
    return _by_backend[backend]


@pytest.fixture
def unpaired(_two_exchanges, monkeypatch):
    """Makes two exchanges that have yet to approve each other."""
    return lambda scope=Scope.INTERSTATE: _two_exchanges.unpaired(scope, monkeypatch)


@pytest.fixture
def states(_two_exchanges, monkeypatch):
    """A pair under an interstate compact, in which the southern county shares its two engines."""
    return _two_exchanges.joined(Scope.INTERSTATE, monkeypatch)


@pytest.fixture
def pair(_two_exchanges, monkeypatch):
    """The same under a local agreement, which needs no signatures."""
    return _two_exchanges.joined(Scope.LOCAL, monkeypatch)
