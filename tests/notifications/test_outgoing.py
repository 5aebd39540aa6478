import shutil
from datetime import UTC, datetime

import pytest

from exchange.core import clock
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
        monkeypatch.setenv("SSL_CERT_FILE", certificate[0])
        assert outgoing.post(f"https://receiver.test:{port}/", b"", {}).ok
        with pytest.raises(outgoing.Unreachable, match="certificate"):
            outgoing.post(f"https://other.test:{port}/", b"", {})


def test_an_authority_in_a_folder_is_trusted_and_an_unreadable_file_is_logged(
    receiver, certificate, tmp_path, monkeypatch, caplog
):
    (folder := tmp_path / "authorities").mkdir()
    shutil.copy(certificate[0], folder / "34ca3b64.0")  # OpenSSL's hash of the name CN=receiver.test
    monkeypatch.setenv("SSL_CERT_DIR", str(folder))
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "missing.pem"))
    with serving(Receiver(), ssl_context=certificate) as port:
        assert outgoing.post(f"https://127.0.0.1:{port}/", b"", {}).ok
    assert "SSL_CERT_FILE is ignored" in caplog.text


def test_retry_after_is_read_as_seconds_or_a_date_and_is_bounded(receiver):
    day = 24 * 60 * 60
    waits = {
        "120": 120,
        "9" * 400: day,
        "Mon, 01 Mar 2027 12:10:00 GMT": 600,
        "Mon Mar  1 12:10:00 2027": 600,
        "Fri, 31 Dec 9999 23:59:59 GMT": day,
        **dict.fromkeys(
            ["Mon, 01 Mar 2027 11:00:00 GMT", "Mon, 99 Mar 2027 11:00:00 GMT", "-5", "nan", "²", ""], 0
        ),
    }
    with clock.fixed_at(datetime(2027, 3, 1, 12, tzinfo=UTC)):
        for receiver.headers["Retry-After"], seconds in waits.items():
            assert outgoing.post(receiver.url, b"", {}).retry_after.total_seconds() == seconds
