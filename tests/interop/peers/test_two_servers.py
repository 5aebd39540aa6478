from contextlib import ExitStack
from types import SimpleNamespace

import pytest

from exchange.app import create_app, prepare_database
from exchange.core.settings import Settings
from tests.interop.peers.relay import FATES, Relay, session
from tests.interop.peers.sides import LOOPBACK, NORTH, SOUTH, Side, money_of, today
from tests.processes import Processes, eventually


class Server(Side):
    """A side that runs as `exchange serve`, is called over HTTP, and gets its messages through a relay."""

    def __init__(self, folder, places, stack):
        folder.mkdir()
        app = create_app(Settings(folder / "data"))
        prepare_database(app)
        super().__init__(app, places)
        self.processes, self.relay = stack.enter_context(Processes(folder)), stack.enter_context(Relay())
        self.processes.environment |= {f"EXCHANGE_{name}": value for name, value in LOOPBACK.items()}
        self.state.client = self.county.client = self
        self.start()

    def start(self):
        self.process = self.processes.serve(workers=1)
        self.relay.target = self.process.url

    def open(self, path, method, **options):
        reply = session().request(method, self.process.url + path, timeout=60, **options)
        return SimpleNamespace(status_code=reply.status_code, text=reply.text, json=reply.json())

    def catch_up(self):
        """Press "Send now" until nothing waits, so as not to sit out the pauses between attempts."""

        def is_done():
            waiting = self.messages(state="waiting")
            return not (waiting and self.state.post(f"{self.peer}/retry"))

        eventually(is_done)


@pytest.fixture
def servers(tmp_path):
    with ExitStack() as stack:
        yield Server(tmp_path / "north", NORTH, stack), Server(tmp_path / "south", SOUTH, stack)


@pytest.mark.system
def test_two_servers_agree_on_a_paid_claim_despite_mistreated_messages_and_an_outage(
    servers,
):
    north, south = servers

    def pass_from(sender):
        sender.catch_up()
        (south if sender is north else north).catch_up()

    north.approve(south, south.relay.url)
    south.approve(north, north.relay.url)
    pass_from(north)
    pass_from(south)
    south.county.put(f"{south.peer}/sharing", shared=True)
    eventually(lambda: south.catch_up() or north.latest("resources"))

    for side, step in [
        (north, lambda: north.ask(north.order())),
        (south, lambda: (south.answer(), south.sign(estimate="900.00"))),
        (north, lambda: (north.step("offers", "accept"), north.sign())),
        (south, lambda: south.step("missions", "depart")),
        (north, lambda: (north.step("missions", "check-in"), north.step("missions", "release"))),
        (south, lambda: south.step("missions", "return")),
        (south, lambda: south.state.post(f"/claims/{south.bill()['id']}/approve", accept_flags=True)),
        (south, lambda: south.step("claims", "submit", "state")),
    ]:
        step()
        pass_from(side)

    south.process.kill()
    south.process.wait()
    approval = south.relay.held = north.messages(direction="sent")[-1]["number"] + 1
    north.step("claims", "approve", "state", accept_flags=True)
    north.step("claims", "payments", "state", amount="321.25", date=today(), reference="Check 1")
    eventually(lambda: north.state.get(north.peer)["trouble"])
    south.start()
    pass_from(north)

    assert south.relay.arrived.index(approval + 1) < south.relay.arrived.index(approval)
    times = ("state", "departed_at", "checked_in_at", "released_at", "home_at")
    missions = [[side.latest("missions")[name] for name in times] for side in servers]
    assert (missions[0][0], missions[0]) == ("home", missions[1])
    for side in servers:
        assert all(side.relay.fates[fate] for fate in FATES)
        assert money_of(side.latest("claims", "state")) == ["paid", "321.25", "321.25", "321.25", "0.00"]
        assert side.messages(state="refused") == []
        verified = side.processes.run("verify")
        assert verified.returncode == 0, verified.stdout + verified.stderr
