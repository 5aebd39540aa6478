"""Two exchanges, a borrower and a lender, and the steps that people take on each through its API."""

from contextlib import contextmanager

from sqlalchemy import func, select

from exchange.core import clock
from exchange.core.access import SYSTEM
from exchange.core.database import db, transaction
from exchange.directory.agreements import add_agreement
from exchange.directory.vocabulary import Level, Scope
from exchange.inventory.hold_models import Hold
from tests.builders import ENGINE, a_resource, an_organization, hours_from_now
from tests.clients import Api

NORTH = [("NC", "North Carolina", 35.795, -78.680), ("NC-129", "New Hanover County", 34.210, -77.878)]
SOUTH = [("SC", "South Carolina", 34.068, -80.989), ("SC-051", "Horry County", 33.780, -78.938)]
LOOPBACK = {"ALLOWED_NETWORKS": "127.0.0.1/32"}
TIMES = ("state", "departed_at", "checked_in_at", "released_at", "home_at", "until")
MONEY = ("state", "total", "approved", "paid", "outstanding")


class Side:
    """An exchange that a state hosts, with one county. `state` and `county` call its API."""

    def __init__(self, app, places, scope=Scope.INTERSTATE):
        self.app, self.code = app, places[0][0]
        with self.inside():
            state = an_organization(*places[0], level=Level.STATE)
            state.hosts_exchange = True
            county = an_organization(*places[1], parent_id=state.id)
            compact = add_agreement(SYSTEM, code="EMAC", name="EMAC", scope=scope, member_ids=[state.id])
            self.state, self.county = Api(state), Api(county)
            self.state_id, self.county_id, self.agreement_id = state.id, county.id, compact.id
            if self.code == "SC":
                self.engine_ids = [a_resource(county, name=f"Engine {n}").id for n in (1, 2)]

    @contextmanager
    def inside(self):
        with self.app.app_context(), transaction():
            yield db.session

    def approve(self, other, url):
        key = other.state.get("/peer-key")["key"]
        named = {"code": other.code, "name": f"{other.code} exchange", "agreement_id": self.agreement_id}
        self.peer = f"/peers/{self.state.post('/peers', url=url, key=key, **named)['id']}"

    def latest(self, kind, who="county"):
        """The newest record of a kind, or an empty one."""
        items = getattr(self, who).get(f"/{kind}")["items"]
        return items[-1] if items else {}

    def step(self, kind, name, who="county", /, **body):
        """Take a step on the newest record of a kind."""
        return getattr(self, who).post(f"/{kind}/{self.latest(kind, who)['id']}/{name}", **body)

    def order(self, quantity=1, definition=ENGINE, type=1, **incident):
        place = {"state_code": "NC", "latitude": 34.2, "longitude": -77.9, "declared": True}
        opened = self.county.post("/incidents", name="Storm", **place, **incident)
        window = {"needed_by": hours_from_now(12).isoformat(), "until": hours_from_now(84).isoformat()}
        line = {"definition": definition, "type": type, "quantity": quantity, **window}
        return self.county.post("/orders", incident_id=opened["id"], lines=[line], funding_code="Secret 7")

    def proposals(self, order):
        return self.county.get(f"/orders/{order['id']}/proposals")["items"]

    def ask(self, order):
        best = self.proposals(order)[0]
        return self.county.post(
            "/requests", **{one: best[one] for one in ("line_id", "resource_id", "quantity")}
        )

    def answer(self):
        asked = self.latest("offers")
        return self.county.post("/offers", line_id=asked["line_id"], resource_id=asked["resource_id"])

    def sign(self, sequence=0, **terms):
        return self.step("support-agreements", "sign", "state", signer="Director", sequence=sequence, **terms)

    def bill(self):
        """$321.25 of labor, on a submitted claim."""
        hours = {"quantity": "8", "rate": "31.25", "fringe_percent": "28.5"}
        self.step("missions", "costs", kind="labor", date=today(), description="Driver", **hours)
        claim = self.county.post("/claims", mission_id=self.latest("missions")["id"])
        return self.county.post(f"/claims/{claim['id']}/submit")

    def holds(self):
        with self.inside() as session:
            return session.scalar(select(func.count()).where(Hold.active()))

    def messages(self, **query):
        conditions = "".join(f"&{name}={value}" for name, value in query.items())
        return self.state.get(f"{self.peer}/messages?limit=500{conditions}")["items"]


def today():
    return clock.today().isoformat()


def money_of(claim):
    return [claim.get(name) for name in ("state", "total", "approved", "paid", "outstanding")]
