"""How long requests take, counted together by all the processes that share a data folder."""

import math
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from itertools import accumulate

from flask import Blueprint, Response, request
from prometheus_client.core import HistogramMetricFamily
from prometheus_client.registry import Collector
from prometheus_client.utils import floatToGoString

from exchange.core.counts_file import CountsUnavailable
from exchange.core.rate_limits import counters
from exchange.operations.logs import route, seconds_so_far

NAME = "exchange_request_seconds"
LABELS = ("method", "route", "status")
BUCKETS = (0.025, 0.1, 0.25, 1, 5, math.inf)

_COUNT_REQUEST = """
INSERT INTO requests VALUES (?, ?, ?, ?, 1, ?, ?)
ON CONFLICT DO UPDATE SET count = count + 1, seconds = seconds + excluded.seconds
"""

hooks = Blueprint("metrics", __name__)


@hooks.after_app_request
def _measure(response: Response) -> Response:
    method, seconds = request.method if request.url_rule else "other", seconds_so_far()
    bucket = next(bound for bound in BUCKETS if seconds <= bound)
    with suppress(CountsUnavailable), counters().file.opened() as counts:
        counts.execute(_COUNT_REQUEST, (method, route(), response.status_code, bucket, seconds, time.time()))
    return response


class RequestCollector(Collector):
    def collect(self) -> Iterator[HistogramMetricFamily]:
        series = defaultdict(list)
        with suppress(CountsUnavailable), counters().file.opened() as counts:
            for row in counts.execute("SELECT * FROM requests").fetchall():
                series[row[:3]].append(row[3:])
        histogram = HistogramMetricFamily(NAME, "Time taken to answer, in all workers.", labels=LABELS)
        for labels, rows in series.items():
            buckets, counted, seconds, first_times = zip(*rows, strict=True)
            in_bucket = dict(zip(buckets, counted, strict=True))
            totals = accumulate(in_bucket.get(bound, 0) for bound in BUCKETS)
            bounds = map(floatToGoString, BUCKETS)
            histogram.add_metric(labels, list(zip(bounds, totals, strict=True)), sum(seconds))
            histogram.add_sample(f"{NAME}_created", dict(zip(LABELS, labels, strict=True)), min(first_times))
        yield histogram
