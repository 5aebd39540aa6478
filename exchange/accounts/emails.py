"""How accounts ask for mail, which another feature sends."""

from exchange.core.hooks import Hook
from exchange.core.settings import current_settings

# Called with the address, title, body and path of an email.
email_wanted = Hook[[str, str, str, str], None]()


def mail_is_on() -> bool:
    return "SMTP_URL" in current_settings().options


def write_to(address: str, title: str, body: str, path: str) -> None:
    """Mail a link to `path`, if mail is on and the current transaction commits."""
    email_wanted(address, title, body, path)
