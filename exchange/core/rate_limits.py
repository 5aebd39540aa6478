"""Rate limits. They count by who is calling, so that colleagues behind one address do not add up."""

import itertools
import logging
import math
import time
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from flask import current_app, request
from limits import RateLimitItem, parse
from limits.errors import StorageError
from limits.storage import MemoryStorage, RedisStorage
from limits.strategies import FixedWindowRateLimiter

from exchange.core.counts_file import CountsFile, CountsUnavailable
from exchange.core.errors import Refusal
from exchange.core.settings import Settings
from exchange.core.tokens import hash_of
from exchange.core.words import count_of

log = logging.getLogger(__name__)

REQUESTS_A_MINUTE = 30_000
ATTEMPTS_BETWEEN_SWEEPS = 1_000

# A window opens at a caller's first attempt. The statement changes no row if the window is open and full.
_COUNT_IF_ALLOWED = """
INSERT INTO attempts VALUES (:key, 1, :ends_at)
ON CONFLICT DO UPDATE SET
    count = iif(ends_at <= :now, 1, count + 1), ends_at = iif(ends_at <= :now, :ends_at, ends_at)
WHERE ends_at <= :now OR count < :most
"""
_attempts = itertools.count()


class TooManyRequests(Refusal):
    status = 429
    title = "Too many attempts"

    def __init__(self, what: str, seconds: int) -> None:
        wait = count_of(seconds, "second") if seconds < 90 else count_of(math.ceil(seconds / 60), "minute")
        super().__init__(f"There have been too many {what}. Try again in {wait}.")
        self.seconds = seconds


class Counters:
    """Counts attempts in a file that this machine's processes share, and also in Redis if there is one.

    If the file cannot be written each process counts alone, and if Redis is down each machine does.
    """

    def __init__(self, settings: Settings) -> None:
        self.requests = Limit("requests", f"{settings.number('RATE_LIMIT', REQUESTS_A_MINUTE)}/minute", False)
        self.file = CountsFile(settings.data_dir)
        self.in_process = FixedWindowRateLimiter(MemoryStorage())
        self.in_redis = None
        if url := settings.redis_url:
            options = {"socket_timeout": 0.5, "socket_connect_timeout": 0.5}
            storage = RedisStorage(url.replace("unix:", "redis+unix:"), wrap_exceptions=True, **options)  # type: ignore[arg-type]
            self.in_redis = FixedWindowRateLimiter(storage)


@dataclass(frozen=True)
class Limit:
    """`what` completes "There have been too many ...". One that is not `shared` never waits on Redis."""

    what: str
    rate: str
    shared: bool = True

    def spend(self, who: str) -> None:
        """Count one attempt, and refuse it if it is past the limit."""
        key = hash_of(f"{self.what} {who}")
        try:
            self._spend_in_file(key)
        except CountsUnavailable:
            self._spend_in(counters().in_process, key)
        if self.shared and (in_redis := counters().in_redis):
            try:
                self._spend_in(in_redis, key)
            except StorageError as error:
                log.warning("Redis is not available, so attempts are counted on this machine only: %s", error)

    def forgive(self, who: str) -> None:
        key = hash_of(f"{self.what} {who}")
        with suppress(CountsUnavailable), counters().file.opened() as counts:
            counts.execute("DELETE FROM attempts WHERE key = ?", [key])
        counters().in_process.clear(self._allowance, key)
        if self.shared and (in_redis := counters().in_redis):
            try:
                in_redis.clear(self._allowance, key)
            except StorageError as error:
                log.warning("Redis is not available, so its count of attempts stands: %s", error)

    @cached_property
    def _allowance(self) -> RateLimitItem:
        return parse(self.rate)

    def _spend_in_file(self, key: str) -> None:
        now, most, seconds = time.time(), self._allowance.amount, self._allowance.get_expiry()
        with counters().file.opened() as counts:
            if next(_attempts) % ATTEMPTS_BETWEEN_SWEEPS == 0:
                counts.execute("DELETE FROM attempts WHERE ends_at <= ?", [now])
            attempt = {"key": key, "now": now, "ends_at": now + seconds, "most": most}
            if not counts.execute(_COUNT_IF_ALLOWED, attempt).rowcount:
                window = counts.execute("SELECT ends_at FROM attempts WHERE key = ?", [key]).fetchall()
                raise self._refusal(window[0][0] if window else now)

    def _spend_in(self, limiter: FixedWindowRateLimiter, key: str) -> None:
        if not limiter.hit(self._allowance, key):
            raise self._refusal(limiter.get_window_stats(self._allowance, key).reset_time)

    def _refusal(self, ends_at: float) -> TooManyRequests:
        return TooManyRequests(self.what, max(1, math.ceil(ends_at - time.time())))


def counters() -> Counters:
    return current_app.extensions["rates"]


def client_address() -> str:
    return request.remote_addr or "unknown"
