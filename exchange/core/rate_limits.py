"""Rate limits. They count by who is calling, so that colleagues behind one address do not add up."""

import logging
import math
import time
from collections.abc import Iterator
from dataclasses import dataclass

from flask import current_app, request
from limits import RateLimitItem, parse
from limits.errors import StorageError
from limits.storage import MemoryStorage, RedisStorage
from limits.strategies import FixedWindowRateLimiter

from exchange.core.errors import Refusal
from exchange.core.settings import Settings
from exchange.core.tokens import hash_of
from exchange.core.words import count_of

log = logging.getLogger(__name__)

REQUESTS_A_MINUTE = 30_000


class TooManyRequests(Refusal):
    status = 429
    title = "Too many attempts"

    def __init__(self, what: str, seconds: int) -> None:
        wait = count_of(seconds, "second") if seconds < 90 else count_of(math.ceil(seconds / 60), "minute")
        super().__init__(f"There have been too many {what}. Try again in {wait}.")
        self.seconds = seconds


class Counters:
    """Counts attempts in Redis if there is one, and in this process. If Redis is down, nobody is refused."""

    def __init__(self, settings: Settings) -> None:
        self.requests = Limit("requests", f"{settings.number('RATE_LIMIT', REQUESTS_A_MINUTE)}/minute", False)
        self.local = FixedWindowRateLimiter(MemoryStorage())
        self.shared = None
        if url := settings.redis_url:
            options = {"socket_timeout": 0.5, "socket_connect_timeout": 0.5}
            storage = RedisStorage(url.replace("unix:", "redis+unix:"), wrap_exceptions=True, **options)  # type: ignore[arg-type]
            self.shared = FixedWindowRateLimiter(storage)


@dataclass(frozen=True)
class Limit:
    """`what` completes "There have been too many ...". One that is not `shared` never waits on Redis."""

    what: str
    rate: str
    shared: bool = True

    def spend(self, who: str) -> None:
        """Count one attempt, and refuse it if it is past the limit."""
        item, key = parse(self.rate), hash_of(f"{self.what} {who}")
        for limiter in self._limiters():
            try:
                if not limiter.hit(item, key):
                    raise TooManyRequests(self.what, _seconds_left(limiter, item, key))
            except StorageError as error:
                log.warning("Redis is not available, so attempts are counted in this process only: %s", error)

    def forgive(self, who: str) -> None:
        for limiter in self._limiters():
            try:
                limiter.clear(parse(self.rate), hash_of(f"{self.what} {who}"))
            except StorageError as error:
                log.warning("Redis is not available, so its count of attempts stands: %s", error)

    def _limiters(self) -> Iterator[FixedWindowRateLimiter]:
        yield counters().local
        if self.shared and (shared := counters().shared):
            yield shared


def counters() -> Counters:
    return current_app.extensions["rates"]


def client_address() -> str:
    return request.remote_addr or "unknown"


def _seconds_left(limiter: FixedWindowRateLimiter, item: RateLimitItem, key: str) -> int:
    return max(1, math.ceil(limiter.get_window_stats(item, key).reset_time - time.time()))
