"""`exchange serve` in real processes: starting, stopping, losing workers, and what workers share."""

import signal
import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import psutil
import pytest
import requests
from prometheus_client.parser import text_string_to_metric_families
from sqlalchemy import select

from exchange.core import clock
from exchange.core.database import db, transaction
from exchange.core.outbox import Job, JobState
from exchange.server.machine import allow_many_open_files, usable_cores
from tests.clients import Api
from tests.notifications.servers import Receiver, serving
from tests.processes import eventually, family, have_ended, printed, signal_all
from tests.server.conftest import status_on

FEW_OPEN_FILES = """
import resource
resource.setrlimit(resource.RLIMIT_NOFILE, (256, resource.getrlimit(resource.RLIMIT_NOFILE)[1]))
"""
# The standard library and psutil have already asked which system this is, so they are imported first.
LIKE_WINDOWS = """
import asyncio, concurrent.futures.thread, os, random, signal, subprocess, sys, psutil
del os.fork, os.register_at_fork, os.sched_getaffinity, signal.pthread_sigmask
sys.modules.update(fcntl=None, resource=None)
"""
NO_TICKS = "import workers.ticker; workers.ticker.TICK_SECONDS *= 1000"


@pytest.fixture
def call(app, world, processes):
    """Calls a server's API with a token of the host, on a new connection each time."""
    world.state.hosts_exchange = True
    headers = {"Authorization": f"Bearer {Api(world.state).token}"}
    db.session.commit()
    processes.share_database_of(app)

    def call(server, path, body=None):
        url = f"{server.url}/api/v1{path}"
        return requests.request("POST" if body else "GET", url, json=body, headers=headers, timeout=60)

    call.authorization = headers["Authorization"]
    return call


def address_of(server):
    return "127.0.0.1", int(server.url.rpartition(":")[2])


def is_listening(server):
    with socket.socket() as probe:
        return probe.connect_ex(address_of(server)) == 0


def children_of(server):
    return psutil.Process(server.pid).children()


def metric(reply, name, **labels):
    samples = (one for family in text_string_to_metric_families(reply.text) for one in family.samples)
    return sum(one.value for one in samples if one.name == name and labels.items() <= one.labels.items())


def test_with_no_settings_it_has_a_worker_for_each_core_and_none_outlives_it(processes):
    server = processes.serve()
    assert requests.get(printed(server, r"one-time link: (\S+)"), timeout=60).ok
    children = children_of(server)
    assert len(children) == usable_cores() + 1  # the last runs jobs

    second = processes.run("serve", "--port", address_of(server)[1])
    assert (second.returncode, "Try another --port" in second.stderr) == (1, True)

    server.kill()
    assert eventually(lambda: have_ended(children) and not is_listening(server))


def test_limits_and_metrics_hold_across_workers_their_replacements_and_a_second_server(processes, call):
    limit = "from exchange.core.rate_limits import Limit; import exchange.core.edge as edge; "
    limit += "edge._BAD_TOKENS = Limit('bad tokens', '30/hour')"
    first, second = (processes.serve(workers=workers, prelude=limit) for workers in (3, 1))

    def guess(server, times):
        with ThreadPoolExecutor(6) as pool:
            replies = pool.map(lambda _: requests.get(f"{server.url}/api/v1/me", timeout=60), range(times))
            return [reply.status_code for reply in replies]

    before = call(first, "/metrics")
    assert guess(first, 12) + guess(second, 12) == [401] * 24
    signal_all(killed := children_of(first), signal.SIGKILL)
    eventually(lambda: len(set(children_of(first)) - set(killed)) == 4)
    assert sorted(guess(first, 12)) == [401] * 6 + [429] * 6

    after, name = call(first, "/metrics"), "exchange_request_seconds"
    for counted in ({"name": f"{name}_count"}, {"name": f"{name}_bucket", "le": "+Inf"}):
        guesses = {**counted, "route": "/api/v1/me"}
        assert metric(after, **guesses) - metric(before, **guesses) == 36
    assert metric(after, "process_cpu_seconds_total") > metric(before, "process_cpu_seconds_total")
    assert metric(after, "process_start_time_seconds") == metric(before, "process_start_time_seconds")


@pytest.mark.parametrize("stop_signal", [signal.SIGTERM, signal.SIGINT])
def test_waiting_writes_hold_up_no_read_and_are_finished_at_a_stop(processes, call, stop_signal):
    server, body = processes.serve(workers=1), '{"name": "Storm"}'
    request = (
        f"POST /api/v1/incidents HTTP/1.1\r\nHost: here\r\nAuthorization: {call.authorization}\r\n"
        f"Content-Type: application/json\r\nContent-Length: {len(body)}\r\n\r\n{body}"
    )
    with ExitStack() as stack:
        with transaction():
            writers = [stack.enter_context(socket.create_connection(address_of(server))) for _ in range(12)]
            for writer in writers:
                writer.sendall(request.encode())
            assert call(server, "/incidents").json()["items"] == []
            assert requests.get(f"{server.url}/healthz", timeout=60).ok
            members = family(server)
            # Ctrl-C reaches every process, and `kill` only the first.
            signal_all(members if stop_signal == signal.SIGINT else members[:1], stop_signal)
            eventually(lambda: not is_listening(server))
        assert [status_on(writer) for writer in writers] == [201] * 12
    assert (server.wait(60), have_ended(members)) == (0, True)
    assert "Traceback" not in server.log.read_text()


def test_two_thousand_idle_and_slow_connections_keep_nobody_out(processes, call):
    allow_many_open_files()
    server = processes.serve(workers=1, prelude=FEW_OPEN_FILES)
    whole = b"GET /healthz HTTP/1.1\r\nHost: here\r\nContent-Length: 4\r\n\r\nbody"
    sent_so_far = [0, 20, len(whole) - 2, len(whole)] * 500
    with ExitStack() as stack:
        callers = [stack.enter_context(socket.create_connection(address_of(server), 60)) for _ in sent_so_far]
        for caller, count in zip(callers, sent_so_far, strict=True):
            caller.sendall(whole[:count])
        assert call(server, "/incidents", {"name": "Storm"}).status_code == 201
        assert metric(call(server, "/metrics"), "process_open_fds") > 2000
        for caller, count in zip(callers, sent_so_far, strict=True):
            caller.sendall(whole[count:])
        assert {status_on(caller) for caller in callers} == {200}


def test_a_job_that_a_worker_commits_is_run_once_without_waiting_for_a_tick(processes, call):
    def is_quiet():
        db.session.rollback()
        is_due = (Job.state == JobState.WAITING) & (Job.run_after <= clock.now())
        return db.session.scalar(select(Job.id)) and not db.session.scalar(select(Job.id).where(is_due))

    processes.environment["EXCHANGE_ALLOWED_NETWORKS"] = "127.0.0.1/32"
    server = processes.serve(workers=2, prelude=NO_TICKS)
    with serving(receiver := Receiver()) as port:
        hook = {"url": f"http://127.0.0.1:{port}/hook", "kinds": ["incident.open"]}
        assert call(server, "/webhooks", hook).ok
        for count in range(1, 4):
            eventually(is_quiet)
            assert call(server, "/incidents", {"name": f"Storm {count}"}).ok
            eventually(lambda count=count: len(receiver.requests) == count)


def test_it_serves_in_one_process_where_there_is_no_fork_or_file_lock(processes, call):
    server = processes.serve(workers=2, prelude=LIKE_WINDOWS)
    with ThreadPoolExecutor(4) as pool:
        replies = pool.map(lambda number: call(server, "/incidents", {"name": f"Storm {number}"}), range(8))
        assert [reply.status_code for reply in replies] == [201] * 8
    assert call(server, "/metrics").ok
    assert (children_of(server), "--workers is ignored" in server.log.read_text()) == ([], True)
    server.terminate()
    assert server.wait(60) == 0
