"""The connection to the operator's mail server."""

import smtplib
import ssl
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from typing import NamedTuple
from urllib.parse import unquote, urlsplit

from exchange.core.errors import Invalid
from exchange.core.settings import current_settings

SECONDS = 15

_PORTS = {"smtp": 25, "smtp+starttls": 587, "smtps": 465}


class SmtpServer(NamedTuple):
    scheme: str
    host: str
    port: int
    user: str
    password: str


class SendFailure(NamedTuple):
    reason: str
    is_final: bool


def parse_url(url: str) -> SmtpServer:
    with suppress(ValueError):
        parts = urlsplit(url)
        if parts.scheme in _PORTS and parts.hostname:
            user, password = unquote(parts.username or ""), unquote(parts.password or "")
            return SmtpServer(
                parts.scheme, parts.hostname, parts.port or _PORTS[parts.scheme], user, password
            )
    raise Invalid("EXCHANGE_SMTP_URL must be like smtp://host:25, smtp+starttls://host or smtps://host.")


@contextmanager
def connected() -> Iterator[smtplib.SMTP]:
    """A password is only ever sent over TLS, with the certificate checked."""
    server = parse_url(current_settings().options["SMTP_URL"])
    with closing(_open(server)) as connection:
        if server.scheme == "smtp+starttls" or (server.scheme == "smtp" and server.user):
            connection.starttls(context=ssl.create_default_context())
        if server.user:
            connection.login(server.user, server.password)
        yield connection
        with suppress(OSError):
            connection.quit()


def describe_refusal(error: smtplib.SMTPException) -> SendFailure:
    """Return why the server refused one message."""
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        ((code, _),) = error.recipients.values()
        return SendFailure(f"The mail server refused the address (code {code}).", code >= 500)
    if isinstance(error, smtplib.SMTPResponseException):
        code = error.smtp_code
        return SendFailure(f"The mail server refused the message (code {code}).", code >= 500)
    return SendFailure("The mail server cannot take an address with accented letters.", True)


def describe_outage(error: OSError) -> SendFailure:
    """Return why the server could take no message at all."""
    if isinstance(error, smtplib.SMTPAuthenticationError):
        return SendFailure("The mail server refused the exchange's password.", False)
    if isinstance(error, ssl.SSLError | smtplib.SMTPNotSupportedError):
        return SendFailure("No secure connection could be made to the mail server.", False)
    return SendFailure("The mail server did not answer.", False)


def _open(server: SmtpServer) -> smtplib.SMTP:
    if server.scheme == "smtps":
        tls = ssl.create_default_context()
        return smtplib.SMTP_SSL(server.host, server.port, timeout=SECONDS, context=tls)
    return smtplib.SMTP(server.host, server.port, timeout=SECONDS)
