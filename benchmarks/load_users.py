"""The users of the load benchmark. Each opens pages, searches, and takes its own orders to their end."""

import json
import random
import re
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, field
from http.client import HTTPConnection, HTTPException
from typing import Any

from benchmarks.load_data import FLEET, Account
from tests.builders import hours_from_now

# What people open, and how often.
READS = {
    "/": 20,
    "/orders": 10,
    "/missions": 8,
    "/inbox": 5,
    "/resources": 8,
    "/resources?whose=others": 3,
    "/resources?whose=others&q={word}": 5,
    "/search?q={word}": 3,
    "/api/v1/resources?q={word}&limit=50": 5,
    "/api/v1/events": 3,
}


@dataclass
class Run:
    times: dict[str, list[float]] = field(default_factory=lambda: defaultdict(list))
    errors: list[str] = field(default_factory=list)
    megabytes: float = 0
    cpu_seconds: float = 0
    seconds: float = 0


class User:
    def __init__(self, account: Account, url: str, run: Run, seed: str) -> None:
        self.account, self.url, self.run, self.chance = account, url, run, random.Random(seed)
        self._steps = self._deployments()

    def work(self, until: float, pause: float, share_of_steps: float) -> None:
        while (wakes := time.monotonic() + pause * self.chance.expovariate(1)) < until:
            time.sleep(max(0, wakes - time.monotonic()))
            if self.chance.random() < share_of_steps:
                self.step()
            else:
                self.read(*self.chance.choices(list(READS), list(READS.values())))

    def read(self, path: str) -> None:
        self._call("GET", path.format(word=self.chance.choice(FLEET)[1]), self.account.token, label=path)

    def step(self) -> None:
        try:
            next(self._steps)
        except (LookupError, TypeError):  # a step was refused, or no unit was free: start another order
            self._steps = self._deployments()

    def _deployments(self) -> Iterator[object]:
        ours, theirs = self.account.token, self.account.lender_token
        yield (incident := self._post(ours, "/incidents", name="Storm"))
        while True:
            code, _, level = self.chance.choice(FLEET)
            window = {"needed_by": hours_from_now(24).isoformat(), "until": hours_from_now(96).isoformat()}
            lines = [{"definition": code, "type": level, "quantity": 1, **window}]
            yield (order := self._post(ours, "/orders", incident_id=incident["id"], lines=lines))
            yield self._call("GET", f"/orders/{order['id']}", ours)
            yield self._call("GET", f"/api/v1/orders/{order['id']}/proposals", ours)
            wanted = f"owner={self.account.lender_code}&definition={code}" + f"&type={level}" * bool(level)
            units = self._call("GET", f"/api/v1/resources?{wanted}", ours, label="/api/v1/resources?owner=")
            unit = self.chance.choice(units["items"])["id"]
            yield (offer := self._post(theirs, "/offers", line_id=order["lines"][0]["id"], resource_id=unit))
            yield (accepted := self._post(ours, f"/offers/{offer['id']}/accept"))
            for side, step in ((theirs, "depart"), (ours, "check-in"), (ours, "release"), (theirs, "return")):
                yield self._post(side, f"/missions/{accepted['mission_id']}/{step}")

    def _post(self, token: str, path: str, **body: Any) -> Any:
        return self._call("POST", f"/api/v1{path}", token, body)

    def _call(self, method: str, path: str, token: str, body: Any = None, label: str = "") -> Any:
        """An offer of a unit that another user took is rightly refused. Any other refusal is an error."""
        label = f"{method} {label or re.sub(r'/[0-9]+', '/ID', path)}"
        cookies = "; ".join(f"{name}={value}" for name, value in self.account.cookies.items())
        headers = {"Authorization": f"Bearer {token}", "Cookie": cookies, "Content-Type": "application/json"}
        started = time.perf_counter()
        try:
            # The plainest client, since it shares the cores with the server.
            with closing(HTTPConnection(self.url.removeprefix("http://"), timeout=60)) as connection:
                sent = None if body is None else json.dumps(body).encode()
                connection.request(method, path.replace(" ", "+"), sent, headers)
                status, text = (reply := connection.getresponse()).status, reply.read()
        except (OSError, HTTPException) as error:
            self.run.errors.append(f"{label}: {error!r}")
            return None
        self.run.times[label].append((time.perf_counter() - started) * 1000)
        if status >= 300 and (path, status) != ("/api/v1/offers", 409):
            self.run.errors.append(f"{label}: {status} {text[:200]!r}")
        return json.loads(text) if status < 300 and path.startswith("/api/") else None
