import pytest
import requests.adapters

from exchange.notifications import outgoing
from tests.notifications.servers import Receiver, dawdling, serving


@pytest.fixture
def look_ups(monkeypatch):
    """Every name leads to loopback, and no resolver is asked."""
    asked = []
    monkeypatch.setattr(outgoing, "look_up", lambda where: asked.append(where.host) or ["127.0.0.1"])
    return asked


def test_a_name_is_looked_up_once_and_the_call_goes_to_that_address(receiver, look_ups):
    answer = outgoing.post(f"http://receiver.test:{receiver.port}/hook", b"hello", {})
    assert (answer.ok, answer.body, look_ups) == (True, b"thanks", ["receiver.test"])
    assert receiver.requests[0].host == f"receiver.test:{receiver.port}"


def test_the_tests_own_receiver_is_not_called_once_loopback_is_no_longer_allowed(receiver, configure):
    configure(ALLOWED_NETWORKS="")
    with pytest.raises(outgoing.Unreachable, match="private or link-local"):
        outgoing.post(receiver.url, b"", {})
    assert receiver.requests == []


def test_a_redirect_is_not_followed_and_a_long_answer_is_cut_off(receiver):
    receiver.status, receiver.body = 307, b"x" * (outgoing.LARGEST_REPLY + 9)
    answer = outgoing.post(receiver.url, b"", {})
    assert (answer.ok, len(answer.body), len(receiver.requests)) == (False, outgoing.LARGEST_REPLY, 1)


@pytest.mark.parametrize("opening", [b"", b"HTTP/1.1 200 OK\r\nX: ", b"HTTP/1.1 200 OK\r\n\r\n"])
def test_a_receiver_that_hangs_or_trickles_is_hung_up_on(receiver, opening):
    with dawdling(opening) as (port, _), pytest.raises(outgoing.Unreachable, match="no answer within"):
        outgoing.post(f"http://127.0.0.1:{port}/", b"", {}, seconds=0.15)


def test_the_certificate_must_be_trusted_and_for_the_name(receiver, look_ups, certificate, monkeypatch):
    with serving(Receiver(), ssl_context=certificate) as port:
        with pytest.raises(outgoing.Unreachable, match="certificate"):
            outgoing.post(f"https://receiver.test:{port}/", b"", {})
        monkeypatch.setattr(requests.adapters, "DEFAULT_CA_BUNDLE_PATH", certificate[0])
        assert outgoing.post(f"https://receiver.test:{port}/", b"", {}).ok
        with pytest.raises(outgoing.Unreachable, match="certificate"):
            outgoing.post(f"https://other.test:{port}/", b"", {})
