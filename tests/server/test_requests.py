"""What reaches the application, what comes back, and who waits for whom."""

import hashlib
import resource
from functools import partial

import pytest
import requests

from exchange.core.bodies import LARGEST_BODY
from exchange.server import bridge, connections
from exchange.server.worker_loads import QUEUE_WORTH_MOVING, WorkerLoads
from tests.processes import eventually
from tests.server.conftest import LARGE_REPLY, status_on

pytestmark = pytest.mark.system

get, post = partial(requests.get, timeout=60), partial(requests.post, timeout=60)
FORWARDED = {"X-Forwarded-For": "192.0.2.1, 192.0.2.2, 192.0.2.3", "X-Forwarded-Proto": "https"}


@pytest.mark.parametrize("size", [0, 10, bridge.BYTES_IN_MEMORY + 1, 2 * LARGEST_BODY])
def test_a_body_arrives_whole_whether_or_not_its_length_is_declared(probe, size):
    body = LARGE_REPLY[:size]
    for sent in (body, iter([body[:5], body[5:]])):
        seen = post(f"{probe.url}/in", sent).json()
        assert seen["body"] == hashlib.sha256(body).hexdigest()
        assert seen["headers"]["Content-Length"] == str(size)


def test_a_body_arrives_from_a_client_that_offers_http2(probe):
    offer = {"Connection": "Upgrade, HTTP2-Settings", "Upgrade": "h2c", "HTTP2-Settings": ""}
    assert post(f"{probe.url}/in", b"a", headers=offer).json()["body"] == hashlib.sha256(b"a").hexdigest()


def test_a_body_far_too_large_is_refused_without_waiting_for_its_end(probe):
    size = 2 * LARGEST_BODY + 1
    assert status_on(probe.send(f"POST /in HTTP/1.1\r\nHost: here\r\nContent-Length: {size}\r\n\r\n")) == 413
    endless = f"POST /in HTTP/1.1\r\nHost: here\r\nTransfer-Encoding: chunked\r\n\r\n{size:x}\r\n{'a' * size}"
    assert status_on(probe.send(endless)) == 413


def test_headers_without_end_are_refused(probe):
    assert (
        status_on(probe.send("GET /in HTTP/1.1\r\nHost: ".ljust(connections.LARGEST_HEADERS + 1, "a"))) == 400
    )


def test_large_bodies_are_refused_while_too_many_are_held_and_small_ones_are_not(probe, monkeypatch):
    monkeypatch.setattr(bridge, "BYTES_OF_ALL_BODIES", 2 * LARGEST_BODY)
    size = LARGEST_BODY + 1
    start = f"POST /in?hold HTTP/1.1\r\nHost: here\r\nContent-Length: {size}\r\n\r\n"
    held = [probe.send(start + "a" * size) for _ in range(2)]
    eventually(lambda: len(probe.held) == 2)
    assert (status_on(probe.send(start)), post(f"{probe.url}/in", b"a").status_code) == (503, 200)
    probe.released.set()
    assert [status_on(one) for one in held] == [200, 200]
    assert post(f"{probe.url}/in", b"a" * size).ok


def test_with_a_full_disk_a_large_reply_is_still_sent_and_a_large_body_is_refused(probe):
    size, before = bridge.BYTES_IN_MEMORY + 1, resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (bridge.BYTES_IN_MEMORY, before[1]))
    try:
        reply, refusal = get(f"{probe.url}/large"), post(f"{probe.url}/in", b"a" * size)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
    assert reply.content == LARGE_REPLY
    assert (refusal.status_code, "no room" in refusal.json()["detail"]) == (503, True)


def test_a_large_reply_comes_whole_and_a_path_is_decoded_once(probe):
    assert get(f"{probe.url}/large").content == LARGE_REPLY
    assert get(f"{probe.url}//do%C3%B1a%2541").json()["path"] == "/doña%41"
    assert status_on(probe.send("GET http://here/large HTTP/1.1\r\nHost: here\r\n\r\n")) == 200


@pytest.mark.parametrize(
    ("options", "caller", "scheme"),
    [
        ({}, "127.0.0.1", "http"),
        ({"TRUSTED_PROXY": "192.0.2.9"}, "127.0.0.1", "http"),
        ({"TRUSTED_PROXY": "127.0.0.1"}, "192.0.2.3", "https"),
        ({"TRUSTED_PROXY": "*", "TRUSTED_PROXY_COUNT": "2"}, "192.0.2.2", "https"),
        ({"TRUSTED_PROXY": "127.0.0.1", "TRUSTED_PROXY_COUNT": "5"}, "192.0.2.1", "https"),
    ],
)
def test_forwarding_headers_are_believed_only_from_a_named_proxy(start_probe, options, caller, scheme):
    others = {"X_Forwarded_For": "192.0.2.66", "X-Forwarded-Host": "elsewhere", "Forwarded": "for=192.0.2.66"}
    seen = get(f"{start_probe(**options).url}/in", headers=FORWARDED | others).json()
    assert (seen["caller"], seen["scheme"]) == (caller, scheme)
    assert not [name for name in seen["headers"] if "Forwarded" in name]


def test_a_proxy_may_add_a_port_to_an_address_but_not_invent_a_scheme(start_probe):
    url = f"{start_probe(TRUSTED_PROXY='127.0.0.1').url}/in"
    written = ["192.0.2.1:5000", "2001:db8::1", "[2001:db8::1]:5000", ""]
    callers = [get(url, headers={"X-Forwarded-For": one}).json()["caller"] for one in written]
    assert callers == ["192.0.2.1", "2001:db8::1", "2001:db8::1", "127.0.0.1"]
    assert get(url, headers={"X-Forwarded-Proto": "https, http"}).status_code == 400


def test_reads_are_answered_while_every_writing_thread_waits(probe):
    waiting = [probe.hold("POST", f"/{letter}") for letter in "abcdefghijklmnopqrst"]
    eventually(lambda: len(probe.held) == 8)
    assert get(f"{probe.url}/orders").ok
    probe.released.set()
    assert {status_on(one) for one in waiting} == {200}


@pytest.mark.parametrize("slow", ["/incidents/{number}", "/forms/{letter}.pdf"])
def test_slow_reads_of_one_kind_leave_threads_for_the_others(probe, slow):
    for number, letter in enumerate("abcdefghijklmnopqrst"):
        probe.hold("GET", slow.format(number=number, letter=letter))
    eventually(lambda: len(probe.held) == 4)
    assert get(f"{probe.url}/orders").ok
    assert len(probe.held) == 4


def test_health_checks_and_static_files_are_answered_while_all_else_hangs(probe):
    for letter in "abcdefghij":
        probe.hold("GET", f"/{letter}")
        probe.hold("POST", f"/{letter}")
    eventually(lambda: len(probe.held) == 16)
    assert get(f"{probe.url}/readyz").ok
    probe.hold("GET", "/readyz")
    eventually(lambda: len(probe.held) == 17)
    assert get(f"{probe.url}/static/site.css").ok
    seen = get(f"{probe.url}/healthz", headers={"Cookie": "session=1", "Authorization": "Bearer 1"}).json()
    assert not {"Cookie", "Authorization"} & seen["headers"].keys()


def test_slow_readers_hold_no_thread(probe):
    readers = [probe.send("GET /large HTTP/1.1\r\nHost: here\r\n\r\n") for _ in range(10)]
    assert {status_on(reader) for reader in readers} == {200}
    assert get(f"{probe.url}/large").content == LARGE_REPLY


def test_a_caller_who_stalls_is_dropped_and_one_who_waits_for_an_answer_is_not(start_probe, monkeypatch):
    monkeypatch.setattr(connections, "IDLE_SECONDS", 0.5)
    probe = start_probe()
    patient, reader = probe.hold("GET", "/slow"), probe.send("GET /large HTTP/1.1\r\nHost: here\r\n\r\n")
    assert status_on(reader) == 200
    for start in (
        "",
        "GET /in HTTP/1.1\r\nHo",
        "POST /in HTTP/1.1\r\nHost: here\r\nContent-Length: 9\r\n\r\nab",
    ):
        assert probe.send(start).recv(1) == b""
    assert len(reader.makefile("rb").read()) < len(LARGE_REPLY)
    probe.released.set()
    assert status_on(patient) == 200


def test_a_worker_with_a_queue_sends_callers_away_only_while_another_is_idle():
    loads = WorkerLoads(2)
    requests_in_hand = [loads.counting_request() for _ in range(QUEUE_WORTH_MOVING)]
    for request in requests_in_hand:
        assert not loads.should_move_caller()
        request.__enter__()
    assert loads.should_move_caller()
    loads._in_hand[1] = 1
    assert not loads.should_move_caller()
