"""Prometheus's usual `process_*` metrics, for a server as a whole, whichever of its workers is asked."""

import os
from collections.abc import Iterator
from contextlib import suppress

from flask import current_app
from prometheus_client import Metric, ProcessCollector
from prometheus_client.registry import Collector

# The key in `app.extensions` under which a server that forks workers leaves its own process ID.
SERVER_PROCESS = "server process"


class ServerCollector(Collector):
    def collect(self) -> Iterator[Metric]:
        server = current_app.extensions.get(SERVER_PROCESS, os.getpid())
        if metrics := list(ProcessCollector(pid=lambda: server, registry=None).collect()):  # only on Linux
            totals = _totals(server)
            for metric in metrics:
                metric.samples = [
                    one._replace(value=totals.get(one.name, one.value)) for one in metric.samples
                ]
                yield metric


def _totals(server: int) -> dict[str, float]:
    import psutil

    parent = psutil.Process(server)
    seconds, resident, virtual, most_files = 0.0, 0, 0, 0
    for process in (parent, *parent.children(recursive=True)):
        with suppress(psutil.Error):
            seconds += sum(process.cpu_times()[:4])  # with the time of children that have ended
            memory = process.memory_full_info()
            resident += memory.pss  # which counts shared memory once
            virtual += memory.vms
            most_files = max(most_files, process.num_fds())  # the limit is for each process
    return {
        "process_cpu_seconds_total": seconds,
        "process_resident_memory_bytes": resident,
        "process_virtual_memory_bytes": virtual,
        "process_open_fds": most_files,
    }
