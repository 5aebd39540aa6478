"""What happens around every request: identify, guard, transact once, and keep the reply for a repeat."""

from collections.abc import Callable
from functools import cache, partial
from itertools import chain
from typing import Any

from flask import Flask, Response, g, has_request_context, request
from werkzeug.routing import IntegerConverter, Map, Rule

from exchange.core import bodies, idempotency
from exchange.core.access import Actor
from exchange.core.database import db
from exchange.core.errors import Forbidden, Invalid, NotSignedIn
from exchange.core.fields import LARGEST_ID
from exchange.core.guards import guard_of, mark_of
from exchange.core.heavy_work import transact
from exchange.core.rate_limits import Limit, client_address, counters

API_ROOT = "/api/v1"
READ_METHODS = frozenset({"GET", "HEAD", "OPTIONS"})

# Only refused calls count, so a valid token is never held back by a neighbour's broken one.
_BAD_TOKENS = Limit("calls without a valid token from this address", "3000/minute", shared=False)


def is_api_request() -> bool:
    return request.path.startswith("/api/")


class _IdConverter(IntegerConverter):
    regex = r"[0-9]{1,10}"

    def __init__(self, url_map: Map) -> None:
        super().__init__(url_map, max=LARGEST_ID)


class _LazyRule(Rule):
    """Compiles a route's `url_for` code at first use. Werkzeug would compile every route's at the start."""

    def _compile_builder(self, append_unknown: bool = True) -> Callable[..., Any]:
        compiled = cache(partial(super()._compile_builder, append_unknown))
        return lambda rule, /, **values: compiled()(rule, **values)


class GuardedFlask(Flask):
    """Runs a view only for a caller whom its guard admits, and commits only if it succeeds."""

    url_rule_class = _LazyRule

    def __init__(self, import_name: str, identify: Callable[[], Actor | None]) -> None:
        super().__init__(import_name, static_url_path="/static", static_folder=None, template_folder=None)
        self.url_map.converters["int"] = _IdConverter
        self._identify = identify
        self._fixed_urls: dict[tuple[str, ...], str] = {}

    def url_for(self, /, endpoint: str, **values: Any) -> str:
        """Remember the addresses that name no record, since every page has dozens of them."""
        named = {name: value for name, value in values.items() if value is not None}
        if endpoint[0] == "." or (named and not endpoint.endswith(".static")) or not has_request_context():
            return super().url_for(endpoint, **values)
        key = (request.script_root, endpoint, repr(named))
        if key not in self._fixed_urls:
            self._fixed_urls[key] = super().url_for(endpoint, **values)
        return self._fixed_urls[key]

    def dispatch_request(self) -> Response:
        if request.routing_exception is not None:
            self.raise_routing_exception(request)
        if request.endpoint and request.endpoint.endswith("static"):
            return self._respond()
        _check_address()
        g.actor = self._identify()
        caller = g.actor and g.actor.key
        counters().requests.spend(caller or client_address())
        if request.method in READ_METHODS:
            self._admit(g.actor)
            _secret_holder()
            return self._respond()
        bodies.limit_body()
        if not is_api_request() and not mark_of("caller"):
            self.extensions["csrf"].protect()
        self._admit(g.actor)
        bodies.read_body()
        return transact(lambda: self._respond_once(caller))

    def _respond_once(self, caller: str | None) -> Response:
        for _, upload in request.files.items(multi=True):
            upload.seek(0)  # heavy work runs a view more than once
        caller = _secret_holder() or caller
        response = idempotency.once(caller, self._respond) if caller else self._respond()
        if response.status_code >= 400:
            db.session.rollback()
        return response

    def _admit(self, actor: Actor | None) -> None:
        guard = guard_of(self.view_functions[str(request.endpoint)])
        if guard is None:
            raise Forbidden("This route has no guard, so nobody may use it.")
        if guard == "public":
            return
        if actor is None:
            if is_api_request():
                _BAD_TOKENS.spend(client_address())
            raise NotSignedIn("Send a valid token as `Authorization: Bearer TOKEN`.")
        actor.require(guard)

    def _respond(self) -> Response:
        response = self.make_response(super().dispatch_request())
        if response.status_code == 204:
            del response.headers["Content-Type"]  # or a client would try to read nothing as JSON
        if g.get("reply_holds_secret"):
            response.cache_control.no_store = True
        return response


def _secret_holder() -> str | None:
    check = mark_of("caller")
    return check and f"holder {check(**request.view_args or {})}"


def _check_address() -> None:
    if any("\0" in text for text in chain([request.path], *request.args.listvalues())):
        raise Invalid("The address holds a NUL character.")
