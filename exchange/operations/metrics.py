"""Prometheus metrics: the server's requests and processes, and the whole exchange's work."""

from collections.abc import Iterator
from typing import Any

from prometheus_client import CollectorRegistry, generate_latest
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector
from sqlalchemy import func, select

from exchange.core import clock
from exchange.core.database import db
from exchange.core.outbox import Job, JobState
from exchange.missions.models import Mission, MissionState
from exchange.operations.process_metrics import ServerCollector
from exchange.operations.request_metrics import RequestCollector
from exchange.orders.models import Order, OrderState

_registry = CollectorRegistry()


class _WorkloadCollector(Collector):
    def collect(self) -> Iterator[GaugeMetricFamily]:
        yield _by_state(Job, JobState)
        yield _by_state(Order, OrderState)
        yield _by_state(Mission, MissionState)
        oldest = db.session.scalar(select(func.min(Job.run_after)).where(Job.state == JobState.WAITING))
        late = max(0.0, (clock.now() - oldest).total_seconds()) if oldest else 0.0
        yield GaugeMetricFamily("exchange_job_delay_seconds", "How long the oldest due job has waited.", late)


_registry.register(RequestCollector())
_registry.register(_WorkloadCollector())
_registry.register(ServerCollector())


def exposition() -> bytes:
    return generate_latest(_registry)


def _by_state(model: Any, states: Any) -> GaugeMetricFamily:
    by_state = select(model.state, func.count()).group_by(model.state)
    counts: dict[str, int] = dict(db.session.execute(by_state).all())
    name = f"exchange_{model.__tablename__}"
    gauge = GaugeMetricFamily(name, "How many are in each state.", labels=["state"])
    for state in states:
        gauge.add_metric([state], counts.get(state, 0))
    return gauge
